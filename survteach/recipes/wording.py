"""The library's messages, reworded for people who are not writing Python."""

import re
from collections.abc import Callable, Mapping

from survteach.recipes.options import Option

_QUOTED = r"""(?<![\w=])(?:'[^'\n]*'|"[^"\n]*")(?!\w)"""  # the user's own text, which is left alone
_VALUE = r"""'[^'\n]*'|"[^"\n]*"|True|False|-?\d+(?:\.\d+)?"""
_KEYWORD = re.compile(rf"{_QUOTED}|\b(?P<name>[a-z_]+)=(?P<value>{_VALUE})?")
_PHRASES = {
    r" \(sv\.\w+\)": "",
    r'with \.where\(("[^"]*")\)': r"with where=\1",
    r"^[a-z_]+ compares two": "This method compares two",
    r"as in data\.select\(.*\)": "with select=",
    r"as a covariate in sv\.cox": "as a covariate in a Cox model",
    r"use sv\.intervals": "read the table as intervals, with exposed=",
    r", or make the column categorical": "",
    r" Look at \.frame to see the values\.": "",
    r"Use kaplan_meier,": "Use Kaplan–Meier,",
}


def reworded(
    message: str, options: Mapping[str, Option], spell: Callable[[Option, str | None], str]
) -> str:
    """The message with each ``keyword=value`` as `spell` gives it. A value may be None."""

    def replacement(match: re.Match[str]) -> str:
        if match["name"] not in options:
            return match[0]
        option, value = options[match["name"]], match["value"]
        if option.kind == "switch":
            return spell(option, None)
        if value in ("True", "False"):
            return spell(option, "yes" if value == "True" else "no")
        return spell(option, value[1:-1] if value and value[0] in "'\"" else value)

    for phrase, plainer in _PHRASES.items():
        message = re.sub(phrase, plainer, message)
    return _KEYWORD.sub(replacement, message)


def renamed(message: str, names: Mapping[str, str]) -> str:
    """The message with some keywords under other names."""

    def replacement(match: re.Match[str]) -> str:
        name = match["name"]
        return f"{names[name]}={match['value'] or ''}" if name in names else match[0]

    return _KEYWORD.sub(replacement, message)
