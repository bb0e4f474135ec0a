"""The ``survteach`` command."""

import argparse
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from survteach import __version__
from survteach.bundled import folder
from survteach.printing import counted

DEFAULT_FOLDER = "my-workbook"
FIRST_CHAPTER = "00_start_here.ipynb"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # An old console lacks some letters.
    own, for_jupyter = _split(list(sys.argv[1:] if arguments is None else arguments))
    options = _parser().parse_args(own)
    workbook = options.folder.expanduser()  # Windows shells leave a ~ as it is.
    try:
        copy_workbook(workbook)
    except OSError as error:
        print(
            f"survteach: cannot copy the workbook into {workbook}: {error.strerror}. "
            "Choose another folder.",
            file=sys.stderr,
        )
        return 1
    if options.command == "lab":
        _open_jupyterlab(workbook, for_jupyter)
    return 0


def _split(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Our arguments and JupyterLab's. Argparse would take the 9999 of --port 9999 for a folder."""
    if arguments[:1] != ["lab"] or {"-h", "--help"} & set(arguments):
        return arguments, []
    own = 1 if len(arguments) == 1 or arguments[1].startswith("-") else 2
    return arguments[:own], arguments[own:]


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="survteach", description="A workbook on survival analysis."
    )
    parser.add_argument("--version", action="version", version=f"survteach {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser(
        "init",
        help="copy the workbook into a folder",
        description="Copy the workbook into a folder. A file that is already there is left alone.",
    )
    init.add_argument("folder", metavar="DIR", type=Path, help="where to put the notebooks")
    lab = commands.add_parser(
        "lab",
        help="open the workbook in JupyterLab",
        description="Copy any missing notebooks into a folder, then open it in JupyterLab.",
        epilog="Options after DIR go to JupyterLab, as in: survteach lab --port 9999 --no-browser",
    )
    lab.add_argument(
        "folder",
        metavar="DIR",
        type=Path,
        nargs="?",
        default=Path(DEFAULT_FOLDER),
        help="default: %(default)s",
    )
    return parser


def copy_workbook(destination: Path) -> None:
    """Copy the notebooks that the folder lacks. Those it has may hold a student's answers."""
    destination.mkdir(parents=True, exist_ok=True)
    notebooks = sorted(folder("notebooks").glob("*.ipynb"))
    missing = [each for each in notebooks if not os.path.lexists(destination / each.name)]
    for notebook in missing:
        # Written under another name first, so that an interruption cannot leave half a chapter.
        unfinished = destination / f".{notebook.name}.{os.getpid()}.part"
        unfinished.write_bytes(notebook.read_bytes())
        unfinished.rename(destination / notebook.name)
    if missing:
        print(f"Copied {counted(len(missing), 'notebook')} into {destination}.", flush=True)
    if kept := len(notebooks) - len(missing):
        print(
            f"Kept the {counted(kept, 'notebook')} already in {destination}. "
            "For a fresh copy of one, rename or delete it and run this again.",
            flush=True,
        )


def _open_jupyterlab(workbook: Path, options: list[str]) -> None:
    print(
        "Opening JupyterLab. If no browser appears, copy the http:// address below into one.\n"
        "Leave this window open while you work. To stop, press Ctrl+C twice here.",
        flush=True,
    )
    with own_kernel():
        from jupyterlab.labapp import LabApp

        LabApp.launch_instance(argv=[*_defaults(workbook, options), *options])


def _defaults(workbook: Path, options: list[str]) -> list[str]:
    """Our options for JupyterLab, less any that the user gave: it refuses one given twice."""
    given = {option.split("=")[0] for option in options}
    ours = []
    if not given & {"--notebook-dir", "--ServerApp.root_dir"}:
        ours.append(f"--ServerApp.root_dir={workbook.resolve()}")
        ours.append(f"--LabApp.default_url=/lab/tree/{FIRST_CHAPTER}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in a container
        ours.append("--allow-root")
    return [option for option in ours if option.split("=")[0] not in given]


@contextmanager
def own_kernel() -> Iterator[None]:
    """Make "python3", the kernel that the notebooks ask for, mean the Python that is running now.

    Another installation may have registered that name, and its Python would not have survteach.
    """
    from ipykernel.kernelspec import write_kernel_spec

    before = os.environ.get("JUPYTER_PATH", "")
    with TemporaryDirectory(prefix="survteach-") as first:
        write_kernel_spec(Path(first, "kernels", "python3"))
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [first, before]))
        try:
            yield
        finally:
            os.environ["JUPYTER_PATH"] = before
