import shlex
import shutil
from dataclasses import dataclass

import pytest

from checkout import ROOT
from survteach.cli import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Runs a command line in a folder that holds the bundled data sets."""
    shutil.copytree(ROOT / "datasets", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run_it(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run_it


@pytest.fixture
def refusal(run):
    """Runs a command line that must fail with one line of error, and returns that line."""

    def refused(line):
        outcome = run(line)
        assert outcome.status == 2
        (message,) = outcome.err.splitlines()
        assert message.startswith("survteach: ")
        return message

    return refused
