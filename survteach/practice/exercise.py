"""An exercise: what it accepts as answers, and what it says back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from inspect import cleandoc
from typing import Any

from survteach.errors import DataError, listed, unknown
from survteach.printing import is_round, rounded
from survteach.worksheet import to_html as html
from survteach.worksheet.explaining import Explanation
from survteach.worksheet.report import Report
from survteach.worksheet.sheet import View, Worksheet
from survteach.worksheet.to_text import paragraphs, wrapped
from survteach.worksheet.typed import TOO_COARSE, Typed, is_blank, read

_ROUNDING_ALLOWED = 0.005

Piece = str | View | Worksheet | Report


@dataclass(frozen=True, repr=False)
class Passage:
    """Paragraphs of text, with tables and explanations among them."""

    _pieces: Sequence[Piece]

    def __repr__(self) -> str:
        return paragraphs(*(self._render(piece, wrapped, repr, "\n\n") for piece in self._pieces))

    def _repr_html_(self) -> str:
        pieces = (
            self._render(p, html.paragraph, lambda p: p._repr_html_(), "") for p in self._pieces
        )
        return html.block(*pieces)

    @staticmethod
    def _render(
        piece: Piece, words: Callable[[str], str], other: Callable[[Any], str], between: str
    ) -> str:
        if not isinstance(piece, str) or isinstance(piece, Explanation):
            return other(piece)
        return between.join(words(" ".join(text.split())) for text in cleandoc(piece).split("\n\n"))


@dataclass(frozen=True)
class Value:
    """A question whose answer is a number."""

    expected: float
    traps: Mapping[float, str] = field(default_factory=dict)  # likely wrong answers, and why
    from_rounded: Sequence[float] = ()  # what right working gives, from a rounded earlier answer

    def judge(self, name: str, answer: Any) -> tuple[bool, str]:
        """Whether the answer is right, and what to say."""
        typed = read(answer, name)
        if any(each.agrees_with(self.expected) for each in typed):
            return True, "Right."
        for trap, why in self.traps.items():
            if any(each.agrees_with(trap) for each in typed):
                return False, why
        if any(self._is_nearly(each) for each in typed):
            return True, f"Right, apart from rounding on the way. It is {rounded(self.expected)}."
        is_coarse = any(each.is_too_coarse(self.expected) for each in typed)
        return False, TOO_COARSE if is_coarse else "Not yet. The hint may help."

    def _is_nearly(self, typed: Typed) -> bool:
        """With no working to follow, allow what keeping three figures at each step might do."""
        calculated = [*self.from_rounded, *[self.expected] * (not is_round(self.expected))]
        return any(
            typed.agrees_with(value)
            or (typed.figures >= 3 and abs(typed.value / value - 1) <= _ROUNDING_ALLOWED)
            for value in calculated
        )


@dataclass(frozen=True)
class Choice:
    """A question whose answer is one of a few, each with its own reply."""

    expected: str
    replies: Mapping[str, str]

    def judge(self, name: str, answer: Any) -> tuple[bool, str]:
        """Whether the answer is right, and what to say."""
        chosen = str(answer).strip(" ().").lower()
        if chosen not in self.replies:
            options = listed(f'"{option}"' for option in self.replies)
            raise DataError(
                f"{answer!r} is not one of the choices for {name}, which are {options}."
            )
        return chosen == self.expected, self.replies[chosen]


@dataclass(frozen=True, repr=False)
class Exercise:
    """An exercise from the workbook. Get one with `survteach.exercise`.

    Examples
    --------
    >>> sv.exercise("3.1").check(at_risk=[10, 9]).ok
    True
    """

    _hint: str
    _solution: Sequence[Piece]
    _questions: Mapping[str, Value | Choice]
    _sheet: Worksheet | None

    def check(self, **answers: Any) -> "Feedback":
        """Mark some answers. ``None`` leaves a blank.

        Parameters
        ----------
        **answers
            The answers, by the names that the exercise gives them.

        Returns
        -------
        Feedback
            Its ``ok`` says whether all that was answered is right. In a notebook, the hint and
            the solution are folded away beneath it.

        Examples
        --------
        >>> sv.exercise("3.1").check(at_risk=[10, 8]).ok
        False
        """
        cells = {name: answer for name, answer in answers.items() if name not in self._questions}
        columns = [] if self._sheet is None else [*self._sheet._first.quantities]
        for name in cells.keys() - columns:
            raise DataError(unknown("answer called", name, [*self._questions, *columns]))
        report = self._sheet and self._sheet._report(cells, reveal=False, strict=True)
        replies = {
            name: question.judge(name, answers[name])
            for name, question in self._questions.items()
            if not is_blank(answers.get(name))
        }
        return Feedback(self, report if report and report._marks else None, replies)

    def hint(self) -> Passage:
        """A nudge in the right direction.

        Examples
        --------
        >>> "order" in repr(sv.exercise("3.1").hint())
        True
        """
        return Passage([self._hint])

    def solution(self) -> Passage:
        """The worked solution.

        Examples
        --------
        >>> "0.3600" in repr(sv.exercise("3.1").solution())
        True
        """
        return Passage(self._solution)

    def __repr__(self) -> str:
        return "An exercise. Answer it with .check(...), or ask for .hint() or .solution()."


def make_exercise(
    *,
    hint: str,
    solution: Sequence[Piece],
    sheet: Worksheet | None = None,
    **questions: Value | Choice,
) -> Exercise:
    """An exercise that asks for cells of a sheet, for answers to named questions, or for both."""
    return Exercise(hint, solution, questions, sheet)


@dataclass(frozen=True, repr=False)
class Feedback:
    """What an exercise says about some answers."""

    _exercise: Exercise
    _report: Report | None
    _replies: Mapping[str, tuple[bool, str]]

    @property
    def ok(self) -> bool:
        """Whether something was answered, and all of it is right."""
        verdicts = [right for right, _ in self._replies.values()]
        verdicts += [] if self._report is None else [self._report.ok]
        return bool(verdicts) and all(verdicts)

    def _lines(self) -> list[tuple[str, str]]:
        if self._report is None and not self._replies:
            return [("Put your answers in place of None, then run the cell again.", "")]
        return [
            (
                f"{'✓' if right else '✗'} {name}: {' '.join(reply.split())}",
                html.GREEN if right else html.RED,
            )
            for name, (right, reply) in self._replies.items()
        ]

    def __repr__(self) -> str:
        report = "" if self._report is None else repr(self._report)
        return paragraphs(report, *(wrapped(line) for line, _ in self._lines()))

    def _repr_html_(self) -> str:
        return html.block(
            "" if self._report is None else self._report._repr_html_(),
            *(
                html.paragraph(line, colour and f"padding:4px 8px;{colour}")
                for line, colour in self._lines()
            ),
            html.folded("Hint", self._exercise.hint()._repr_html_()),
            html.folded("Worked solution", self._exercise.solution()._repr_html_()),
        )


def cell(sheet: Worksheet, name: str, *, at: float) -> float:
    """The value in one cell of a sheet, for use as the answer to a question."""
    (row,) = sheet._first.rows_at(at)
    return float(sheet._first[name][row])
