import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from checkout import ROOT
from real_jupyterlab import PATIENCE, Notebook, file_of, serve

CHI2 = 16.792941  # R: survdiff(Surv(weeks, relapsed) ~ treatment), which depends only on the order


@pytest.fixture(scope="module")
def notebook(open_for_module):
    return open_for_module("B_your_own_data.ipynb")


def open_form(notebook):
    notebook.run_all()  # which makes the form afresh
    return notebook.output("your_data")


def test_a_semicolon_file_with_decimal_commas_becomes_the_right_worksheet(notebook, tmp_path):
    trial = pd.read_csv(ROOT / "datasets" / "leukaemia.csv")
    trial = trial.assign(weeks=trial.weeks + 0.5).set_axis(["durée", "rechute", "bras"], axis=1)
    file = tmp_path / "données.csv"
    trial.to_csv(file, sep=";", decimal=",", index=False, encoding="utf-8-sig")
    assert "6,5;1;6-MP" in file.read_text(encoding="utf-8")

    form = open_form(notebook)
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


def give(notebook, form, file, words):
    notebook.upload(form.get_by_role("button", name="Upload"), file)
    expect(form).to_contain_text(words, timeout=PATIENCE * 1000)


def test_a_large_file_loads_and_one_past_the_limit_gets_words(notebook, tmp_path):
    form = open_form(notebook)
    for name, megabytes, words in [
        ("large.csv", 11, "Read from rows 2 to 1,101 of large.csv"),
        ("largest.csv", 100, "Read from rows 2 to 10,001 of largest.csv"),
        ("huge.csv", 120, "'huge.csv' has 120.0 MB, and the limit is 100 MB"),
        ("small.csv", 1, "Read from rows 2 to 101 of small.csv"),
    ]:
        give(notebook, form, file_of(tmp_path / name, megabytes), words)
    assert notebook.errors() == []


def test_a_server_that_drops_a_large_file_is_explained_and_takes_the_next(browser, tmp_path):
    with serve(tmp_path, "--ServerApp.tornado_settings={}") as server:  # as if it were not ours
        notebook = Notebook(browser.new_page(), server, "B_your_own_data.ipynb")
        form = open_form(notebook)
        for name in ("first.csv", "second.csv"):
            with notebook.losing_its_connection():
                give(notebook, form, file_of(tmp_path / name, 11), f"'{name}' has 11.0 MB")
            expect(form.get_by_role("button", name="Upload a file (0)")).to_be_visible()
            expect(form).to_contain_text("Drag the file into the list of files")
            expect(form.get_by_label("Method", exact=True)).to_be_hidden()
        give(notebook, form, file_of(tmp_path / "small.csv", 1), "rows 2 to 101 of small.csv")
        notebook.page.close()
