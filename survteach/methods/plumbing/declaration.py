"""All that the rest of survteach needs to know about a method, stated once above its function."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial, wraps
from importlib import import_module
from inspect import Parameter, signature
from pkgutil import walk_packages
from typing import Any, Literal, TypeVar, cast

from survteach import methods
from survteach.data.intervals import Intervals
from survteach.data.subjects import Sample
from survteach.methods.common.confidence import check_level
from survteach.methods.common.risk_columns import headings
from survteach.methods.plumbing import options as o
from survteach.methods.plumbing.by_hand import Countable, by_hand, risk_set_counts
from survteach.methods.plumbing.clues import Clues, Guess
from survteach.methods.plumbing.options import Option
from survteach.methods.plumbing.requirements import require, require_groups
from survteach.methods.slips import Finder, finders_in
from survteach.worksheet.formulas import Column, Quantity
from survteach.worksheet.internal import made_by, version_of, workings_of
from survteach.worksheet.marking.versions import Alternative, Recipe, Version
from survteach.worksheet.sheet import Worksheet

Function = TypeVar("Function", bound=Callable[..., Worksheet])

DECLARED: dict[str, "Method"] = {}


@dataclass(frozen=True)
class Method:
    """A function that makes a worksheet, and what was declared about it. See `declare`."""

    function: Callable[..., Worksheet]
    title: str
    chapter: int
    takes: Sequence[type]
    compares: Literal["", "two", "any"]
    own_options: Sequence[Option]
    after: "Method | None"
    slips: Sequence[str | Finder]
    other_names: Mapping[Quantity, Sequence[str]]
    known_by: str
    telltales: Sequence[str]
    guesses: Callable[[Clues], Sequence[Guess]]

    @property
    def name(self) -> str:
        """Its name on the command line."""
        own = self.function.__name__.replace("_", "-")
        return f"{self.after.name}-{own}" if self.after and self.is_of_a_fit else own

    @property
    def is_of_a_fit(self) -> bool:
        """Whether it is called on a fitted model, as in ``fit.baseline()``."""
        return "self" in signature(self.function).parameters

    @property
    def first_options(self) -> list[Option]:
        """Those of any fit that comes first; but those for its errors only if this sheet asks."""
        earlier = self.after.own_options if self.after else ()
        unused = [o.LEVEL, o.ROBUST, *[o.COVARIATE, o.FORMULA] * (not self.is_of_a_fit)]
        return [x for x in earlier if x not in unused or x in self.own_options]

    @property
    def options(self) -> dict[str, Option]:
        """All that can be set for the method itself."""
        parts = [self.first_options, self.own_options][:: 1 if self.is_of_a_fit else -1]
        return {option.name: option for part in parts for option in part}

    @property
    def sources(self) -> list[str]:
        """The shapes of table that it can start from. Subjects can be counted into intervals."""
        shapes = [o.SHAPES[kind] for kind in self.takes]
        return list(dict.fromkeys([o.SUBJECTS, *shapes])) if shapes else []

    @property
    def settings(self) -> dict[str, Option]:
        """All that can be set: for reading the data, for preparing them, and for the method."""
        names = {name for shape in self.sources for name in o.OPTIONS_OF_SHAPE[shape]}
        if Intervals not in self.takes:
            names.discard("breaks")
        return {k: v for k, v in (o.READING | o.PREPARING).items() if k in names} | self.options

    def options_for(self, shape: str) -> list[Option]:
        """What a form asks about data of this shape, which may first need counting in intervals."""
        if shape != o.SUBJECTS or not self.takes:
            return [option for option in self.options.values() if option is not o.STRATA]
        return [o.PREPARING["breaks"]] * (Sample not in self.takes) + [*self.options.values()]

    def default(self, option: Option) -> Any:
        """What Python uses when one of the method's options is left out, or None."""
        owner = self.after if self.after and option in self.first_options else self
        parameter = signature(owner.function).parameters.get(option.keyword)
        if parameter is None or parameter.default is Parameter.empty or option is o.POWERS:
            return None
        return parameter.default

    def alternatives(self, sheet: Version) -> Iterator[Alternative]:
        """The sheet as it would be with each slip, or under each other convention."""
        for finder in finders_in(self.slips):
            yield from finder(sheet)

    def customs(self) -> Any:
        """How other people set the method out."""
        from survteach.methods.plumbing.other_books import customs  # It is made from the methods.

        names = {name: x.name for x, own in self.other_names.items() for name in own}
        return replace(customs(), other_names=names)


