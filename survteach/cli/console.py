"""Printing to a console that may lack some letters, or to a pipe that may be closed."""

import codecs
import errno
import io
import os
import re
import sys
import unicodedata
from itertools import groupby
from typing import TextIO

_SPELLINGS = {
    "Ŝ": "S_hat", "Ĥ": "H_hat", "Σ": "sum", "Π": "product", "√": "sqrt", "ℓ": "loglik",
    "λ": "lambda", "µ": "mu", "∞": "infinity", "−": "-", "–": "-", "—": "--", "×": "*", "·": "*",
    "±": "+/-", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "→": "->", "′": "'", "‘": "'", "’": "'",
    "“": '"', "”": '"', "…": "...", "⋮": "...", "✓": "ok", "✗": "X", "½": "1/2", "ß": "ss",
    "æ": "ae", "Æ": "AE", "œ": "oe", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "€": "EUR",
}  # fmt: skip
_RAISED = "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᵏ"
_PIECE = re.compile(rf"[{_RAISED}]+|[^\x00-\x7f]")


def allow_any_letter() -> None:
    """Have whatever is printed spelt in letters that the console has."""
    codecs.register_error("survteach", _spell_instead)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="survteach")


def say(text: object = "", stream: TextIO | None = None) -> None:
    """Print, keeping the columns of any table in line. If no one is reading, carry on quietly."""
    stream = stream or sys.stdout
    try:
        print(spelt_for(str(text), stream.encoding or "utf-8"), file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports the second.
            raise
        silence(stream)


def silence(stream: TextIO) -> None:
    """Send the rest nowhere, or Python would complain of the closed pipe as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def spelt_for(text: str, encoding: str) -> str:
    """The text in the letters of this encoding.

    Examples
    --------
    >>> print(spelt_for("t     Ŝ  n₁\\n6  0.86  21", "ascii"))
    t  S_hat  n1
    6   0.86  21
    """  # noqa: D301
    if _fits(text, encoding):
        return text
    lines = []
    for is_table, run in groupby(text.split("\n"), _is_in_table):
        block = list(run)
        lines += _table(block, encoding) if is_table else [_spelt(x, encoding) for x in block]
    return "\n".join(lines)


def _is_in_table(line: str) -> bool:
    return "  " in line.strip() or _is_rule(line) or line.endswith("not shown ...")


def _is_rule(line: str) -> bool:
    return set(line) == {"-"}


def _table(lines: list[str], encoding: str) -> list[str]:
    """Cut the rows apart where all are blank, respell each column, and line it up again."""
    rows = {i: line for i, line in enumerate(lines) if "  " in line.strip()}
    width = max(map(len, rows.values()), default=0)
    ink = "".join(
        "x" if "".join(letters).strip() else " "
        for letters in zip(*(row.ljust(width) for row in rows.values()), strict=True)
    )
    columns = []
    for span in re.finditer(r" *x+(?: x+)*", ink):
        indent = span[0].index("x")
        old = [row.ljust(width)[span.start() + indent : span.end()] for row in rows.values()]
        is_right = not any(cell.strip() and cell.endswith(" ") for cell in old)
        new = [_spelt(cell.lstrip() if is_right else cell.rstrip(), encoding) for cell in old]
        pad, room = str.rjust if is_right else str.ljust, max(map(len, new))
        columns.append([" " * indent + pad(cell, room) for cell in new])
    done = dict(zip(rows, map("".join, zip(*columns, strict=True)), strict=True))
    rule = "-" * max(map(len, done.values()), default=0)
    return [
        done[i].rstrip() if i in done else rule if rule and _is_rule(x) else _spelt(x, encoding)
        for i, x in enumerate(lines)
    ]


def _spelt(text: str, encoding: str) -> str:
    def piece(match: re.Match[str]) -> str:
        if _fits(match[0], encoding):
            return match[0]
        if not (word := _word(match[0])):
            return _plain(match[0])
        before, after = text[: match.start()][-1:], text[match.end() :][:1]
        # Side by side, λ and t must not become one word. A word that follows spaces itself.
        follows = (after.isalpha() or (after.isdigit() and word == "sqrt")) and after not in _RAISED
        has_space = follows and (not _word(after) or _fits(after, encoding))
        return " " * before.isalpha() + word + " " * has_space

    return _PIECE.sub(piece, text)


def _word(letter: str) -> str:
    """The name of a symbol that is spelt as a word; or nothing."""
    if letter in _SPELLINGS:
        return _SPELLINGS[letter] if letter in "ŜĤΣΠ√ℓλµ∞" else ""
    name = unicodedata.name(letter[0], "")
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name)
    return "" if greek is None else greek[2].lower() if greek[1] == "SMALL" else greek[2].title()


def _plain(piece: str) -> str:
    if piece in _SPELLINGS:
        return _SPELLINGS[piece]
    bare = unicodedata.normalize("NFKD", piece).replace("−", "-")
    bare = "".join(letter for letter in bare if not unicodedata.combining(letter))
    if not bare.isascii():
        return f"<U+{ord(piece[0]):04X}>"  # Unlike ?, this keeps two labels apart.
    return f"^{bare}" if piece[0] in _RAISED else bare


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _spell_instead(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return _spelt(error.object[error.start : error.end], "ascii"), error.end
