"""Seeded random samples, with heavy ties unless told otherwise."""

import numpy as np
import pandas as pd

import survteach as sv


def random_frame(seed, *, size=30, groups=2, late=False, ties=True):
    random = np.random.default_rng(seed)
    x = random.normal(size=size).round(2)
    wait = random.exponential(5 * np.exp(-0.5 * x))
    entry = random.choice([0, 0, 0, 1, 2], size) * late
    return pd.DataFrame(
        {
            "entry": entry,
            "time": entry + (np.ceil(wait) if ties else wait),
            "event": random.random(size) < 0.75,
            "group": random.permutation(np.resize(list("abcdef"[:groups]), size)),
            "x": x,
            "site": random.integers(2, size=size),
        }
    )


def as_sample(frame):
    entry = "entry" if frame["entry"].any() else None
    return sv.sample(frame, time="time", event="event", group="group", entry=entry)


def random_sample(seed, **options):
    return as_sample(random_frame(seed, **options))
