"""Consoles that cannot print χ², and pipes that close early."""

import os
import subprocess
import sys

import pytest

from checkout import ROOT
from every_sheet import SHEETS
from survteach.cli.console import spelt_for

LOGRANK = "worksheet logrank leukaemia.csv --time weeks --event relapsed --group treatment"


def start(line, encoding):
    return subprocess.Popen(
        [sys.executable, "-m", "survteach", *line.split()],
        cwd=ROOT / "datasets",
        env=os.environ | {"PYTHONIOENCODING": encoding},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


@pytest.mark.parametrize(
    ("line", "encoding", "status", "said"),
    [
        (LOGRANK, "ascii", 0, "chi^2 = U^2 / V = (-10.2505)^2 / 6.2570 = 16.7929"),
        ("check cox-at --help", "cp437", 0, "at any beta"),
        (f"{LOGRANK} --select Ж", "cp1252", 2, "no group '<U+0416>'"),
    ],
)
def test_a_real_console_with_few_letters(line, encoding, status, said):
    process = start(line, encoding)
    out, err = process.communicate()
    assert process.returncode == status
    assert said in (err if status else out).decode(encoding)


def test_a_pipe_that_is_closed_is_no_error():
    with start(LOGRANK, "utf-8") as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 0


@pytest.mark.parametrize("name", SHEETS)
def test_every_symbol_on_every_sheet_has_a_spelling(name):
    spelt = spelt_for(SHEETS[name]().to_text(), "ascii")
    assert spelt.isascii()
    assert "<U+" not in spelt


@pytest.mark.parametrize(
    ("text", "encoding", "spelt"),
    [
        ("1 / √16.2", "ascii", "1 / sqrt 16.2"),
        ("exp(−(λt)ᵏ)", "ascii", "exp(-(lambda t)^k)"),
        ("Σd₁ ≤ λ₂", "ascii", "sum d1 <= lambda2"),
        ("Zoë, χ²", "cp1252", "Zoë, chi²"),
        ("Zoë, χ²", "utf-8", "Zoë, χ²"),
        ("t    Ŝ\n------\n6  0.9", "ascii", "t  S_hat\n--------\n6    0.9"),
    ],
)
def test_spellings(text, encoding, spelt):
    assert spelt_for(text, encoding) == spelt
