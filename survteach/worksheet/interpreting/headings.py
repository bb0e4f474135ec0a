"""What a heading says, before any sheet or any number is looked at."""

import re
import unicodedata
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from survteach.reading.cells import as_text
from survteach.worksheet.arithmetic import with_plain_signs

_LONGEST = 200
_NOT_SYMBOLS = {"of", "ok", "et", "no", "or", "on", "to", "ci", "cl", "df", "rx", "sd", "lb", "ub"}
# Which row is meant: (t), (t_j), [t], _j, (j + 1) and the like.
_INDEX = re.compile(
    r"_?\(\s*(?:[txTτ]_?\(?[ijkf]?\)?|[ijkf])\s*(?:\+\s*1)?\s*\)|_?(?<=[_\dA-Z])[ijkx]\+1"
)
_SYMBOL = re.compile(
    r"(?P<base>[^\W\d_]+?|#)(?P<prime>['*])?(?:_?[ijktxf],?)?"
    r"(?:_?(?P<tag>\d|[A-Z])|_(?P<word>[^\W_]{2,}))?(?:,?_?[ijktxf])?(?P<late>['*])?"
)
_LEVEL = re.compile(r"(?<![\d.])([89]\d(?:\.\d)?) ?%|(?<![1-9])\.([89]\d)(?!\d)")
_WHEN = r"(?:at|by|to|beyond|past|after|before|until)"
_AT_TIME = re.compile(rf"\b(?:{_WHEN}|time) [txT]\b(?=.*\w)|(?<=\w ){_WHEN}(?: time)? [txT]\w?\b")
_SIGN_OF_FORMULA = re.compile(
    r"[/^√ΣΠ]|\*.|[\w)] ?\+ ?[\w(]|(?<![a-z]{2})-|-(?![a-z]{2})"
    r"|^(ln|log|exp|sqrt|sum|prod)\b|^\w ?\(\w+ ?-"
)
_POOLED = re.compile(r"\b(total|all|both|pooled|combined|overall)\b|合[計计]")
_NUMBERED = re.compile(r"\b(?:group|grp|gp|arm|sample|treatment|trt|g)[ _]?(\d|[A-Z]\b)", re.I)


@dataclass(frozen=True, eq=False)
class Term:
    """Something that people tabulate: what they call it, and the quantities that it may be.

    In `means`, ``#`` stands for a group's number, ``@`` for a term of a model, and ``*`` for the
    estimate that an error or a limit belongs to.
    """

    means: tuple[str, ...]
    words: re.Pattern[str] | None
    letters: frozenset[str]
    is_weak: bool = False  # Its words count only if nothing else does, and never accuse.
    is_unknown: bool = False  # No sheet has it, even if its heading has a familiar symbol.
    is_pair: bool = False  # It may head two columns, as "95% CI" does.
    is_rough: bool = False  # Programs print it to one decimal place, or one figure.
    may_be_bound: bool = False  # as in P < 0.001
    instead: Mapping[str, str] = field(default_factory=dict)  # what it makes of its neighbours


def term_of(means: str, words: Sequence[str] = (), letters: str = "", **flags: Any) -> Term:
    """The term that an entry of ``content/headings.toml`` describes."""
    pattern = re.compile("|".join(words)) if words else None
    return Term(tuple(means.split()), pattern, frozenset(letters.split()), **flags)


@dataclass(frozen=True)
class Heading:
    """A heading, or the name in a line of results, taken apart."""

    text: str
    terms: tuple[Term, ...] = ()  # likeliest first
    subject: tuple[str, ...] = ()  # for an error or a limit, what its other words mean
    symbol: str = ""  # without hats, and without whatever says which row
    tag: str = ""  # what may say which group: the 1 of n₁, or the A of "Deaths, group A"
    formulas: tuple[str, ...] = ()  # pieces that may be formulas, longest first
    is_formula: bool = False  # whether the whole of it looks like one
    level: float | None = None
    scale: float = 1  # 100 if it holds percentages

    @property
    def means(self) -> list[str]:
        """The names that it may stand for."""
        return list(dict.fromkeys(name for term in self.terms for name in term.means))

    @property
    def role(self) -> str:
        """The likeliest of them; or nothing, if the heading is a formula or is not known."""
        return "" if self.is_formula else next(iter(self.means), "")

    @property
    def belongs(self) -> bool:
        """Whether it is an error or a limit, and so belongs to some estimate."""
        return any("*" in name for name in self.means)

    @property
    def is_weak(self) -> bool:
        """Whether it says too little for a number beneath it to be called wrong."""
        return all(term.is_weak for term in self.terms)


