"""Saving the site in a folder that may hold other things.

A record beside the pages holds a fingerprint of each. A file is replaced or removed only if it
still has that fingerprint, so neither a stranger nor a page that has been edited is ever lost.
"""

import json
import os
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from survteach.errors import listed
from survteach.saving import patiently, write_whole

RECORD = ".survteach-book.json"


def save(files: dict[str, bytes], folder: Path) -> None:
    """Write all of these files, or none if any would replace someone's work."""
    recorded = _read_record(folder / RECORD)
    wanted = {name: sha256(contents).hexdigest() for name, contents in files.items()}
    ours = {
        name
        for name in recorded | wanted
        if _is_within(folder, name)
        and _fingerprint(folder / name) in (recorded.get(name), wanted.get(name))
    }
    taken = {name for name in files.keys() - ours if os.path.lexists(folder / name)}
    for inner in {x.as_posix() for name in files for x in Path(name).parents[:-1]}:
        if (folder / inner).is_symlink() or (folder / inner).is_file():
            taken.add(inner)
    if taken:
        raise _in_the_way(folder, sorted(taken))
    for name in ours - files.keys():  # from an earlier version
        patiently((folder / name).unlink)
        with suppress(OSError):  # unless it holds something else
            (folder / name).parent.rmdir()
    for name, contents in [*files.items(), (RECORD, json.dumps(wanted, indent=1).encode())]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        # Half a page, left by an interruption, would pass for one that someone had edited.
        write_whole(folder / name, contents)


def _is_within(folder: Path, name: str) -> bool:
    return (folder / name).resolve().is_relative_to(folder.resolve())


def _fingerprint(file: Path) -> str:
    is_plain = file.is_file() and not file.is_symlink()
    return sha256(file.read_bytes()).hexdigest() if is_plain else "not a file"


def _read_record(file: Path) -> dict[str, str]:
    if not os.path.lexists(file):
        return {}
    try:
        record = json.loads(file.read_bytes())
    except ValueError:
        record = None
    if not isinstance(record, dict):
        raise _in_the_way(file.parent, [file.name])
    return record


def _in_the_way(folder: Path, names: list[str]) -> ValueError:
    return ValueError(
        f"Nothing was written, because that would replace {listed(names)} in {folder}, which "
        "this command did not write or someone has changed since. Move what is in the way, or "
        "choose another folder."
    )
