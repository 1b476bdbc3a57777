"""What a verification case is: curves from clayfem beside the curves that they should match."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import clayfem

from .exact.arrays import Floats

Input = dict[str, Any]


@dataclass(frozen=True)
class Curve:
    label: str
    quantity: str  # curves of one quantity share a plot
    along: Floats
    computed: Floats
    expected: Floats
    scale: float | None = None  # that errors are measured against, where it is not the peak
    only_end_counts: bool = False

    @property
    def error(self) -> float:
        misses = np.abs(self.computed - self.expected)[-1 if self.only_end_counts else 0 :]
        return float(misses.max() / (self.scale or np.abs(self.expected).max()))


@dataclass(frozen=True)
class Check:
    name: str
    title: str
    text: str
    limit: float
    curves: Callable[[Path], list[Curve]]  # given a scratch folder
    axis: str = "time factor"
    is_logarithmic: bool = True


@dataclass(frozen=True)
class Consolidation:
    """A problem, and the exact value in time of some columns of its history."""

    problem: Callable[[Path], Input]
    time_scale: float
    exact: Mapping[str, Callable[[Floats], Floats]]
    first_time_factor: float = 1e-3

    def __call__(self, folder: Path) -> list[Curve]:
        history = clayfem.run(self.problem(folder)).history
        counted = history["time_s"] >= self.first_time_factor * self.time_scale
        times = history["time_s"][counted]
        return [
            Curve(*_label(column), times / self.time_scale, history[column][counted], exact(times))
            for column, exact in self.exact.items()
        ]


def _label(column: str) -> tuple[str, str]:
    name, quantity = column.split(".")
    words, _, unit = quantity.rpartition("_")
    return name, f"{'radial displacement' if words == 'u_r' else words.replace('_', ' ')} ({unit})"
