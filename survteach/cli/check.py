"""``survteach check``: mark working that was done by hand."""

import argparse
from pathlib import Path

from survteach.cli import flags
from survteach.cli.console import say
from survteach.cli.parsing import ERROR, WRONG, Commands
from survteach.errors import DataError

_EXAMPLES = """\
  survteach check kaplan-meier trial.csv mine.csv --time months --event died

  To get an empty workbook, and then have it marked:
  survteach worksheet logrank trial.csv --time months --event died --group arm
      --blank --output mine.xlsx
  survteach check logrank trial.csv mine.xlsx --time months --event died
      --group arm"""


def add_commands(commands: Commands) -> None:
    """Add ``check``."""
    flags.add_command(
        commands,
        "check",
        _add_own,
        summary="mark your own working",
        description="Mark a file of answers against a method's worksheet for a file of data. The "
        f"exit status is 0 if they are right, {WRONG} if any is wrong, and {ERROR} if they could "
        "not be marked.",
        examples=_EXAMPLES,
    )


def _add_own(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "answers", metavar="ANSWERS", help="your working, headed with the worksheet's columns"
    )
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    sheet = flags.sheet_for(options).value
    try:
        report = sheet.check(Path(options.answers).expanduser())
    except ValueError as error:
        raise DataError(f"In the answers: {flags.without_notebook(error)}") from None
    if report.marks.empty:
        raise DataError(f"There are no answers in '{options.answers}'. Fill some in, and save it.")
    say(report)
    return 0 if report.ok else WRONG
