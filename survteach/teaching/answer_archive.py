"""A student's answers as one zip file, to carry from one browser or computer to another.

It holds the folder ``my-answers``, just as a workbook on a computer has it.
"""

import io
import zlib
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from survteach.errors import DataError, listed
from survteach.printing import counted
from survteach.teaching import saved_answers as saved
from survteach.teaching.saved_answers import AnswerFile, Answers, NotSavedError

_PROGRESS = ["", "tried", "right"]
_LARGEST = 50_000_000  # bytes; no form's answers come near it
_REMEDY = f"Choose the zip file that you downloaded, or the files in a folder {saved.FOLDER}."


def archive() -> bytes:
    """Every form's file, even one that cannot be read."""
    files = sorted(saved.folder().glob("*.json"))
    if not files:
        raise DataError("There are no answers to download yet. Type in a form first.")
    with ZipFile(content := io.BytesIO(), "w", ZIP_DEFLATED) as zipped:
        for file in files:
            name = saved.file_name(saved.form_name(file))
            zipped.writestr(f"{saved.FOLDER}/{name}", file.read_bytes())
    return content.getvalue()


def restore(given: Mapping[str, bytes]) -> str:
    """Take in the answers in these archives, or forms' files, and say what became of each."""
    restored, differed, unread = [], [], []
    for path, content in _files(given):
        try:
            theirs = saved.parsed(content)
            with AnswerFile(form := saved.form_name(path)).changing() as ours:
                differed += [form] * _merge(ours, theirs)
            restored.append(form)
        except (NotSavedError, *saved.DAMAGED):
            unread.append(path.name)
    left = f"Left out, as damaged, not answers or from a newer survteach: {listed(unread)}. "
    if not restored:
        raise DataError(f"No answers were found. {left * bool(unread)}{_REMEDY}")
    clash = (
        f"You had different answers here for {listed(differed)}. The forms will show the restored "
        "ones, and the others stay in the forms' files. "
    )
    return (
        f"Restored the answers of {counted(len(restored), 'form')}. {clash * bool(differed)}"
        f"{left * bool(unread)}Run a form's cell again to see them."
    )


def _files(given: Mapping[str, bytes]) -> Iterator[tuple[PurePosixPath, bytes]]:
    for name, content in given.items():
        if not content.startswith(b"PK"):
            yield PurePosixPath(name), content
            continue
        try:
            with ZipFile(io.BytesIO(content)) as zipped:
                for each in zipped.infolist():
                    path = PurePosixPath(each.filename.replace("\\", "/"))  # as PowerShell has it
                    # A Mac adds hidden files, and a whole workbook has its chapters.
                    if path.suffix == ".json" and not path.name.startswith("."):
                        yield path, zipped.read(each) if each.file_size < _LARGEST else b""
        except (BadZipFile, zlib.error, NotImplementedError, RuntimeError):  # the last: a password
            yield PurePosixPath(name), b""


def _merge(ours: Answers, theirs: Answers) -> bool:
    """Add theirs to ours, losing nothing; and say whether any box had another answer in it."""
    filled = {box: text for box, text in theirs.typed.items() if text or box not in ours.typed}
    displaced = {
        box: [text] for box, text in ours.typed.items() if text and filled.get(box, text) != text
    }
    for box, texts in [*theirs.replaced.items(), *displaced.items()]:
        kept = ours.replaced.setdefault(box, [])
        kept += [text for text in texts if text not in kept]
    merged = ours.typed | filled
    ours.is_checked = any(each.is_checked and each.typed == merged for each in (ours, theirs))
    ours.typed = merged
    ours.progress = max(ours.progress, theirs.progress, key=_PROGRESS.index)
    ours.slips |= theirs.slips
    return bool(displaced)
