"""``survteach worksheet``. The methods' own numbers are checked in tests/methods."""

import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from matplotlib.image import imread

import needs
import survteach as sv
from checkout import ROOT
from survteach.methods.plumbing.declaration import declared
from survteach.methods.plumbing.options import READING

TRIAL = "leukaemia.csv --time weeks --event relapsed --group treatment"
TUMOURS = "brain_tumour.csv --time days --event died"
OVARIAN = "ovarian.csv --start start --end end --entering entering --events deaths"
BABIES = (
    "neonatal.csv --time hours --group sex --cause status --censored-value 'still in unit' "
    "--for-cause died"
)
CHI2 = 16.792941  # R: survdiff(Surv(weeks, relapsed) ~ treatment)

trial = sv.read(ROOT / "datasets/leukaemia.csv", time="weeks", event="relapsed", group="treatment")
tumours = sv.read(ROOT / "datasets/brain_tumour.csv", time="days", event="died")
babies = sv.read(
    ROOT / "datasets/neonatal.csv",
    time="hours",
    group="sex",
    cause="status",
    censored_value="still in unit",
)
# For each method: some flags, with every option of every method somewhere, and the same in Python.
CASES = [
    (
        f"kaplan-meier {TRIAL} --ci plain --level 0.9 --median first",
        lambda: sv.kaplan_meier(trial, ci="plain", level=0.9, median="first"),
    ),
    (f"turnbull {TRIAL}", lambda: sv.turnbull(trial)),
    (f"risk-sets {TRIAL} --landmark 5", lambda: sv.risk_sets(trial.landmark(5))),
    (f"nelson-aalen {TRIAL} --select Control", lambda: sv.nelson_aalen(trial.select("control"))),
    (
        f"life-table {TRIAL} --breaks 0,10,20 --withdrawals end",
        lambda: sv.life_table(trial.grouped([0, 10, 20]), withdrawals="end"),
    ),
    (f"rates {TRIAL} --breaks 10,20", lambda: sv.rates(trial, [10, 20])),
    (f"poisson-regression {TRIAL} --breaks 10", lambda: sv.poisson_regression(trial, breaks=[10])),
    (f"constant-hazards {TRIAL} --breaks 10", lambda: sv.constant_hazards(trial.grouped([10]))),
    (
        f"percentile {TRIAL} --percent 25 --epsilon 0.1 --rule first",
        lambda: sv.percentile(trial, 25, epsilon=0.1, rule="first"),
    ),
    (f"restricted-mean {TRIAL} --until 20", lambda: sv.restricted_mean(trial, until=20)),
    (
        f"logrank {TRIAL} --weights Wilcoxon --sides lower",
        lambda: sv.logrank(trial, weights="wilcoxon", sides="lower"),
    ),
    (f"logrank {TRIAL} --powers 1,0", lambda: sv.logrank(trial, weights=(1, 0))),
    (
        f"logrank {TUMOURS} --group location --trend --strata sex",
        lambda: sv.logrank(tumours.by("location"), trend=True, strata="sex"),
    ),
    (
        f"logrank {TUMOURS} --group location --scores -1,0,1,2,4,8",
        lambda: sv.logrank(tumours.by("location"), trend=[-1, 0, 1, 2, 4, 8]),
    ),
    (f"w-scores {TRIAL}", lambda: sv.w_scores(trial)),
    (
        f"permutation-test {TRIAL} --method monte-carlo --draws 500 --seed 3",
        lambda: sv.permutation_test(trial, method="monte-carlo", draws=500, seed=3),
    ),
    (
        f"hazard-ratio {TRIAL} --method peto --reference control",
        lambda: sv.hazard_ratio(trial, method="peto", reference="control"),
    ),
    (f"compare-at {TRIAL} --at 10", lambda: sv.compare_at(trial, 10)),
    (f"compare-means {TRIAL}", lambda: sv.compare_means(trial)),
    (f"proportional-curves {TRIAL}", lambda: sv.proportional_curves(trial)),
    (f"exponential {TRIAL} --lag estimate", lambda: sv.exponential(trial, lag="estimate")),
    (f"weibull {TRIAL} --shape separate", lambda: sv.weibull(trial, shape="separate")),
    (
        f"exponential-regression {TRIAL} --model additive",
        lambda: sv.exponential_regression(trial, model="additive"),
    ),
    (
        f"cox {TUMOURS} --formula 'log(age) + sex' --ties efron",
        lambda: sv.cox(tumours, "log(age) + sex", ties="efron"),
    ),
    (
        f"cox-at {TUMOURS} --covariate age --covariate sex --beta -0.01,0.5",
        lambda: sv.cox(tumours, "age + sex").at([-0.01, 0.5]),
    ),
    (f"cumulative-incidence {BABIES}", lambda: sv.cumulative_incidence(babies, "died")),
    (f"gray-test {BABIES}", lambda: sv.gray_test(babies, "died")),
    (f"fine-gray {BABIES}", lambda: sv.fine_gray(babies, "died")),
    (f"cox-baseline {TRIAL}", lambda: sv.cox(trial).baseline()),
    (
        f"cox-predict {TUMOURS} --formula 'age + sex' --values 'age=50, sex=f'",
        lambda: sv.cox(tumours, "age + sex").predict({"age": 50, "sex": "F"}),
    ),
    (
        f"cox-curves {TUMOURS} --covariate age --by sex",
        lambda: sv.cox(tumours, "age").curves(by="sex"),
    ),
    (f"cox-concordance {TRIAL}", lambda: sv.cox(trial).concordance()),
    (
        f"cox-effect {TUMOURS} --formula 'sex + ns(age, 3)' --of age --rows-at 30,60 --against 50",
        lambda: sv.cox(tumours, "sex + ns(age, 3)").effect("age", [30, 60], "50"),
    ),
    (f"cox-martingale {TRIAL}", lambda: sv.cox(trial).martingale()),
    (f"aft {TRIAL} --distribution log-normal", lambda: sv.aft(trial, distribution="log-normal")),
    (
        f"aft-predict {TUMOURS} --covariate age --values age=50 --times 100,200",
        lambda: sv.aft(tumours, "age").predict({"age": 50}, [100, 200]),
    ),
    (f"cox-deviance {TRIAL}", lambda: sv.cox(trial).deviance()),
    (f"cox-cox-snell {TRIAL}", lambda: sv.cox(trial).cox_snell()),
    (
        f"cox-dfbeta {TUMOURS} --formula 'age + sex' --term sex",
        lambda: sv.cox(tumours, "age + sex").dfbeta("sex"),
    ),
    (
        f"cox-proportional-hazards {TUMOURS} --covariate age --changes-at age=200,400 "
        "--transform log",
        lambda: sv.cox(tumours, "age", changes_at={"age": [200, 400]}).proportional_hazards("log"),
    ),
    (
        f"cox-time-interaction {TRIAL} --robust",
        lambda: sv.cox(trial, robust=True).time_interaction(),
    ),
    (f"cox-schoenfeld {TRIAL}", lambda: sv.cox(trial).schoenfeld()),
    (
        f"cox-time-interaction {TUMOURS} --formula 'age + sex' --term age",
        lambda: sv.cox(tumours, "age + sex").time_interaction("age"),
    ),
    (
        f"cox-may-hosmer {TUMOURS} --covariate age --risk-groups 3",
        lambda: sv.cox(tumours, "age").may_hosmer(groups=3),
    ),
    (
        f"compare-models {TUMOURS} --models 'age; age + sex'",
        lambda: sv.compare_models(sv.cox(tumours, "age"), sv.cox(tumours, "age + sex")),
    ),
    (
        "sample-size --hazard-ratio 0.7 --power 0.9 --alpha 0.01 --allocation 2 --method freedman "
        "--median 12 --accrual 24 --follow-up 6 --unit months",
        lambda: sv.sample_size(
            0.7, 0.9, 0.01, 2, "freedman", median=12, accrual=24, follow_up=6, unit="months"
        ),
    ),
]
every_case = pytest.mark.parametrize(
    ("line", "in_python"), CASES, ids=[line.split()[0] for line, _ in CASES]
)


