import sys

import pytest

import needs


@pytest.mark.parametrize(
    ("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)]
)
def test_a_missing_program_is_a_failure_only_in_ci(ci, outcome, monkeypatch, tmp_path):
    monkeypatch.setenv("CI", ci)
    missing = str(tmp_path / "missing")
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception)) as caught:
        needs.program("It", missing)
    assert caught.type is outcome
    assert needs.program("It", missing, sys.executable) == sys.executable
