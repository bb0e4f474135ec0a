"""The site, as a class meets it: under a sub-path of a file server, with nothing else in reach.

Python takes seconds to start, so each test goes a long way in one page.
"""

import json
import math
import shutil
from urllib.parse import quote, urlsplit
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import large_numbers
import needs
import survteach as sv
from checkout import NOTEBOOKS, ROOT, cells
from real_jupyterlab import PATIENCE
from real_pyodide import copy_of_pyodide
from real_site import ONLY_LOOPBACK, LiveChapter, hosting
from survteach.book.live import pyodide
from survteach.cli import main
from survteach.teaching import saved_answers
from survteach.teaching.practice.topics import TOPICS
from survteach.teaching.saved_answers import AnswerFile

PLACE = "année 1/stats"
FIRST = "00_start_here"
CHI2 = 16.792941  # R: survdiff(Surv(weeks, relapsed) ~ treatment)


@pytest.fixture(scope="module")
def copy():
    needs.program("node")
    return copy_of_pyodide(needs.program("npm"))


@pytest.fixture(scope="module")
def browser():
    chromium = needs.chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=ONLY_LOOPBACK)


@pytest.fixture(scope="module")
def host(copy, browser, tmp_path_factory):
    root = tmp_path_factory.mktemp("host")
    assert main(["site", str(root / PLACE), "--pyodide", str(copy)]) == 0
    with hosting(root) as running:
        running.site = root / PLACE
        yield running


@pytest.fixture
def page(browser, host):
    """A new student's tab. Whatever they do, it only fetches files, and only from this machine."""
    context = browser.new_context(viewport={"width": 1280, "height": 1000})
    context.set_default_timeout(PATIENCE * 1000)
    addresses = []
    context.on("request", lambda request: addresses.append(urlsplit(request.url)))
    yield context.new_page()
    context.close()
    host.lost.clear()
    assert {x.hostname for x in addresses if x.scheme not in ("blob", "data")} == {"127.0.0.1"}
    assert {method for method, _ in host.asked} == {"GET"}


def work(page, host, chapter):
    page.goto(f"{host.url}/{PLACE}/{chapter}.html")
    page.get_by_role("link", name="Work this chapter").click()


def run(chapter, *codes):
    """Click in each of these cells, and press Shift and Enter. Returns the last one's output."""
    for code in codes:
        chapter.page.locator(".jp-InputArea-editor", has_text=code).first.click()
        chapter.page.keyboard.press("Shift+Enter")
    return chapter.output(codes[-1])


