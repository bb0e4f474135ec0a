"""What a student has typed, kept beside the notebooks. ``docs/exercises.md`` gives the format.

Each form has a file of its own, which is read again before every change and replaced whole. So two
tabs keep each other's boxes, and a crash leaves the last complete file.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path, PurePath
from urllib.parse import quote, unquote

from survteach.bundled import IN_A_BROWSER
from survteach.saving import patiently, write_whole

FORMAT = 1
FOLDER = "my-answers"
DAMAGED = (ValueError, TypeError, KeyError, RecursionError)
_UNSAFE = re.compile(r"[^\w .-]")  # in the name of a file
_ESCAPE = "=" if IN_A_BROWSER else "%"  # JupyterLite loses a file that has a % in its name.


def folder() -> Path:
    """Where the files are. Jupyter starts a notebook's kernel in the notebook's own folder."""
    return Path.cwd() / FOLDER


def file_name(form: str) -> str:
    """The name of a form's file, in a workbook on any computer."""
    return f"{_UNSAFE.sub(lambda found: quote(found[0], safe=''), form)}.json"


def form_name(file: PurePath) -> str:
    """The name of the form that a file belongs to."""
    return unquote(file.stem.replace(_ESCAPE, "%"))


def why_nothing_lasts() -> str:
    """Words for a student whose browser gives Python only a memory to write in; or else none."""
    if not IN_A_BROWSER or folder().is_relative_to("/drive"):
        return ""
    return (
        "What you type will be lost when this page closes, because this browser will not keep it. "
        "Download your answers before you leave. To have them kept, use an ordinary window, not a "
        "private one, and an address that starts with https."
    )


class NotSavedError(Exception):
    """The answers cannot be kept. The message says why, for the student."""


@dataclass
class Answers:
    """All that is kept for one form."""

    typed: dict[str, str] = field(default_factory=dict)  # by box
    replaced: dict[str, list[str]] = field(default_factory=dict)  # what another tab had typed
    is_checked: bool = False  # whether what is in the boxes has been marked, or committed to
    progress: str = ""  # "tried", or "right" once it has all been right
    slips: dict[str, str] = field(default_factory=dict)  # each with a topic to practise, if any


class AnswerFile:
    """The file of one form. `notice` is anything that the student should be told about it."""

    def __init__(self, name: str) -> None:
        self.path = folder() / file_name(name).replace("%", _ESCAPE)
        self.notice = ""

    def read(self) -> Answers:
        """What the file holds now. A damaged one is set aside."""
        try:
            return parsed(self.path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return Answers()
        except OSError as error:
            raise self._not_saved(error) from None
        except DAMAGED:
            return self._set_aside()

    @contextmanager
    def changing(self) -> Iterator[Answers]:
        """What the file holds now, to be changed and written back."""
        yield (answers := self.read())
        text = json.dumps({"format": FORMAT, **asdict(answers)}, ensure_ascii=True, indent=1)
        try:
            self.path.parent.mkdir(exist_ok=True)
            write_whole(self.path, text.encode())
        except OSError as error:
            raise self._not_saved(error) from None

    def _set_aside(self) -> Answers:
        names = (self.path.with_suffix(f".damaged-{number}.txt") for number in count(1))
        aside = next(name for name in names if not name.exists())
        try:
            patiently(lambda: self.path.rename(aside))
        except OSError as error:
            raise self._not_saved(error) from None
        self.notice = (
            f"The answers saved here could not be read. They are kept as {FOLDER}/{aside.name}, "
            "and this form starts afresh."
        )
        return Answers()

    def _not_saved(self, error: OSError) -> NotSavedError:
        return NotSavedError(
            f"What you type here is not being saved: {self.path.parent} cannot be used "
            f"({error.strerror}). Copy the notebooks to a folder of your own."
        )


def parsed(content: bytes) -> Answers:
    """What a file holds. It raises one of `DAMAGED` if that is not a form's answers."""
    parts = json.loads(content)
    if parts["format"] > FORMAT:
        raise NotSavedError(
            "The answers here were saved by a newer survteach, and are left as they are. Until you "
            "upgrade, what you type here is not being saved."
        )
    del parts["format"]
    answers = Answers(**parts)
    blank = asdict(Answers())
    if any(type(value) is not type(blank[name]) for name, value in parts.items()):
        raise TypeError
    texts = [*answers.typed.values(), *answers.slips.values()]
    if not all(isinstance(x, str) for x in texts) or not all(
        isinstance(x, list) for x in answers.replaced.values()
    ):
        raise TypeError
    return answers


def everything_saved() -> dict[str, Answers]:
    """Each form's answers, by its name. A file that cannot be read is left for its form to tell."""
    found = {}
    for path in sorted(folder().glob("*.json")):
        with suppress(NotSavedError, OSError, *DAMAGED):
            found[form_name(path)] = parsed(path.read_bytes())
    return found
