"""A student's copy of the workbook: which version each file came from, and bringing it up to date.

A file is updated in three steps: the old one is moved aside, the new one's version is noted, and
the new one is copied in. Stopped after any of them, it is only missing, and is copied next time.
"""

import json
import os
from contextlib import suppress
from itertools import count
from pathlib import Path

from survteach.bundled import CONTENT, digest, fingerprint, folder, linked_sources
from survteach.saving import discard, patiently, write_whole

RELEASED = CONTENT / "released.json"  # each file's fingerprints, oldest first
ORIGINS = ".survteach-versions.json"  # in the copy: each file's fingerprint, as it was handed out
NOTICE = "00 NEWER CHAPTERS.txt"  # at the top of JupyterLab's list of files


def originals() -> dict[str, Path]:
    """The workbook's files, by their names in a copy."""
    notebooks = sorted(folder("notebooks").glob("*.ipynb"))
    return {each.name: each for each in notebooks} | linked_sources(notebooks)


class Copy:
    """A folder that holds the workbook, or is to."""

    def __init__(self, place: Path) -> None:
        self._place, self._originals = place, originals()
        self._current = {name: fingerprint(file) for name, file in self._originals.items()}
        self._released: dict[str, list[str]] = json.loads(RELEASED.read_bytes())
        self._origins: dict[str, str] = {}
        with suppress(OSError, ValueError, TypeError):  # Without it, more is kept and none lost.
            self._origins = dict(json.loads((place / ORIGINS).read_bytes()))

    def present(self) -> list[str]:
        """The files that it has."""
        return [name for name in self._originals if os.path.lexists(self._place / name)]

    def outdated(self) -> list[str]:
        """Those of them that came from another version."""
        return [name for name in self.present() if self._origin(name) != self._current[name]]

    def fill(self) -> list[str]:
        """Copy in the files that it lacks, and name them."""
        present = self.present()
        untouched = {x: self._origin(x) for x in present if self._is_ours(x, self._place / x)}
        with suppress(OSError):  # A folder that is only to be read need not remember.
            self._note(untouched)
        missing = [name for name in self._originals if name not in present]
        self._copy_in(missing)
        return missing

    def update(self, name: str) -> Path | None:
        """Replace a file. If the old one has been typed in, it is kept: this returns where."""
        old = _moved_aside(self._place / name)  # first, so that no later save is judged unseen
        is_untouched = self._is_ours(name, old)
        self._copy_in([name])
        if is_untouched:
            discard(old)
        return None if is_untouched else old

    def post(self, notice: str) -> None:
        """Leave a notice in the folder, or none. One that has been typed in is left alone."""
        file, content = self._place / NOTICE, notice.encode()
        if os.path.lexists(file):
            if fingerprint(file) == digest(content) or not self._is_ours(NOTICE, file):
                return
            file.unlink()
        if notice:
            self._note({NOTICE: digest(content)})
            write_whole(file, content)

    def _is_ours(self, name: str, file: Path) -> bool:
        """Whether it is just as some version was handed out."""
        known = [self._current.get(name), self._origins.get(name), *self._released.get(name, [])]
        return fingerprint(file) in known

    def _origin(self, name: str) -> str:
        if self._is_ours(name, self._place / name):
            return fingerprint(self._place / name)
        # Only the first release kept no note.
        return self._origins.get(name) or self._released.get(name, [""])[0]

    def _copy_in(self, names: list[str]) -> None:
        self._place.mkdir(parents=True, exist_ok=True)
        self._note({name: self._current[name] for name in names})
        for name in names:
            (self._place / name).parent.mkdir(parents=True, exist_ok=True)
            if not os.path.lexists(self._place / name):
                write_whole(self._place / name, self._originals[name].read_bytes())

    def _note(self, origins: dict[str, str]) -> None:
        if (merged := self._origins | origins) != self._origins:
            write_whole(self._place / ORIGINS, json.dumps(merged, indent=1).encode())
            self._origins = merged


def _moved_aside(file: Path) -> Path:
    """Give a file the first free name of the form '03_kaplan_meier (my old copy).ipynb'."""
    for number in count(1):
        aside = file.with_stem(f"{file.stem} (my old copy{f' {number}' * (number > 1)})")
        with suppress(FileExistsError):
            aside.touch(exist_ok=False)  # Renaming alone would replace whatever has that name.
            break
    try:
        patiently(lambda: file.replace(aside))
    except OSError:
        discard(aside)
        raise
    return aside