def sheet_from_its_python(printed):
    names = {}
    exec(printed.partition("In Python:")[2], names)
    return names["sheet"]


def test_the_cases_leave_out_no_method_and_no_option():
    assert {line.split()[0] for line, _ in CASES} == set(declared())
    used = {flag for line, _ in CASES for flag in re.findall(r"--([\w-]+)", line)}
    assert {name.replace("_", "-") for m in declared().values() for name in m.options} <= used


@every_case
def test_it_prints_the_librarys_sheet_and_python_that_makes_it_again(run, line, in_python):
    outcome = run(f"worksheet {line} --python")
    assert (outcome.status, outcome.err) == (0, "")
    expected = in_python().to_text()
    assert expected in outcome.out
    assert sheet_from_its_python(outcome.out).to_text() == expected


@every_case
def test_every_method_can_be_saved(run, line, in_python):
    assert run(f"worksheet {line} -o a.xlsx -o a.html -o a.tex -o a.csv").status == 0
    sheet = in_python()
    assert len(pd.read_csv("a.csv")) >= len(sheet.table)
    assert sheet.to_html() in Path("a.html").read_text(encoding="utf-8")
    assert sheet.to_latex() in Path("a.tex").read_text(encoding="utf-8")
    assert openpyxl.load_workbook("a.xlsx", read_only=True).sheetnames


