"""A compression curve, split into its loading and unloading branches."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.lab.methods.fitting import LabError

# Changes in ln(stress): one that is only a held load's drift, and one that is a real reversal.
HELD, REVERSAL = 0.01, 0.15


@dataclass(frozen=True)
class CompressionCurve:
    """Readings in the order of the test, one for each load, at stresses above zero."""

    stress: Floats  # vertical, or mean in an isotropic test
    void_ratio: Floats
    unloaded_void_ratio: float | None  # before the first load, where that is known
    mean_stress: Floats | None = None  # where it was measured

    @classmethod
    def from_readings(
        cls, stress: Floats, void_ratio: Floats, mean: Floats | None, e0: float | None
    ) -> Self:
        if (stress < 0).any():
            raise LabError("a stress is negative. Give compression as positive.")
        if (void_ratio <= 0).any():
            raise LabError("a void ratio is not above zero. Check the column, its unit and e0.")
        loaded = np.flatnonzero(stress > 0)
        kept = loaded[[end - 1 for _, end in held_loads(stress[loaded])]]
        if len(kept) < 4:
            raise LabError(
                f"too few points: {len(kept)} loads, where a curve needs 4 or more. "
                "Give the whole test."
            )
        chosen = None if mean is None else mean[kept]
        if e0 is None and stress[0] == 0:
            e0 = float(void_ratio[0])
        return cls(stress[kept], void_ratio[kept], e0, chosen)

    @property
    def initial_void_ratio(self) -> float:
        return self.unloaded_void_ratio or float(self.void_ratio[0])

    @cached_property
    def branches(self) -> list[Ints]:
        """The indices of each branch. Neighbours share the reading at which the test turns."""
        x = np.log(self.stress).tolist()
        turns, extreme, heading = [0], 0, 1.0
        for index, value in enumerate(x):
            if heading * (value - x[extreme]) >= 0:
                extreme = index
            elif abs(value - x[extreme]) > REVERSAL:
                turns.append(extreme)
                extreme, heading = index, -heading
        ends = pairwise([*turns, len(x) - 1])
        return [np.arange(first, last + 1) for first, last in ends if last > first]

    @property
    def first_loading(self) -> tuple[Floats, Floats]:
        return self.stress[self.envelope], self.void_ratio[self.envelope]

    def void_ratio_at(self, stress: float) -> float:
        """In first loading."""
        stresses, void_ratios = self.first_loading
        if stress <= 0:
            return self.initial_void_ratio
        return float(np.interp(np.log(stress), np.log(stresses), void_ratios))

    def unloadings(self) -> list[Ints]:
        return [rows for rows in self.branches if self.stress[rows[-1]] < self.stress[rows[0]]]

    def reloadings(self) -> list[Ints]:
        return [rows for rows in self.branches[1:] if self.stress[rows[-1]] > self.stress[rows[0]]]

    def swelling_slope(self, stress: Floats | None = None) -> float | None:
        """One slope of e against ln(stress) for all the unloading branches, by least squares."""
        logs, rise, run = np.log(self.stress if stress is None else stress), 0.0, 0.0
        for rows in self.unloadings():
            x = logs[rows] - logs[rows].mean()
            rise, run = rise - float(x @ self.void_ratio[rows]), run + float(x @ x)
        return rise / run if run else None

    @cached_property
    def past_stress(self) -> Floats:
        """The greatest stress of the test so far, at each reading."""
        return np.maximum.accumulate(self.stress)

    @cached_property
    def envelope(self) -> Ints:
        """The readings of first loading: the curve without its loops."""
        keep = np.diff(self.past_stress, prepend=0.0) > 0
        for rows in self.reloadings():
            # A reloading branch rejoins the virgin line only some way past the old stress.
            keep[rows] &= self.stress[rows] > 1.2 * self.past_stress[rows[0]]
        if keep.sum() < 4:
            raise LabError(
                f"too few points: {keep.sum()} in first loading, where 4 or more are needed. "
                "Give the readings in the order of the test."
            )
        first_loading = self.void_ratio[keep]
        if first_loading[-1] - first_loading.min() > 0.05 * np.ptp(first_loading):
            raise LabError(
                "the specimen swells under its greatest loads. Give the total compression at "
                "each load, not that of each step."
            )
        return np.flatnonzero(keep)


def held_loads(stress: Floats) -> list[tuple[int, int]]:
    """The rows, from and up to, over which each load stays the same."""
    values, starts = stress.tolist(), [0]
    for index, value in enumerate(values):
        if abs(value - values[starts[-1]]) > HELD * abs(values[starts[-1]]):
            starts.append(index)
    return list(pairwise([*starts, len(values)])) if values else []
