"""One load step in time: Taylor's root-time and Casagrande's log-time constructions."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from clayfem.core.arrays import Floats
from clayfem.lab.methods.fitting import LabError, StraightLine, averaged

T50, T90 = 0.197, 0.848
TAYLOR_RATIO = 1.15
# By this many times t90, Terzaghi's curve is within 0.2 % of its end.
SECONDARY_AFTER = 3.0
LEAST_READINGS = 6
WATER_UNIT_WEIGHT = 9.81


@dataclass(frozen=True)
class LoadStep:
    time: Floats  # since the load went on
    settlement: Floats
    height: float  # at its start
    drained_faces: int
    loads: tuple[float, float] | None  # before and in the step
    void_ratio: float | None  # at its start

    @property
    def name(self) -> str:
        loads = self.loads
        return f"The step from {loads[0]:.4g} to {loads[1]:.4g} kPa" if loads else "The step"


@dataclass(frozen=True)
class Primary:
    """Primary consolidation, as one construction finds it."""

    start: float  # the settlement at which it begins
    end: float
    time: float  # t90 or t50
    time_factor: float

    def mean_height(self, step: LoadStep) -> float:
        return step.height - (self.start + self.end) / 2

    def cv(self, step: LoadStep) -> float:
        return self.time_factor * (self.mean_height(step) / step.drained_faces) ** 2 / self.time

    def mv(self, step: LoadStep) -> float | None:
        """Of primary consolidation alone, which is what drives the flow."""
        if step.loads is None:
            return None
        return (self.end - self.start) / self.mean_height(step) / abs(step.loads[1] - step.loads[0])

    def permeability(self, step: LoadStep) -> float | None:
        mv = self.mv(step)
        return None if mv is None else self.cv(step) * mv * WATER_UNIT_WEIGHT

    def terzaghi(self, time: Floats) -> Floats:
        """The settlement that this cv gives."""
        factor = self.time_factor * time / self.time
        roots = np.pi * (np.arange(20)[:, None] + 0.5)
        series = 1 - (2 / roots**2 * np.exp(-(roots**2) * factor)).sum(axis=0)
        degree = np.where(factor < 0.02, np.sqrt(4 * factor / np.pi), series)
        return np.asarray(self.start + (self.end - self.start) * degree)


@dataclass(frozen=True)
class RootTime:
    primary: Primary
    line: StraightLine  # settlement against the root of time
    flatter: StraightLine


@dataclass(frozen=True)
class LogTime:
    primary: Primary
    tangent: StraightLine  # settlement against ln(time)
    secondary: StraightLine


@dataclass(frozen=True)
class Consolidation:
    step: LoadStep
    root: RootTime
    log: LogTime | None

    @classmethod
    def of(cls, step: LoadStep) -> "Consolidation":
        root = root_time(step.time, step.settlement)
        return cls(step, root, log_time(step.time, step.settlement, root.primary.time))

    @property
    def creep(self) -> float | None:
        """Strain for a unit of ln(time), on the height at the step's start."""
        is_loading = self.step.loads is None or self.step.loads[1] > self.step.loads[0]
        if self.log is None or not is_loading:
            return None
        return max(self.log.secondary.slope, 0.0) / self.step.height

    @property
    def secondary_index(self) -> float | None:
        """C alpha: the fall in void ratio over a tenfold time."""
        if self.creep is None or self.step.void_ratio is None:
            return None
        return self.creep * math.log(10) * (1 + self.step.void_ratio)


def root_time(time: Floats, settlement: Floats) -> RootTime:
    """The straight part is taken from 10 to 55 % of the consolidation that it then gives."""
    x, y = _nodes(time, settlement)
    fine = np.linspace(x[0], x[-1], 4000)
    curve, roots = PchipInterpolator(x, y)(fine), np.exp(fine / 2)
    start, end = y[0], y[0] + 0.8 * (y[-1] - y[0])
    for _ in range(30):
        degree = (np.maximum.accumulate(y) - start) / (end - start)
        early = np.flatnonzero((degree >= 0.1) & (degree <= 0.55))
        if len(early) < 3:
            early = np.flatnonzero(degree <= 0.6)[-3:]
        if len(early) < 3:
            raise LabError(
                "too few points: under 3 readings come before 60 % consolidation. "
                "Read the dial sooner after loading."
            )
        line = StraightLine.fitted(np.exp(x[early] / 2), y[early])
        flatter = StraightLine(line.intercept, line.slope / TAYLOR_RATIO)
        above = np.flatnonzero(curve >= flatter.at(roots))
        if line.slope <= 0 or not len(above):
            raise LabError("the readings have no straight start in root time. Check the columns.")
        if above[-1] == len(fine) - 1:
            if end >= start + 2 * (y[-1] - start):
                break
            end = start + 1.3 * (end - start)
            continue
        start = line.intercept
        end = start + flatter.slope * roots[above[-1]] / 0.9
    if above[-1] == len(fine) - 1:
        raise LabError("the readings stop before 90 % consolidation. Hold the load for longer.")
    return RootTime(Primary(start, end, math.exp(fine[above[-1]]), T90), line, flatter)


def log_time(time: Floats, settlement: Floats, t90: float) -> LogTime | None:
    """None where the readings stop before secondary compression shows."""
    x, y = _nodes(time, settlement)
    late = x >= math.log(SECONDARY_AFTER * t90)
    if late.sum() < 2 or np.ptp(x[late]) < 0.4:
        return None
    secondary = StraightLine.fitted(x[late], y[late])
    curve = PchipInterpolator(x, y)
    # The steepest chord over a doubling of time stands for the tangent, and feels less noise.
    trials = np.linspace(x[0], math.log(t90), 400)
    rises = curve(trials + math.log(2)) - curve(trials)
    steepest = float(trials[rises.argmax()])
    tangent = StraightLine.through(
        steepest, float(curve(steepest)), float(rises.max()) / math.log(2)
    )
    # Early settlement doubles when time grows fourfold.
    early = np.linspace(max(x[0], math.log(t90 / 64)), max(x[0], math.log(t90 / 16)), 9)
    start = float(np.mean(2 * curve(early) - curve(early + math.log(4))))
    if secondary.slope > 0.7 * tangent.slope:
        return None
    end = float(tangent.at(tangent.meets(secondary)))
    t50 = np.interp((start + end) / 2, np.maximum.accumulate(curve(trials)), trials)
    return LogTime(Primary(start, end, math.exp(t50), T50), tangent, secondary)


def _nodes(time: Floats, settlement: Floats) -> tuple[Floats, Floats]:
    if (np.diff(time) < 0).any():
        raise LabError("time runs backward. Give one load step's readings, in their order.")
    later = time > 0
    if not later.any():
        raise LabError("no reading comes after time zero. Give the time since loading.")
    x, y = averaged(np.log(time[later]), settlement[later], 0.1)
    if len(x) < LEAST_READINGS:
        raise LabError(
            f"too few points: {len(x)} readings in time, where 6 or more are needed. "
            "Give the whole load step."
        )
    if y[-1] - y[0] <= 4 * np.median(np.maximum(-np.diff(y), 0)) + 4 * max(-np.diff(y).min(), 0):
        raise LabError("the specimen moves no more than the readings scatter. Use a larger step.")
    return x, y