def test_every_keyword_of_read_has_a_flag():
    assert set(READING) == set(sv.read.__kwdefaults__)


def test_what_was_read_comes_first(run):
    Path("t.csv").write_text("Trial\nT;Status;Arm\n6,5;2;a\n12;1;a\n3;2;b\n", encoding="utf-16")
    out = run("worksheet Log_Rank t.csv --time t --event status --event-value 2 --group arm").out
    read = out.partition("Log-rank test")[0]
    for shown in ["a: 2 subjects, 1 event", "6.5  12+", "rows 3 to 5", "the event is 2"]:
        assert shown in read


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("kaplan-meier alcohol.csv --entry discharged --exit last_contact --event status", "47+"),
        (f"life-table {OVARIAN} --censored lost --censored withdrawn", "2677.0"),
        (
            "logrank breast_hpa.csv --time months --at-risk at_risk --events deaths --group stain",
            "Group 1: negative",
        ),
    ],
)
def test_dates_intervals_and_risk_tables(run, line, shown):
    assert shown in run(f"worksheet {line}").out


def test_a_saved_sheet_says_which_subjects_were_chosen(run):
    run(f"worksheet cox {TUMOURS} --covariate sex --where 'age < 50' -o young.txt")
    young = (pd.read_csv("brain_tumour.csv").age < 50).sum()
    text = " ".join(Path("young.txt").read_text(encoding="utf-8").split())
    assert f"Only {young} of the 93 subjects are used: those where age < 50." in text


def test_each_kind_of_file_holds_the_answer(run):
    kinds = ["xlsx", "HTML", "tex", "csv", "txt", "png", "svg", "pdf"]
    outcome = run(f"worksheet logrank {TRIAL} " + " ".join(f"-o out.{kind}" for kind in kinds))
    assert outcome.out.count("Saved out.") == len(kinds)
    assert pd.read_csv("out.csv").chi2[0] == pytest.approx(CHI2)
    for kind in ["HTML", "tex", "txt"]:
        assert f"{CHI2:.4f}" in Path(f"out.{kind}").read_text(encoding="utf-8")
    cells = [x for row in openpyxl.load_workbook("out.xlsx", data_only=True).active for x in row]
    assert any(cell.value == pytest.approx(CHI2) for cell in cells)
    assert imread("out.png").std() > 0.05
    assert ElementTree.parse("out.svg").getroot().tag.endswith("svg")
    assert Path("out.pdf").read_bytes().startswith(b"%PDF")


def test_awkward_labels_stay_text_in_every_kind_of_file(run):
    labels = ["$5 & 10% <b>", "=A1 Жλ_"]
    table = pd.DataFrame({"dose (mg)": labels * 3, "t": range(1, 7)})
    table.to_csv("odd.csv", index=False)
    files = " ".join(f"-o out.{kind}" for kind in ["html", "xlsx", "csv", "svg", "tex"])
    assert run(f"worksheet kaplan-meier odd.csv --time t --group 'dose (mg)' {files}").status == 0
    assert "$5 &amp; 10% &lt;b&gt;" in Path("out.html").read_text(encoding="utf-8")
    assert "$5 &amp; 10% &lt;b&gt;" in Path("out.svg").read_text(encoding="utf-8").replace("\\", "")
    assert set(pd.read_csv("out.csv").group) == {labels[0], f"'{labels[1]}"}
    cells = [cell for tab in openpyxl.load_workbook("out.xlsx") for row in tab for cell in row]
    assert {cell.data_type for cell in cells if labels[1] in str(cell.value)} == {"s"}
    command = [needs.pdflatex(), "-interaction=nonstopmode", "-halt-on-error", "out.tex"]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode == 0, done.stdout[-800:]


def test_a_file_is_replaced_only_on_request(run, refusal):
    Path("mine.csv").write_bytes(b"mine")
    assert "add --overwrite" in refusal(f"worksheet logrank {TRIAL} -o new.txt -o mine.csv")
    assert Path("mine.csv").read_bytes() == b"mine"
    assert not Path("new.txt").exists()
    assert run(f"worksheet logrank {TRIAL} -o mine.csv --overwrite").status == 0
    assert "chi2" in pd.read_csv("mine.csv")


