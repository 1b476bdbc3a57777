"""The statistics of a sweep: percentiles, sensitivity indices and probability of exceedance."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.studies.variables import Z_90

PERCENTILES = {"low": 5, "median": 50, "high": 95}
_HIGHEST_DEGREE = 4


def spread(values: Floats) -> dict[str, float]:
    low, median, high = np.percentile(values, list(PERCENTILES.values()))
    sd = values.std(ddof=1) if len(values) > 1 else 0.0
    figures = {"min": values.min(), "low": low, "median": median, "high": high}
    figures |= {"max": values.max(), "mean": values.mean(), "sd": sd}
    return {name: float(value) for name, value in figures.items()}


def exceedance(
    values: Floats, limit: float, is_sample: bool, is_least: bool = False
) -> dict[str, Any]:
    """A run without a value may have collapsed, so it is never counted as within the limit."""
    is_beyond = values < limit if is_least else values > limit
    count, over, unknown = len(values), int(is_beyond.sum()), int(np.isnan(values).sum())
    least, most = over / count, (over + unknown) / count
    interval = [_wilson(least, count, -Z_90), _wilson(most, count, Z_90)] if is_sample else None
    return {
        "limit": limit,
        "runs_over": over,
        "runs_unknown": unknown,
        "probability": most,
        "probability_at_least": least,
        "interval": interval,
    }


def _wilson(share: float, count: int, z: float) -> float:
    """An end of Wilson's score interval, which has a width even where no run exceeds the limit."""
    margin = z * np.sqrt(share * (1 - share) / count + z**2 / (4 * count**2))
    return float(np.clip((share + z**2 / (2 * count) + margin) / (1 + z**2 / count), 0, 1))


def sensitivity(inputs: Mapping[str, Sequence[Any]], values: Floats) -> dict[str, Any] | None:
    """First-order sensitivity indices, from an additive polynomial regression on the runs.

    None where the result is constant, or the runs cannot tell the inputs apart.
    """
    if np.ptp(values) <= 1e-9 * np.abs(values).max():
        return None
    degree = int(np.clip(len(values) // (3 * len(inputs)), 1, _HIGHEST_DEGREE))
    bases = {key: _basis(column, degree) for key, column in inputs.items()}
    matrix, centred = np.hstack(list(bases.values())), values - values.mean()
    if not 0 < matrix.shape[1] < len(values):
        return None
    weights, _, rank, _ = np.linalg.lstsq(matrix, centred, rcond=1e-8)
    if rank < matrix.shape[1]:
        return None
    parts = np.split(weights, np.cumsum([basis.shape[1] for basis in bases.values()])[:-1])
    effects = {key: basis @ part for (key, basis), part in zip(bases.items(), parts, strict=True)}
    explained = float(np.var(matrix @ weights) / np.var(values))
    # In a small sample the inputs are a little correlated, and the parts miss their sum.
    total = sum(np.var(effect) for effect in effects.values()) or 1.0
    ranking = [
        {"key": key, "share": explained * np.var(own) / total, "trend": _trend(inputs[key], own)}
        for key, own in effects.items()
    ]
    return {"ranking": sorted(ranking, key=lambda one: -one["share"]), "explained": explained}


def is_numeric(column: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in column)


def _basis(column: Sequence[Any], degree: int) -> Floats:
    """Legendre polynomials in a number's rank, or else an indicator variable for each choice."""
    if is_numeric(column):
        levels, ranks = np.unique(column, return_inverse=True)
        places = np.linspace(-1, 1, len(levels))[ranks]
        basis = np.polynomial.legendre.legvander(places, min(degree, len(levels) - 1))
    else:
        levels, ranks = np.unique([str(value) for value in column], return_inverse=True)
        basis = np.eye(len(levels))[ranks]
    return np.asarray(basis[:, 1:] - basis[:, 1:].mean(axis=0))


def _trend(column: Sequence[Any], effect: Floats) -> str:
    """How the result goes as the input rises."""
    if not is_numeric(column) or not np.ptp(effect):
        return "varies"
    steps = np.diff(effect[np.argsort(column)])
    net = steps.sum() / np.abs(steps).sum()
    return "rises" if net > 0.7 else "falls" if net < -0.7 else "varies"
