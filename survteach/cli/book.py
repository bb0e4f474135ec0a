"""``survteach book`` and ``survteach site``: write the workbook as web pages, still or live."""

import argparse
from pathlib import Path

from survteach.bundled import folder
from survteach.cli.console import say
from survteach.cli.parsing import Commands, path
from survteach.printing import counted
from survteach.saving import explained

_REPLACING = "Only files that this command wrote, and no one has changed, are replaced."
_WHAT_NEXT = """\
Put {folder} on a web host that has https.
To try it here first, type this, and open http://localhost:8000 in a browser:

    python -m http.server --bind 127.0.0.1 --directory "{folder}"
"""


def add_commands(commands: Commands) -> None:
    """Add ``book`` and ``site``."""
    book = commands.add_parser(
        "book",
        help="write the workbook as web pages",
        description="Write the workbook as web pages, which can be read without Python or a "
        f"connection. {_REPLACING}",
    )
    book.add_argument("folder", metavar="DIR", type=path, help="where to put the pages")
    book.set_defaults(run=_book)
    site = commands.add_parser(
        "site",
        help="write a website on which the chapters can be worked",
        description="Write the book, and behind it a live workbook that runs in each student's "
        f"browser. Any host of static files can serve it. {_REPLACING}",
    )
    site.add_argument("folder", metavar="DIR", type=path, help="where to put the site")
    site.add_argument(
        "--pyodide",
        metavar="PATH",
        type=path,
        help="a copy of Pyodide, as a folder or an archive; with it the site starts sooner, and "
        "fetches nothing from elsewhere",
    )
    site.set_defaults(run=_site)


def _book(options: argparse.Namespace) -> int:
    from survteach.book import pages  # here, because nbconvert would slow every other command

    notebooks = _notebooks()
    _save(pages.book_files(notebooks), options.folder)
    say(f"Wrote {counted(len(notebooks), 'chapter')}. Open {options.folder / pages.CONTENTS}")
    return 0


def _site(options: argparse.Namespace) -> int:
    from survteach.book import pages
    from survteach.book.live.jupyterlite import address_of, live_files

    notebooks = _notebooks()
    files = live_files(notebooks, options.pyodide, say)
    files |= pages.book_files(notebooks, [address_of(each) for each in notebooks])
    # Without this, GitHub Pages leaves out some files, and takes others for templates.
    _save(files | {".nojekyll": b""}, options.folder)
    if not options.pyodide:
        say("Browsers will fetch Pyodide from its public distribution. That has not been tested.")
    megabytes = sum(map(len, files.values())) / 1e6
    say(f"Wrote {counted(len(notebooks), 'chapter')}, in {megabytes:.0f} MB.")
    say(_WHAT_NEXT.format(folder=options.folder))
    return 0


def _notebooks() -> list[Path]:
    return sorted(folder("notebooks").glob("*.ipynb"))


def _save(files: dict[str, bytes], destination: Path) -> None:
    from survteach.book import saving

    with explained(f"write the book in {destination}"):
        saving.save(files, destination)