def declare(
    title: str,
    *,
    chapter: int = 0,
    takes: Sequence[type] = (Sample,),
    compares: Literal["", "two", "any"] = "",
    options: Sequence[Option] = (),
    after: Callable[..., Worksheet] | None = None,
    slips: Sequence[str | Finder] = (),
    picture: str | Callable[..., str] = "sheets.last_column",
    worked_out: Sequence[Column] = (),
    countable: Countable = risk_set_counts,
    other_names: Mapping[Quantity, Sequence[str]] | None = None,
    known_by: str = "",
    telltales: Sequence[str] = (),
    guesses: Callable[[Clues], Sequence[Guess]] = lambda clues: [{}],
    may_add_rows: bool = False,
) -> Callable[[Function], Function]:
    """Make a function into a method that the commands, the forms and the tests all find.

    Parameters
    ----------
    title, chapter
        How it is listed. Its chapter must link to its file.
    takes, compares
        The shapes of data that it accepts, and how many groups it needs. Others are refused. With
        no shapes at all it has no ``data``, and is offered by the commands and the forms only if
        it has options.
    options
        Each becomes a flag and a control.
    after
        The method whose fit it starts from.
    slips
        Modules of ``methods/slips``, or finders of its own, with the likeliest slips first.
    picture
        A function of ``plots``, as ``"module.function"``; or the function itself.
    worked_out
        The columns that stepping through writes out, if not all.
    countable
        Finds the given columns that a blank workbook asks for; by default, the risk sets' counts.
    other_names
        What other people call its quantities, beyond the words in ``content/headings.toml``.
    known_by, telltales
        For `survteach.check` to recognise it: a pattern of words, and meanings of headings. A
        method with no telltales is tried only if none of the others fits.
    guesses
        Finds the keywords that `survteach.check` should try for a table, likeliest first.
    may_add_rows
        Whether other people's tables may have rows at other times than the events.
    """

    def decorate(function: Function) -> Function:
        parameters = signature(function)

        def stamped(*args: Any, **keywords: Any) -> Worksheet:
            given = parameters.bind(*args, **keywords).arguments
            if "data" in given:
                require(given["data"], function.__name__, *takes)
            if compares:
                require_groups(given["data"], function.__name__, only_two=compares == "two")
            if "level" in given:
                check_level(given["level"])
            sheet = function(*args, **keywords)
            workings = workings_of(sheet)
            for group, each in workings.items():
                workings[group] = replace(
                    each,
                    method=each.method or function.__name__,
                    title=each.title or title,
                    headings={**(headings(each.data) if takes else {}), **each.headings},
                    picture=picture,
                    worked_out=worked_out,
                    by_hand=partial(by_hand, countable),
                )
            return sheet

        @wraps(function)
        def remembering(*args: Any, **keywords: Any) -> Worksheet:
            """A sheet knows how it was made, so that the marker can make it again wrongly."""
            call = parameters.bind(*args, **keywords)
            call.apply_defaults()
            fit = args[0] if args and isinstance(args[0], Worksheet) else None
            first = version_of(fit).recipe if fit else None

            def again(**arguments: Any) -> Any:
                if fit is None or first is None:
                    return workings_of(stamped(**arguments))
                refitted = type(fit)(first.make(**arguments))
                return workings_of(stamped(refitted, *args[1:], **keywords))

            arguments = first.arguments if first else call.arguments
            recipe = Recipe(again, arguments, method.alternatives, method.customs, may_add_rows)
            return made_by(stamped(*args, **keywords), recipe)

        earlier = next((x for x in DECLARED.values() if x.function is after), None)
        method = Method(
            remembering, title, chapter, takes, compares, options, earlier, slips,
            other_names or {}, known_by, telltales, guesses,
        )  # fmt: skip
        DECLARED[method.name] = method
        return cast(Function, remembering)

    return decorate


@cache
def _import_every_method() -> None:
    for module in walk_packages(methods.__path__, f"{methods.__name__}."):
        if module.name.split(".")[2] not in ("plumbing", "slips"):
            import_module(module.name)


def method_named(text: str) -> Method | None:
    """The method with this name, whatever its capitals, hyphens or underscores."""
    key = re.sub(r"[\W_]", "", text).lower()
    return next((x for name, x in declared().items() if name.replace("-", "") == key), None)


def declared() -> dict[str, Method]:
    """Every method under ``methods`` that takes data or options, in the book's order."""
    _import_every_method()
    offered = [method for method in DECLARED.values() if method.takes or method.own_options]
    # The commonest comes first, since a form starts with it.
    offered.sort(key=lambda method: (method.name != "kaplan-meier", method.chapter or 99))
    return {method.name: method for method in offered}