class Vocabulary:
    """The terms that people use, ready to be looked up."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms = terms
        self._by_letters = {x: term for term in reversed(terms) for x in term.letters}
        self.heading = lru_cache(maxsize=4096)(self._heading)

    def sense(self, text: str) -> str:
        """A name for what these words would mean as a heading; nothing if they could not be one."""
        heading = self.heading(text)
        return heading.role or "formula" * heading.is_formula

    def by_words(self, text: str, *, is_weak: bool = False) -> list[Term]:
        """The terms that some words of the text suggest, likeliest first."""
        words = simplified(text)
        alike = (x for x in self._terms if x.is_weak == is_weak)
        return [term for term in alike if term.words and term.words.search(words)]

    def by_symbol(self, token: str) -> tuple[Term, str] | None:
        """The term that a symbol such as n_1j stands for, and its tag."""
        if (token := token.strip("_")).lower() in _NOT_SYMBOLS:
            return None
        for length in range(min(len(token), 3), 0, -1):
            found = _SYMBOL.fullmatch(f"q{token[length:]}") if token[:length].isalpha() else None
            if token == "#" or (found and found["base"] == "q"):
                prime = "'" if found and (found["prime"] or found["late"]) else ""
                base = token[:length]
                for spelling in (base + prime, base.swapcase() + prime, base.upper() + prime):
                    if term := self._by_letters.get(spelling):
                        return term, (found["tag"] or found["word"] or "") if found else ""
        return None

    def _heading(self, text: str) -> Heading:
        bare = without_index(text[:_LONGEST])
        name, *definitions = (each.strip() for each in re.split(r"=(?!\s*\d+$)", bare))
        level = _LEVEL.search(bare)
        is_formula = _is_formula(name, self)
        strong = self.by_words(name)
        symbol, lettered, tag = self._symbol_in(name)
        terms = strong[:1]
        if lettered and not (terms and "*" in " ".join(terms[0].means)):
            shared = [x for x in lettered.means if terms and x in terms[0].means]
            narrowed = Term(tuple(shared), None, frozenset(), is_rough=lettered.is_rough)
            is_narrower = shared and len(shared) < len(terms[0].means) and symbol != name
            terms = [narrowed] if is_narrower else [*terms, lettered]
        terms = strong[:1] if strong and strong[0].is_unknown else terms
        terms = terms or self.by_words(name, is_weak=True)[:1]
        subject = [x for term in strong[1:2] or filter(None, [lettered]) for x in term.means]
        if (inner := re.fullmatch(r"\w+ ?\( ?(\w+) ?\)", name)) and (
            of := self.by_symbol(inner[1])
        ):
            subject = list(of[0].means)  # as in Var(H)
        numbered = _NUMBERED.search(name) or re.search(r"(?<=[a-z\s])[ _(]*(\d)\)?$(?<!\^2)", name)
        per = re.search(r"\bper (10+)\b|%|\bpercent", _LEVEL.sub("", bare).replace(",", ""), re.I)
        is_titled = not is_formula or re.match(r"[A-Z][a-z]{3,} ", name)  # as in "Step (n − d)/n"
        pieces = [name] * is_formula + definitions + _endings(name) * bool(is_titled)
        return Heading(
            text,
            tuple(terms),
            tuple(subject),
            symbol,
            tag or (numbered[1] if numbered else ""),
            tuple(each for each in pieces if _is_formula(each, self)),
            is_formula,
            float(f"{level[1] or level[2]}e-2") if level else None,
            float(per[1] or 100) if per else 1,
        )

    def _symbol_in(self, name: str) -> tuple[str, Term | None, str]:
        """The last word that is a symbol. A letter after 'group' or 'at' names something else."""
        name = _AT_TIME.sub("", _NUMBERED.sub("", name))
        name = re.sub(r"\b([A-Za-z]) ?\((\w+)\)", r"\1_\2", name) if len(name.split()) < 3 else name
        tokens = re.findall(r"[^\s,;:()/+^-]+", re.sub(r"\b[Nn] of\b", "", name))
        if len(tokens) > 2:  # Among words, capitals are an abbreviation.
            tokens = [
                x for x in tokens if not re.fullmatch("[A-Z]{2,}", x) or x in self._by_letters
            ]
        found = [(token, known) for token in tokens if (known := self.by_symbol(token))]
        # Of "A n" or "n A", where both letters could be symbols, the capital is the group.
        found.sort(key=lambda each: len(each[0]) == 1 and each[0] in "ABC")
        if not found or (len(found) > 1 and _is_formula(name, self)):
            return "", None, "".join(re.findall(r"(?<=\w )[A-D]$|^[A-D](?= \w)", name)[:1])
        token, (term, tag) = found[0]
        if len(token) == 1 and token in "ABC" and len(tokens) > 1:
            return "", None, token
        others = [x for x in tokens if x != token and re.fullmatch(r"\d|[A-Z]", x)]
        return token, term, tag or "".join(others[:1])


def simplified(text: str) -> str:
    """Words in lower case, with no accents, and with a space for any punctuation."""
    text = re.sub(r"(?<=\()\s*[-−]\s*", " minus ", text).replace("%", " percent ")
    text = _without_accents(text.replace("#", " number ").replace("²", "2")).casefold()
    return " ".join(re.sub(r"[\W_]+", " ", text).split())


def is_pooled(text: str) -> bool:
    """Whether some words speak of all the groups together."""
    return bool(_POOLED.search(simplified(text)))


@lru_cache(maxsize=4096)
def without_index(text: str) -> str:
    """A symbol or a formula, without hats and without whatever says which row is meant."""
    text = _without_accents(with_plain_signs(text).replace("′", "'").replace("’", "'"))
    text = re.sub(r"\b[2-9]-?[A-Z]{2}\b(?= *[^\W\d])|(?<=\w )[2-9]-?[A-Z]{2}\b", "", text)  # 6-MP
    text = re.sub(
        r"\^(?=['*])|\^[a-d]$|(?<![\w)|])\^|\^(?=\(t|_|$)|[_ .]?hat\b|\bhat[_ ]?", "", text
    )
    text = re.sub(r"(?<!\w)_[\w+]*?(?=[A-Za-z]_)", "", text)  # Actuaries put the width in front.
    text = re.sub(r"_\((\w+)\)", r"_\1", text.replace("∑", "Σ").replace("∏", "Π"))
    text = re.sub(
        r"\b(?:sum|Sum)\b(?= ?[(\w][^ ]*/)", "Σ", re.sub(r"\bprod(?:uct)?(?= ?\()", "Π", text)
    )
    text = re.sub(r"(?<=[ΣΠ])_(?:[^(]*?[≤<=]+\s*\w+|\w+)(?:\^\w+)?", "", text)
    text = re.sub(
        r"\bS(?:\(\s*[tx]?_?[ijk]?\s*-\s*1?\s*\)|_?[ijktx]-1| ?\(?prev\w*\)?)", "S'", text
    )
    return _INDEX.sub("", re.sub(r"(?<=\b\w) (?=\(t)", "", text)).strip(" :")


def _without_accents(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text)
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def _is_formula(text: str, vocabulary: Vocabulary) -> bool:
    """Whether it is signs and symbols, with no word but those that name a column."""
    if not _SIGN_OF_FORMULA.search(text) or re.search(r"^(χ|chi|[Xx])\^2\w*$|log2", text):
        return False
    operands = re.split(r"[-+*/^()|√ΣΠ]|\b(?:ln|log|exp|sqrt|sum|prod)\b", text)
    operands = [x.strip() for x in operands if re.search(r"[^\W\d]", x)]

    def is_name(operand: str) -> bool:
        _, *later = operand.split()
        is_words = len(later) < 3 and not any(map(vocabulary.by_symbol, later))
        return bool(symbols_in(operand, vocabulary) or (is_words and vocabulary.by_words(operand)))

    return bool(operands) and all(map(is_name, operands))


def symbols_in(text: str, vocabulary: Vocabulary) -> list[str]:
    """Symbols written side by side, as in n_1j d_j; nothing if the text is anything else."""
    if vocabulary.by_symbol(text):
        return [text]
    pattern = r"[^\W\d_]'?(?:_?(?:\d|(?<=_)[A-Z])?,?[ijktxf]?(?:\d(?<=[ijkt]\d))?)'?|\d+"
    found = re.findall(pattern, text)
    is_word = re.search(r"[a-z]{4}|^[A-Z][a-z]{2}[a-hk-z]$", text)  # "Step" is not S × t × e × p.
    is_whole = "".join(found) == text.replace(" ", "") and not is_word
    return found if is_whole and all(x.isdigit() or vocabulary.by_symbol(x) for x in found) else []


def _endings(name: str) -> list[str]:
    """What is left of a heading as its words are taken from the front, one by one."""
    return [name[gap.end() :] for gap in re.finditer(r"[\s,:]+", name)]


def group_in(text: str, groups: Sequence[Hashable]) -> Hashable | None:
    """The group that some words name. If one name lies within another, the longer is meant."""
    words = simplified(re.sub(r"(?i)\bstratum \d+:", "", text))
    bare = text.removeprefix("'")
    if exactly := [x for x in groups if bare in (str(x), as_text(x), " ".join(str(x).split()))]:
        return exactly[0]
    names = {group: simplified(as_text(group)) for group in groups}
    found = [x for x, name in names.items() if name and re.search(rf"(?<!\w){name}(?!\w)", words)]
    found = [x for x in found if not any(names[x] in names[y] for y in found if y != x)]
    return found[0] if len(found) == 1 else None
