"""What to say to someone who has not yet named any columns."""

import re

from survteach.data.cells import as_text
from survteach.data.columns import Source
from survteach.data.dates import holds_dates
from survteach.errors import listed

_LIKELY_NAMES = {
    "time": r"time|day|week|month|year|hour|minute|duration|follow|surv",
    "event": r"event|died|dead|death|relapse|fail|status|outcome",
    "censored": r"cens",
    "group": r"group|treat|\barm\b|drug|sex",
    "start": r"start|from|begin",
    "end": r"^end|^to$",
    "entering": r"enter",
    "at_risk": r"risk",
}


def which_columns(source: Source) -> str:
    """List the columns, and show a call that names the likeliest of them."""
    names = list(source.frame.columns)
    dates = [name for name in names[:100] if holds_dates(source.frame[name])]
    guess = {}
    for role, pattern in _LIKELY_NAMES.items():
        fitting = [n for n in names if n not in dates and re.search(pattern, as_text(n).lower())]
        if fitting:
            guess[role] = repr(fitting[0])

    call = "sv.sample(data"
    if source.table is not None and source.table.name:
        call = f"sv.read({source.table.name!r}"
    roles = ["time", "censored" if "censored" in guess and "event" not in guess else "event"]
    if "entering" in guess or "at_risk" in guess:
        guess["events"] = guess.get("event", "...")
        is_grouped = "entering" in guess or "start" in guess
        guess.setdefault("entering", guess.get("at_risk", "..."))
        roles = (
            ["start", "end", "entering", "events"] if is_grouped else ["time", "at_risk", "events"]
        )
        call = call.replace("sv.sample", "sv.intervals" if is_grouped else "sv.counts")
    elif "time" not in guess and len(dates) > 1:
        guess |= {"entry": repr(dates[0]), "exit": repr(dates[1])}
        roles[:1] = ["entry", "exit"]
    roles += ["group"] * ("group" in guess)
    keywords = ", ".join(f"{role}={guess.get(role, '...')}" for role in roles)
    return (
        f"Say which column holds the times, as in {call}, {keywords}). "
        f"The columns are {listed(map(repr, names), most=40)}."
    )
