"""The history of filling at a plate, and the time steps that follow it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from clayfem.core.arrays import Floats

CORNER = 0.004  # A corner that cuts off less than this share of the fill is not followed.
MOST_CORNERS = 150
STEADY = 0.05  # A surveyed thickness wavers by up to this share.
PAST_STEPS = 40


@dataclass(frozen=True)
class Filling:
    """Thicknesses joined by straight lines, and held after the last."""

    times: Floats  # rising
    thicknesses: Floats

    @staticmethod
    def of(times: Floats, thicknesses: Floats) -> "Filling":
        """Rows at one time are a sudden lift. The rows are in the order of time."""
        is_repeat = np.r_[False, np.diff(times) == 0]
        count = np.cumsum(is_repeat)
        repeats = count - np.maximum.accumulate(np.where(is_repeat, 0, count))
        return Filling(times + 1e-3 * repeats, thicknesses)

    def at(self, times: Floats) -> Floats:
        return np.interp(times, self.times, self.thicknesses)

    @cached_property
    def start(self) -> float:
        """When the first fill began to be placed."""
        return float(self.times[max(int((self.thicknesses > 0).argmax()) - 1, 0)])

    @cached_property
    def last_lift(self) -> float:
        """When the thickness last rose by more than it wavers."""
        highest = np.maximum.accumulate(self.thicknesses[::-1])[::-1]
        low = np.flatnonzero(highest - self.thicknesses > STEADY * highest[0])
        return float(self.times[low[-1] + 1 if len(low) else 0])

    def steady_since(self, now: float) -> float:
        past = self.thicknesses[self.times <= now + 1]
        other = np.flatnonzero(np.abs(past - past[-1]) > STEADY * past.max())
        return float(self.times[other[-1] + 1 if len(other) else 0])

    def changes_after(self, now: float) -> bool:
        later = self.thicknesses[self.times > now] - self.at(np.array(now))
        return bool((np.abs(later) > STEADY * self.thicknesses.max()).any())

    def steps_through(self, readings: Floats) -> Floats:
        """From the start to the last reading, with every reading."""
        first, last = min(self.start, readings[0]), readings[-1]
        marks = np.union1d(self._corners(first, last), readings)
        counts = np.ceil(np.diff(marks) * PAST_STEPS / (last - first))
        places = np.r_[0, np.cumsum(counts)]
        return np.interp(np.arange(places[-1] + 1), places, marks)

    def steps_beyond(self, now: float, end: float) -> Floats:
        """They lengthen after each corner."""
        shortest, steps = (now - self.start) / 100, []
        corners = self._corners(now, end)
        for first, last in pairwise(corners):
            growths = np.log1p((last - first) / shortest)
            count = int(np.ceil(growths / (0.1 if len(corners) < 12 or last == end else 0.5)))
            steps += [first + shortest * np.expm1(np.linspace(0, growths, count + 1)[1:-1]), [last]]
        return np.concatenate(steps)

    def _corners(self, first: float, last: float) -> Floats:
        """The fewest rows that trace the history, taking the farthest from the line first."""
        times = np.r_[first, self.times[(self.times > first) & (self.times < last)], last]
        values, kept = self.at(times), [0, len(times) - 1]
        while len(kept) < MOST_CORNERS:
            apart = np.abs(values - np.interp(times, times[kept], values[kept]))
            if apart.max() <= CORNER * values.max():
                break
            kept = sorted([*kept, int(apart.argmax())])
        return np.asarray(times[kept])
