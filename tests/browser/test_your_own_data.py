import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from checkout import ROOT
from real_jupyterlab import PATIENCE

CHI2 = 16.792941  # R: survdiff(Surv(weeks, relapsed) ~ treatment), which depends only on the order


def test_a_semicolon_file_with_decimal_commas_becomes_the_right_worksheet(open_notebook, tmp_path):
    trial = pd.read_csv(ROOT / "datasets" / "leukaemia.csv")
    trial = trial.assign(weeks=trial.weeks + 0.5).set_axis(["durée", "rechute", "bras"], axis=1)
    file = tmp_path / "données.csv"
    trial.to_csv(file, sep=";", decimal=",", index=False, encoding="utf-8-sig")
    assert "6,5;1;6-MP" in file.read_text(encoding="utf-8")

    notebook = open_notebook("B_your_own_data.ipynb")
    notebook.run_all()
    form = notebook.output("your_data")
    notebook.upload(form.get_by_role("button", name="Upload"), file)
    expect(form).to_contain_text("Choose a column for “Time”", timeout=PATIENCE * 1000)
    for label, choice, shown in [
        ("Time", "durée", "42 subjects, 42 events"),
        ("Event", "rechute", "42 subjects, 30 events"),
        ("Group", "bras", "6-MP: 21 subjects, 9 events"),
        ("Method", "Log-rank test", "sheet = sv.logrank(data)"),
    ]:
        form.get_by_label(label, exact=True).select_option(label=choice)
        expect(form).to_contain_text(shown, timeout=PATIENCE * 1000)
    expect(form).to_contain_text(f"{CHI2:.4f}")
    expect(form.get_by_role("img")).to_be_visible()

    saved = notebook.download(form.get_by_role("link", name="Excel workbook"), tmp_path)
    assert saved.name == "données-logrank.xlsx"
    values = [x for row in openpyxl.load_workbook(saved, data_only=True).active.values for x in row]
    assert pytest.approx(CHI2) in values
    table = pd.read_csv(notebook.download(form.get_by_role("link", name="CSV"), tmp_path))
    assert table.loc[0, ["time", "d1", "n1", "d2", "n2"]].tolist() == [1.5, 0, 21, 2, 21]
    assert notebook.errors() == []
