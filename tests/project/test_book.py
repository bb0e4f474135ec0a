"""What ``survteach book`` writes, and what it leaves alone. tests/browser reads the real book."""

import json
from hashlib import sha256

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from survteach.book.saving import RECORD
from survteach.cli import book, main


class Workbook:
    """A few small notebooks in place of the real ones."""

    def __init__(self, folder):
        self.notebooks, self.site = folder / "notebooks", folder / "année 1" / "book"
        self.notebooks.mkdir()

    def add(self, name, *cells):
        cells = [new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells]
        nbformat.write(new_notebook(cells=cells), self.notebooks / f"{name}.ipynb")

    def write(self):
        return main(["book", str(self.site)])

    def page(self, *cells):
        self.add("one", *cells)
        assert self.write() == 0
        return BeautifulSoup((self.site / "one.html").read_bytes(), "html.parser")

    def files(self):
        return {file.name: file.read_bytes() for file in self.site.iterdir() if file.is_file()}


@pytest.fixture
def workbook(tmp_path, monkeypatch):
    made = Workbook(tmp_path)
    made.add("one", "# One")
    monkeypatch.setattr(book, "folder", lambda name: made.notebooks)
    return made


def test_stored_outputs_are_shown_and_nothing_is_run(workbook, tmp_path):
    stored = new_output("stream", text="<b>as stored</b>")
    page = workbook.page(new_code_cell(f"open({str(tmp_path / 'ran')!r}, 'w')", outputs=[stored]))
    assert page.select_one(".output").text.strip() == "<b>as stored</b>"
    assert not (tmp_path / "ran").exists()


def test_a_widget_keeps_its_sentence_and_a_plot_does_not_repeat_its_alternative_text(workbook):
    def picture(code, text):
        data, metadata = {"image/png": "AAAA", "text/plain": text}, {"image/png": {"alt": "A line"}}
        return new_code_cell(code, outputs=[new_output("display_data", data, metadata=metadata)])

    page = workbook.page(picture("sv.widgets.x()", "1 <b> 2"), picture("x.plot()", "A line"))
    assert [sentence.text for sentence in page.select(".output p")] == ["1 <b> 2"]
    assert [image["alt"] for image in page.select("img")] == ["A line", "A line"]
    assert len(page.select(".still img")) == 1


def test_links_to_notebooks_lead_to_their_pages(workbook):
    links = {
        "two.ipynb": "two.html",
        "two.ipynb#How-far?": "two.html#How-far?",
        "#One": "#One",
        "https://example.org/two.ipynb": "https://example.org/two.ipynb",
    }
    page = workbook.page(" ".join(f"[link]({address})" for address in links))
    assert [link["href"] for link in page.select(".prose a")] == list(links.values())


def test_headings_are_named_as_in_jupyterlab(workbook):
    page = workbook.page("# A &lt;b&gt;\n## Kaplan–Meier *again*?\n## The $z$ test", "## X\n## X")
    names = [heading["id"] for heading in page.select("h2")]
    assert names == ["Kaplan–Meier-again?", "The-$z$-test", "X", "X-"]
    assert page.select_one("title").text.startswith("A <b> · ")
    assert b"<b>" not in (workbook.site / "index.html").read_bytes()


@pytest.mark.parametrize(
    ("latex", "pieces"),
    [
        ("a < b", ["a<b"]),
        ("a = b_1 - c_1 = d", ["a=b1−c1", "=d"]),
        ("P(T = t)", ["P(T=t)"]),
        ("U(0)^2 = b", ["U(0)2", "=b"]),
        (r"\frac{a = b}{c} \qquad d", ["a=bc", "d"]),
        ("0.12345 + 0.12345 - 0.12345", ["0.12345+0.12345", "−0.12345"]),
    ],
)
def test_a_formula_is_cut_only_where_a_line_may_end(latex, pieces, workbook):
    page = workbook.page(f"So ${latex}$, and `$code$`.")
    assert [piece.text for piece in page.select("math")] == pieces
    assert page.select_one(".unbroken").text == f"{pieces[-1]},"
    assert page.select_one(".prose").text.strip() == f"So {''.join(pieces)}, and $code$."


@pytest.mark.parametrize(
    ("opening", "title"), [("**Bold.**\n# Big", "Big"), ("**Bold.** So", "Bold"), ("So", "one")]
)
def test_a_notebook_with_no_heading_still_has_a_title(opening, title, workbook):
    assert workbook.page(opening).select_one("title").text.startswith(f"{title} · ")


def test_a_faulty_formula_is_named_and_nothing_is_written(workbook, capsys):
    workbook.add("two", r"$\fraction{1}{2}$")
    assert workbook.write() == 2
    assert r"In two.ipynb: The formula $\fraction{1}{2}$" in capsys.readouterr().err
    assert not workbook.site.exists()


def test_writing_again_brings_its_own_files_up_to_date_and_leaves_the_rest(workbook):
    workbook.add("dropped", "# Dropped")
    workbook.add("edited", "# Edited, then dropped")
    assert workbook.write() == 0
    mine = {"edited.html": b"mine", "notes.html": b"also mine"}
    for name, text in mine.items():
        (workbook.site / name).write_bytes(text)
    for name in ("dropped", "edited"):
        (workbook.notebooks / f"{name}.ipynb").unlink()
    assert workbook.page("# Newer").select_one("h1").text == "Newer"
    assert mine.items() <= workbook.files().items()
    assert "dropped.html" not in workbook.files()


@pytest.mark.parametrize("written_before", [False, True])
@pytest.mark.parametrize("name", ["index.html", "one.html", "book.css", RECORD])
def test_someone_elses_file_is_never_replaced(name, written_before, workbook, capsys):
    workbook.site.mkdir(parents=True)
    if written_before:
        assert workbook.write() == 0
    (workbook.site / name).write_bytes(b"mine")
    workbook.add("two", "# Two")
    before = workbook.files()
    assert workbook.write() == 2
    assert f"would replace {name} in" in capsys.readouterr().err
    assert workbook.files() == before


def test_a_folder_in_place_of_a_page_is_left_alone(workbook, capsys):
    (workbook.site / "index.html").mkdir(parents=True)
    assert workbook.write() == 2
    assert "would replace index.html in" in capsys.readouterr().err
    assert workbook.files() == {}


def test_the_record_has_no_say_outside_its_folder(workbook):
    workbook.site.mkdir(parents=True)
    (workbook.site.parent / "outside").write_bytes(b"mine")
    (workbook.site / RECORD).write_text(json.dumps({"../outside": sha256(b"mine").hexdigest()}))
    assert workbook.write() == 0
    assert (workbook.site.parent / "outside").read_bytes() == b"mine"


def test_an_interrupted_book_is_finished_by_the_same_command(workbook):
    assert workbook.write() == 0
    whole = workbook.files()
    for name in (RECORD, "one.html"):
        (workbook.site / name).unlink()
    assert workbook.write() == 0
    assert workbook.files() == whole


def test_a_file_in_place_of_the_folder_is_explained(workbook, capsys):
    workbook.site.parent.mkdir()
    workbook.site.write_bytes(b"mine")
    assert workbook.write() == 2
    assert "Choose another folder" in capsys.readouterr().err
    assert workbook.site.read_bytes() == b"mine"
