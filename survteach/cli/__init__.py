"""The ``survteach`` command.

Each command's module has an ``add_commands``, which adds its parser and sets ``run`` on it: a
function that takes the parsed options and returns the exit status. To fail, it raises a
``ValueError`` (such as ``DataError``) or an ``OSError``, which is printed as one line.
"""

import argparse
import io
import sys
from collections.abc import Sequence

from survteach import __version__
from survteach.cli import homework, init, lab
from survteach.cli.parsing import ERROR


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # An old console lacks some letters.
    own, for_jupyter = lab.split(list(sys.argv[1:] if arguments is None else arguments))
    options = _parser().parse_args(own, argparse.Namespace(for_jupyter=for_jupyter))
    try:
        status: int = options.run(options)
    except (ValueError, OSError) as error:
        print("survteach:", *str(error).split(), file=sys.stderr)
        return ERROR
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="survteach", description="A workbook on survival analysis."
    )
    parser.add_argument("--version", action="version", version=f"survteach {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for module in (init, lab, homework):
        module.add_commands(commands)
    return parser