def test_an_answer_outlasts_a_reload_a_new_version_and_a_move(page, host, tmp_path, monkeypatch):
    work(page, host, FIRST)
    expect(page.get_by_role("heading", name="0. Start here")).to_be_visible(timeout=PATIENCE * 1000)
    expect(page.get_by_role("progressbar", name="Loading Python")).to_be_visible()
    chapter = LiveChapter(page)
    expect(chapter.bar).to_contain_text("Your answers are kept in this browser only.")
    chapter.press("Download my answers", "There are no answers to download yet.")
    chapter.run_all()
    form = chapter.output('"0.b"')
    for typed, reply in [("3", "✗"), ("6*10/30", "✓")]:
        form.locator("input").fill(typed)
        form.get_by_role("button", name="Check").click()
        expect(form).to_contain_text(reply)
    boxes = chapter.output('"0.4"').locator("input[type=text]")
    boxes.first.click()
    page.keyboard.type("1/2\n0,25\n")  # far faster than Python can follow
    typed = [box.input_value() for box in boxes.all()]
    assert [each for each in typed if each] == ["1/2", "0,25"]
    looks = (chapter.printed("print(open('my-answers/0.4.json').read())") for _ in range(50))
    assert any('"1/2"' in saved and '"0,25"' in saved for saved in looks)
    chapter.command("docmanager:save")
    stores = [each["name"] for each in page.evaluate("indexedDB.databases()")]
    assert f"JupyterLite Storage - /{quote(PLACE)}/live/" in stores  # Released sites use this.

    # Meanwhile the lecturer publishes a site in which this chapter has changed.
    kept = {x: (host.site / x).read_bytes() for x in (f"live/files/{FIRST}.ipynb", "live/bar.json")}
    version = json.loads(kept["live/bar.json"])["versions"][f"{FIRST}.ipynb"].encode()
    try:
        for name, content in kept.items():
            changed = content.replace(version, b"newer").replace(b"0. Start here", b"0. Begin here")
            (host.site / name).write_bytes(changed)
        page.reload()
        expect(page.get_by_role("heading", name="0. Start here")).to_be_visible()
        page.get_by_role("button", name="Take the newer version").click()
        expect(page.get_by_role("heading", name="0. Begin here")).to_be_visible()
        chapter = LiveChapter(page)
    finally:
        for name, content in kept.items():
            (host.site / name).write_bytes(content)
    expect(chapter.bar.get_by_role("alert")).to_have_count(0)
    assert f"{FIRST} (my old copy).ipynb" in chapter.printed("import os; print(os.listdir())")
    form = run(chapter, "import survteach", '"0.b"')
    expect(form.locator("input")).to_have_value("6*10/30")
    expect(form).to_contain_text("✓")

    # The download goes to a workbook on a computer, and comes back with more in it.
    download = chapter.bar.get_by_role("button", name="Download my answers")
    shutil.unpack_archive(chapter.download(download, tmp_path), tmp_path / "workbook")
    monkeypatch.setattr(saved_answers, "folder", lambda: tmp_path / "workbook" / "my-answers")
    with AnswerFile("0.b").changing() as answers:
        assert ([*answers.typed.values()], answers.progress) == (["6*10/30"], "right")
        answers.typed = dict.fromkeys(answers.typed, "2,0")
    with AnswerFile(awkward := "week (3) 1/2").changing() as answers:
        answers.typed["box"] = "é"
    archive = shutil.make_archive(tmp_path / "back", "zip", tmp_path / "workbook")
    chapter.upload(chapter.bar.get_by_role("button", name="Restore answers"), archive)
    expect(chapter.bar).to_contain_text("You had different answers here for 0.b.")
    expect(run(chapter, '"0.b"').locator("input")).to_have_value("2,0")
    with ZipFile(chapter.download(download, tmp_path)) as again:
        saved = json.loads(again.read(f"my-answers/{saved_answers.file_name(awkward)}"))
    assert saved["typed"] == {"box": "é"}


def test_uploading_downloading_pasting_and_stepping_through(page, host, tmp_path):
    work(page, host, "B_your_own_data")
    chapter = LiveChapter(page)
    chapter.run_all()
    form = chapter.output("your_data")
    (file := tmp_path / "trial.sav").write_bytes(b"$FL2" + bytes(500))
    chapter.upload(form.get_by_role("button", name="Upload"), file)
    expect(form).to_contain_text("cannot be read in a browser")

    trial = pd.read_csv(ROOT / "datasets" / "leukaemia.csv")
    trial.set_axis(["durée", "rechute", "bras"], axis=1).to_excel(
        file := tmp_path / "données.xlsx", index=False
    )
    chapter.upload(form.get_by_role("button", name="Upload"), file)
    for label, choice, shown in [
        ("Time", "durée", "42 subjects, 42 events"),
        ("Event", "rechute", "42 subjects, 30 events"),
        ("Group", "bras", "6-MP: 21 subjects, 9 events"),
        ("Method", "Log-rank test", f"{CHI2:.4f}"),
    ]:
        form.get_by_label(label, exact=True).select_option(label=choice)
        expect(form).to_contain_text(shown)
    expect(form.get_by_role("img")).to_be_visible()
    saved = chapter.download(form.get_by_role("link", name="Excel workbook"), tmp_path)
    values = [x for row in openpyxl.load_workbook(saved, data_only=True).active.values for x in row]
    assert pytest.approx(CHI2) in values

    # Other chapters' cells, in the Python that is already running.
    (first, *_) = cells(ROOT / "notebooks" / "A_check_your_working.ipynb", "code")
    page.locator(".jp-CodeCell .cm-content").fill(first.source)
    form = run(chapter, "check_working")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    table = "Weeks\tAt risk\tDeaths\tS(t)\n2\t6\t2\t0,667\n5\t3\t1\t0,667\n"
    page.evaluate("text => navigator.clipboard.writeText(text)", table)
    (box := form.get_by_label("Paste your working")).press("ControlOrMeta+a")
    box.press("ControlOrMeta+v")
    expect(form.get_by_role("cell").filter(has_text="✗")).to_have_text(["0,667 ✗"])

    steps = "sv.widgets.step_through(sv.kaplan_meier(sv.sample('1 2 3+ 4')))"
    page.locator(".jp-CodeCell .cm-content").fill(steps)
    picture = (widget := run(chapter, steps)).locator("img")
    expect(widget).to_contain_text("Row 1 of 3")
    before = picture.get_attribute("src")
    widget.get_by_role("button", name="Next").click()
    expect(widget).to_contain_text("Row 2 of 3")
    expect(picture).not_to_have_attribute("src", before)
    assert chapter.errors() == []


