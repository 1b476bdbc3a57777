"""Seeded plates that follow Terzaghi's or Barron's closed form, with and without creep."""

import numpy as np

from clayfem.core.arrays import Floats

from .sites import DAY


def degree(ages: Floats, is_radial: bool) -> Floats:
    """After a sudden load. `ages` are over the time constant of the slowest mode."""
    odd = 2 * np.arange(200) + 1
    if is_radial:
        return np.asarray(-np.expm1(-np.maximum(ages, 0)))
    modes = -np.expm1(-np.maximum(ages, 0)[..., None] * odd**2) / odd**2
    return np.asarray(modes.sum(axis=-1) / (1 / odd**2).sum())


def history(seed: int) -> Floats:
    """Rows of time, settlement and thickness of fill, under one to three lifts."""
    chance = np.random.default_rng([seed, 3])
    is_radial, creeps, stiffens = chance.random(3) < 0.5
    span = 200 * DAY * 8 ** chance.random()
    pace, lifts = span / (1.5 * 4 ** chance.random()), int(chance.integers(1, 4))
    times, each = np.linspace(0, span, 201), span * chance.uniform(0.1, 0.4) / lifts
    ramps = (times[:, None] / each - np.arange(lifts)) / chance.uniform(0.2, 0.7, lifts)
    fill = np.clip(ramps, 0, 1).mean(axis=1) * chance.uniform(2, 7)
    finals = np.log1p(fill / 2) if stiffens else fill
    gains = np.diff(finals) / finals[-1] * 0.3 * 8 ** chance.random()
    lags = (times - times[1] / 2) / pace
    response = degree(lags, is_radial) + creeps * 0.04 * np.log1p(np.maximum(lags, 0))
    return np.c_[times, np.convolve(gains, response)[: len(times)], fill]