def test_the_data_are_never_replaced(refusal):
    before = Path("leukaemia.csv").read_bytes()
    assert "data itself" in refusal(f"worksheet logrank {TRIAL} -o ./leukaemia.csv --overwrite")
    assert Path("leukaemia.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required: METHOD, FILE"),
        (f"kaplan-mier {TRIAL}", "Did you mean kaplan-meier?"),
        ("logrank leukemia.csv --time weeks", "Did you mean 'leukaemia.csv'?"),
        ("logrank zzz.csv --time weeks", "Check its name"),
        ("logrank leukaemia.csv", "--time weeks --event relapsed --group treatment"),
        ("logrank leukaemia.csv --time week", "--time: There is no column 'week'. Did you mean"),
        (f"logrank {TRIAL} --weight peto", "Did you mean --weights?"),
        (f"logrank {TRIAL} --ties efron", "--ties does not apply to logrank"),
        (f"cox-baseline {TRIAL} --robust", "--robust does not apply to cox-baseline"),
        ("sample-size --hazard-ratio 0.7 --unit weeks", "--unit is that of --median"),
        (f"logrank {TRIAL} --unit days --unit weeks", "--unit is given more than once"),
        (f"logrank {TRIAL} --time weeks", "--time names a column twice"),
        (f"logrank {TRIAL} --weights peto --powers 1,0", "--weights or --powers, but not both"),
        (f"logrank {TUMOURS}", "Name their column with --group"),
        (f"logrank {TUMOURS} --group age", "continuous"),
        (f"hazard-ratio {TUMOURS} --group location", "This method compares two"),
        (f"kaplan-meier {TRIAL} --ci loglog", "Did you mean 'log-log'?"),
        (f"kaplan-meier {TRIAL} --level 95", "--level must lie between 0 and 1"),
        (f"kaplan-meier {TRIAL} --level 0,9,5", "'0,9,5' is not a number"),
        (f"life-table {TRIAL}", "with --breaks"),
        (f"life-table {TRIAL} --breaks 0 10", "'10' is left over"),
        (f"life-table {TRIAL} --breaks '0,5; 1'", "decimal comma"),
        (f"life-table {OVARIAN} --landmark 1", "--landmark needs a row for each subject"),
        (f"compare-at {TRIAL}", "needs --at"),
        (f"cox {TUMOURS}", "--covariate or --group"),
        (f"cox {TUMOURS} --group sex --covariate age", "--group sex has no effect"),
        (f"cox {TUMOURS} --group sex --select F --select M --covariate age", "has no effect"),
        ("cox bad.csv --time t --group status --formula 'I(status_2)'", "has no effect"),
        (f"cox {TUMOURS} --formula 'print(age)'", "cannot be used in a formula"),
        (f"logrank {TRIAL} -o out.docx", "must end in one of .xlsx"),
        (f"logrank {TRIAL} -o nowhere/out.csv", "Make the folder first"),
        (f"logrank {TRIAL} --blank", "--blank applies only to a workbook"),
        ("kaplan-meier bad.csv --time t --event status", "--event-value"),
        ("kaplan-meier bad.csv --time t --event censored", "say --censored censored"),
        ("kaplan-meier bad.csv --time wrong", "row 3 has 'x'"),
        ("kaplan-meier bad.csv --time wrong", "say --drop-bad-rows"),
        ("kaplan-meier bad.csv --entry from --exit to", "--dayfirst yes"),
        ("cox bad.csv --time t --covariate age", "row 3 has nothing"),
        ("cox bad.csv --time t --covariate age", 'with --where "age is not missing"'),
    ],
)
def test_an_error_is_one_line_in_the_commands_own_terms(refusal, line, message):
    Path("bad.csv").write_bytes(
        b"t,status,censored,wrong,from,to,age\n"
        b"1,1,1,-1,03/04/1990,05/06/1990,50\n2,2,0,x,03/04/1991,05/06/1991,\n"
        b"3,2,0,3,03/04/1991,05/06/1991,60\n"
    )
    said = refusal(f"worksheet {line}")
    assert message in said
    assert not re.search(r"\w=|sv\.|notebook", said)


@pytest.mark.parametrize("command", ["worksheet", "check"])
def test_help_lists_every_method_and_then_each_ones_own_options(run, command):
    general = run(f"{command} --help").out
    assert all(f"\n  {name} " in general for name in declared())
    for name, method in declared().items():
        outcome = run(f"{command} {name} --help")
        assert outcome.status == 0
        flags = set(re.findall(r"^  --([\w-]+)", outcome.out, re.M))
        own = flags - {"overwrite", "blank", "python", "column"}
        assert own == {option.replace("_", "-") for option in method.settings}
