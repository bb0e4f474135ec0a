"""Downloading a student's answers, and restoring them. tests/browser does it on the site."""

import io
import json
from zipfile import ZipFile

import pytest

from survteach import DataError
from survteach.teaching import saved_answers
from survteach.teaching.answer_archive import archive, restore
from survteach.teaching.saved_answers import AnswerFile, Answers, everything_saved


def save(form, **parts):
    with AnswerFile(form).changing() as answers:
        vars(answers).update(parts)


def file(**parts):
    return json.dumps({"format": 1, **parts}).encode()


def zip_of(files):
    with ZipFile(content := io.BytesIO(), "w") as zipped:
        for name, each in files.items():
            zipped.writestr(name, each)
    return content.getvalue()


def test_the_archive_is_the_folder_and_restores_it_whole(tmp_path, monkeypatch):
    save("3.1", typed={"Ŝ": "6/7"}, is_checked=True, progress="right", slips={"slip": "logrank"})
    save("week (3) 1/2", typed={"a": "1"}, replaced={"a": ["2"]})
    before, content = everything_saved(), archive()
    with ZipFile(io.BytesIO(content)) as zipped:
        inside = {name: zipped.read(name) for name in zipped.namelist()}
    assert inside == {
        f"my-answers/{x.name}": x.read_bytes() for x in saved_answers.folder().iterdir()
    }

    monkeypatch.setattr(saved_answers, "folder", lambda: tmp_path / "elsewhere")
    for _ in range(2):
        assert restore({"my-answers (1).zip": content}) == (
            "Restored the answers of 2 forms. Run a form's cell again to see them."
        )
        assert everything_saved() == before


def test_nothing_typed_here_is_lost():
    save("3.1", typed={"a": "mine", "b": "only mine", "c": ""}, is_checked=True, progress="right")
    theirs = file(typed={"a": "theirs", "b": "", "c": "3"}, is_checked=True, progress="tried")
    assert "You had different answers here for 3.1." in restore({"3.1.json": theirs})
    assert everything_saved()["3.1"] == Answers(
        typed={"a": "theirs", "b": "only mine", "c": "3"},
        replaced={"a": ["mine"]},
        is_checked=False,  # No one has checked these three together.
        progress="right",
    )


@pytest.mark.parametrize(
    "place", ["", "my-answers/", "my-answers\\", "my-workbook/my-answers/", "../../"]
)
def test_a_folder_may_be_zipped_as_any_system_does_it(place):
    others = {"__MACOSX/._3.1.json": b"\0\5", ".survteach-versions.json": b"{}", "a.ipynb": b"{}"}
    said = restore({"Archive.zip": zip_of({f"{place}3.1.json": file(typed={"a": "1"}), **others})})
    assert said.startswith("Restored the answers of 1 form. Run")
    assert [each.name for each in saved_answers.folder().iterdir()] == ["3.1.json"]


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"{",
        b"[]",
        file(typed=[]),
        file(progress="?"),
        b'{"format": 2}',
        zip_of({"a": "b"})[:40],
    ],
)
def test_what_cannot_be_read_is_named_and_changes_nothing(content):
    save("3.2", typed={"a": "mine"})
    with pytest.raises(DataError, match=r"No answers were found\..*: 3\.2\.json\. Choose the zip"):
        restore({"3.2.json": content})
    assert ": 3.2.json. Run" in restore({"3.2.json": content, "3.1.json": file()})
    assert everything_saved() == {"3.1": Answers(), "3.2": Answers({"a": "mine"})}


def test_with_no_answers_there_is_no_archive():
    with pytest.raises(DataError, match="no answers to download"):
        archive()
