"""Every file of the book: a page for each notebook, the contents, and what the pages share."""

from collections.abc import Sequence
from itertools import starmap
from pathlib import Path

from jinja2 import Environment, FileSystemLoader
from pygments.formatters import HtmlFormatter

from survteach import __version__
from survteach.book.chapter import read_chapters, source_as_chapter
from survteach.bundled import linked_sources

TITLE = "Survival analysis, with the working shown"
CONTENTS = "index.html"
_HERE = Path(__file__).parent


def book_files(notebooks: list[Path], live: Sequence[str] = ()) -> dict[str, bytes]:
    """The contents of each file, by its name. `live` has the address where each is worked."""
    chapters = read_chapters(notebooks)
    worked_at = {each.file: address for each, address in zip(chapters, live, strict=False)}
    page = Environment(loader=FileSystemLoader(_HERE), autoescape=True).get_template(
        "page.html.j2", globals={"title": TITLE, "version": __version__, "live": worked_at}
    )
    texts = {CONTENTS: page.render(chapters=chapters), "code.css": _code_colours()}
    neighbours = [None, *chapters, None]
    for previous, chapter, following in zip(neighbours, chapters, neighbours[2:], strict=False):
        texts[chapter.file] = page.render(previous=previous, chapter=chapter, next=following)
    for source in starmap(source_as_chapter, linked_sources(notebooks).items()):
        texts[source.file] = page.render(chapter=source)
    shared = {file.name: file.read_bytes() for file in (_HERE / "static").glob("[!.]*")}
    return shared | {name: text.encode() for name, text in texts.items()}


def _code_colours() -> str:
    return "".join(
        f"@media (prefers-color-scheme: {theme}) {{\n"
        + "\n".join(HtmlFormatter(style=style).get_token_style_defs(".highlight"))
        + "\n}\n"
        for theme, style in [("light", "default"), ("dark", "github-dark")]
    )
