"""The Weibull model with one shape for all groups, in which H(t) = (rate · t) ** shape."""

import numpy as np

from survteach.data.subjects import Sample


def best_rate(data: Sample, shape: float) -> float:
    """The rate of greatest likelihood for one group, at a known shape.

    With shape 1 this is the exponential model's rate: events over total time at risk.
    """
    entry = 0 if data.entry is None else data.entry
    longest = data.time.max()  # Working in units of the longest time keeps the powers in range.
    exposure = ((data.time / longest) ** shape - (entry / longest) ** shape).sum()
    return float((data.event.sum() / exposure) ** (1 / shape) / longest)


def best_common_shape(data: Sample) -> float:
    """The shape of greatest likelihood, each group having its own rate."""
    from scipy.optimize import minimize_scalar

    groups = [group for group in data._split().values() if group.event.any()]

    def minus_log_likelihood(log_shape: float) -> float:
        # At its best rate, a group's cumulative hazards add up to its events: a constant.
        shape = np.exp(log_shape)
        scaled = [(g.time[g.event], g.time[g.event] * best_rate(g, shape)) for g in groups]
        return -float(sum((np.log(shape / t) + shape * np.log(x)).sum() for t, x in scaled))

    found = minimize_scalar(minus_log_likelihood, bounds=(-3, 4), options={"xatol": 1e-9})
    return float(np.exp(found.x))