def test_a_site_that_fetches_pyodide_from_elsewhere_says_what_goes_wrong(
    page, copy, tmp_path, monkeypatch
):
    """A second server stands in for the public distribution."""
    lock = json.loads((copy / pyodide.LOCK).read_bytes())
    lock["packages"] = {name: lock["packages"][name] for name in pyodide.public().lock["packages"]}
    # As in a private window of Firefox, which leaves JupyterLite nowhere to keep files.
    page.add_init_script("delete Navigator.prototype.serviceWorker")
    with hosting(copy) as elsewhere, hosting(tmp_path) as host:
        monkeypatch.setattr(pyodide, "PUBLIC", f"{elsewhere.url}/")
        monkeypatch.setattr(pyodide, "public", lambda: pyodide.Pyodide(lock))
        assert main(["site", str(tmp_path / PLACE)]) == 0
        assert not list(tmp_path.rglob("numpy*"))
        elsewhere.lost = ["numpy"]
        work(page, host, FIRST)
        expect(page.get_by_role("alert").first).to_contain_text("Python did not load")

        elsewhere.lost = ["scipy"]
        page.get_by_role("button", name="Try again").click()
        chapter = LiveChapter(page)
        expect(chapter.bar).to_contain_text("What you type will be lost when this page closes")
        code = "import survteach as sv; print(sv.logrank(sv.datasets.load('leukaemia')).results)"
        assert "scipy could not be downloaded. Check your connection" in chapter.printed(code)
        elsewhere.lost = []
        assert str(CHI2)[:7] in chapter.printed(code)


def test_our_part_of_the_public_lock_is_pyodides_own(copy):
    theirs, ours = json.loads((copy / "original-lock.json").read_bytes()), pyodide.public().lock
    assert ours["info"] == theirs["info"]
    for name, entry in ours["packages"].items():
        assert entry.items() <= theirs["packages"][name].items()


@pytest.fixture(scope="module")
def python(browser, host):
    """One Python for all that follows."""
    page = browser.new_page()
    work(page, host, "glossary")
    yield LiveChapter(page)
    page.close()


def printed(outputs):
    """All that nbval compares: not pictures, nor a widget's identity."""
    shown = [("text", "".join(x["text"] for x in outputs if x["output_type"] == "stream"))]
    for output in outputs:
        assert output["output_type"] != "error", "\n".join(output["traceback"])
        shown += sorted(x for x in output.get("data", {}).items() if x[0].startswith("text/"))
    return shown


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_chapter_prints_what_is_stored(path, python):
    python.outputs("%reset -f")
    for cell in cells(path, "code"):
        assert printed(python.outputs(cell.source)) == printed(cell.outputs), cell.source


def test_large_numbers_come_out_as_they_do_with_64_bits(python):
    code = (ROOT / "tests" / "large_numbers.py").read_text(encoding="utf-8")
    assert python.printed(f"{code}\nprint(np.dtype(int))") == "int32\n"
    there = json.loads(python.printed("import json; print(json.dumps(everything()))"))
    assert there == {
        name: x if isinstance(x, str) else pytest.approx(x, rel=1e-7, abs=1e-9, nan_ok=True)
        for name, x in large_numbers.everything().items()
    }
    first, others = large_numbers.FIRST_IN_PAIR, large_numbers.PAIRS - large_numbers.FIRST_IN_PAIR
    assert there["β of the pairs"] == pytest.approx(math.log(first / others))
    assert "a: 24000000168 subjects" in there["the sample"]


def test_a_class_has_the_same_practice_problems_as_its_lecturer(python):
    code = f"import survteach as sv; print(*(sv.practice(x, 12) for x in {[*TOPICS]}), end='')"
    assert python.printed(code) == " ".join(str(sv.practice(topic, 12)) for topic in TOPICS)
