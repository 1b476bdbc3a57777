"""Where to run next, and what the runs so far say. It knows nothing of the analysis.

A scan of the range is followed by bracketing. Each round splits every interval that holds a change
of verdict, or may hide one. The rounds do not depend on the number of workers.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clayfem.studies.variables import Distribution

SCAN = 5
# Interpolation may fall this many steps behind bisection, as in the ITP method.
SPARE_STEPS = 4
# A turn in a response counts if it is this share of its limit, or of its range: less may be due to
# the mesh or the time steps. Around a turn, the scan's intervals are halved this many times.
NOISE, TURN_DEPTH = 0.01, 3
STOP = -1  # stands for the run's stopping, among the numbers of the requirements


class DesignRun(NamedTuple):
    value: float
    margins: tuple[float, ...] | None  # by which each requirement is met; None if the run stopped
    depth: int = 0  # the splits that led to it

    @property
    def misses(self) -> set[int]:
        if self.margins is None:
            return {STOP}
        return {number for number, margin in enumerate(self.margins) if margin < 0}


class Crossing(NamedTuple):
    """Two runs side by side, of which one meets every requirement."""

    inside: DesignRun
    outside: DesignRun

    @property
    def cause(self) -> int:
        return min(self.outside.misses)


@dataclass
class Bracketing:
    span: Distribution
    tolerance: float
    limits: list[float]  # of the requirements
    runs: list[DesignRun]  # in the order of their values

    def precision(self, value: float) -> float:
        """A share of the value; but of the range for a level, whose zero means nothing."""
        width = self.span.unscaled(self.span.high) - self.span.unscaled(self.span.low)
        least = 0.0 if self.span.is_log else 0.01 * width
        return self.tolerance * min(max(abs(value), least), width)

    def wanted(self) -> list[tuple[float, int]]:
        """The value and the depth of each run of the next round. None is left at the end."""
        if not self.runs:
            places = np.linspace(self.span.low, self.span.high, SCAN).tolist()
            return [(self.span.unscaled(place), 0) for place in places]
        turns, found = set(self._turns()), []
        for low, high in pairwise(self.runs):
            depth = max(low.depth, high.depth) + 1
            if high.value - low.value <= min(map(self.precision, (low.value, high.value))):
                continue
            # Two runs that fail for different reasons may have a good value between them.
            if (low.misses or high.misses) and not low.misses & high.misses:
                found.append((self._split(low, high, depth), depth))
            elif depth <= TURN_DEPTH and turns & {low, high}:
                found.append((self.span.unscaled(sum(self._places(low, high)) / 2), depth))
        return found

    def crossings(self) -> list[Crossing]:
        return [
            Crossing(high, low) if low.misses else Crossing(low, high)
            for low, high in pairwise(self.runs)
            if bool(low.misses) != bool(high.misses)
        ]

    def ranges(self) -> list[tuple[float, float]]:
        """Those in which every run meets the requirements."""
        edges = np.flatnonzero(np.diff([0, *(not run.misses for run in self.runs), 0]))
        return [(self.runs[a].value, self.runs[b - 1].value) for a, b in edges.reshape(-1, 2)]

    def not_monotonic(self) -> list[int]:
        """The requirements whose response both rises and falls; and STOP, likewise."""
        stops = [run.margins is None for run in self.runs]
        found = [STOP] if np.count_nonzero(np.diff(stops)) > 1 else []
        for number in range(len(self.limits)):
            _, margins, noise = self._response(number)
            rise = max(np.subtract(margins, np.minimum.accumulate(margins)), default=0.0)
            fall = max(np.maximum.accumulate(margins) - margins, default=0.0)
            if min(rise, fall) > noise or np.count_nonzero(np.diff(np.less(margins, 0))) > 1:
                found.append(number)
        return found

    def _response(self, number: int) -> tuple[list[DesignRun], list[float], float]:
        """The runs that have a finite margin, those margins, and their noise."""
        runs = [run for run in self.runs if run.margins and math.isfinite(run.margins[number])]
        margins = [run.margins[number] for run in runs if run.margins]
        return runs, margins, NOISE * max(abs(self.limits[number]), np.ptp(margins or [0.0]))

    def _turns(self) -> Iterator[DesignRun]:
        """The runs at which a response comes towards its limit, and turns away again."""
        for number in self.not_monotonic():
            runs, margins, _ = self._response(number) if number != STOP else ([], [], 0.0)
            for index in range(1, len(runs) - 1):
                before, own, after = np.sign(margins[index]) * np.array(margins[index - 1 :][:3])
                if own < min(before, after):
                    yield runs[index]

    def _places(self, *runs: DesignRun) -> list[float]:
        return [self.span.scaled(run.value) for run in runs]

    def _split(self, low: DesignRun, high: DesignRun, depth: int) -> float:
        start, end = self._places(low, high)
        # The requirements seem to be met from the last root of the one to the first of the other.
        first, last = ([self._root(n, low, high) for n in run.misses] for run in (low, high))
        place = (start + end) / 2
        if not np.isnan([*first, *last]).any():
            place = float(np.mean([*sorted(first)[-1:], *sorted(last)[:1]]))
        widest = (self.span.high - self.span.low) / (SCAN - 1) * 2.0 ** (SPARE_STEPS - depth)
        widest = max(widest, (end - start) / 2)
        value = self.span.unscaled(min(max(place, end - widest), start + widest))
        # Beside an earlier run, a step just over the root closes the bracket.
        step = 0.4 * self.precision(value)
        if min(value - low.value, high.value - value) < step:
            value += step if value - low.value < high.value - value else -step
        return value

    def _root(self, number: int, low: DesignRun, high: DesignRun) -> float:
        """Where a margin is zero between two runs, by a monotone cubic. NaN if it is not known."""
        from scipy.interpolate import PchipInterpolator

        runs, margins, _ = self._response(number) if number != STOP else ([], [], 0.0)
        if low not in runs or high not in runs:
            return math.nan
        start, end = self._places(low, high)
        roots = PchipInterpolator(self._places(*runs), margins).roots(extrapolate=False)
        return float(next(iter(roots[(roots >= start) & (roots <= end)]), math.nan))
