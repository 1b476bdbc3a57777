"""The virgin line and the preconsolidation stress. Throughout, x is ln(stress)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from clayfem.core.arrays import Floats
from clayfem.lab.methods.curve import CompressionCurve
from clayfem.lab.methods.fitting import LabError, StraightLine, averaged, root_mean_square

LN10 = math.log(10)
# Readings closer than this are averaged, so that a continuous record's noise has no curvature.
NODE_SPACING = 0.3
# The virgin line runs as far as the curve keeps this share of its steepest slope.
STRAIGHT_SHARE = 0.85
# A curve that begins with this share of the virgin slope shows no yield.
YIELDED_SHARE = 0.7


@dataclass(frozen=True)
class Casagrande:
    stress: float
    point: tuple[float, float]  # x and e where the curve bends most
    tangent: StraightLine
    bisector: StraightLine


@dataclass(frozen=True)
class WorkMethod:
    stress: float
    stresses: Floats
    work: Floats  # on a unit of initial volume, in kJ/m3
    before: StraightLine  # against stress
    after: StraightLine


@dataclass(frozen=True)
class Compression:
    virgin: StraightLine  # e against x
    virgin_range: tuple[float, float]  # kPa
    still_steepening: bool
    has_corner: bool
    casagrande: Casagrande | None
    work: WorkMethod | None

    @property
    def lambda_(self) -> float:
        return -self.virgin.slope

    @property
    def preconsolidation(self) -> float | None:
        """By the work (strain energy) method, which does not depend on one chosen point."""
        found = self.work or self.casagrande
        return found.stress if found else None


def interpret_compression(
    curve: CompressionCurve,
    virgin_range: tuple[float, float] | None = None,
    in_situ: float | None = None,
) -> Compression:
    x, e = np.log(curve.stress[curve.envelope]), curve.void_ratio[curve.envelope]
    nodes = averaged(x, e, NODE_SPACING)
    if len(nodes[0]) < 4:
        raise LabError(
            f"too few points: the loads span only {math.exp(x[0]):.4g} to {math.exp(x[-1]):.4g} "
            "kPa. A curve needs 4 that are each a third or more above the last."
        )
    low, high, steepening = _steepest_stretch(*nodes)
    if virgin_range:
        low, high = math.log(virgin_range[0] / 1.005), math.log(virgin_range[1] * 1.005)
    chosen = (x >= low) & (x <= high)
    if chosen.sum() < 2:
        raise LabError("fewer than 2 points of first loading lie in the virgin range. Widen it.")
    virgin = StraightLine.fitted(x[chosen], e[chosen])
    if -virgin.slope < 1e-4:
        raise LabError("the void ratio does not fall under load. Check the columns and the sign.")
    corner = _corner(x[x <= high], e[x <= high], -virgin.slope)
    if corner is not None and not virgin_range:
        chosen = (x > corner[0]) & (x <= high)
        virgin = StraightLine.fitted(x[chosen], e[chosen])
    if corner is not None and corner[0] < x[1] + 0.05 and (slope := curve.swelling_slope()):
        # Yield came within the first step, whose chord says nothing: take the slope of unloading.
        crossing = StraightLine.through(x[0], e[0], -slope).meets(virgin)
        corner = (crossing, -slope) if x[0] < crossing < corner[0] else corner
    span = math.exp(x[chosen][0]), math.exp(x[chosen][-1])
    opening = -StraightLine.fitted(nodes[0][:2], nodes[1][:2]).slope
    casagrande, work = None, None
    if corner is not None:
        point = corner[0], float(virgin.at(corner[0]))
        casagrande = _bisect(point, (corner[1] + virgin.slope) / 2, virgin)
        place = int(np.searchsorted(x, corner[0]))
        x, e = np.insert(x, place, point[0]), np.insert(e, place, point[1])
        before, after = np.isin(np.arange(len(x)), [0, place]), np.insert(chosen, place, False)
        work = _work(x, e, curve.initial_void_ratio, before, after)
    elif (
        min(opening, *-np.diff(nodes[1][:3]) / np.diff(nodes[0][:3]))
        < YIELDED_SHARE * -virgin.slope
    ):
        work = _settled_work(x, e, curve.initial_void_ratio, chosen, in_situ)
        casagrande = _casagrande(*nodes, virgin, work, float(x[chosen].mean()))
    steepening = steepening and corner is None and not virgin_range
    return Compression(virgin, span, steepening, corner is not None, casagrande, work)


def _steepest_stretch(x: Floats, e: Floats) -> tuple[float, float, bool]:
    """Its ends, and whether the test stopped before the curve had straightened."""
    # Chords span a doubling of the load, or nearly, however close the readings are.
    ends = np.searchsorted(x, x + 0.6)
    starts = np.flatnonzero(ends < len(x))
    slopes = (e[starts] - e[ends[starts]]) / (x[ends[starts]] - x[starts])
    first = last = int(slopes.argmax())
    straight = slopes >= STRAIGHT_SHARE * slopes.max()
    while first > 0 and straight[first - 1]:
        first -= 1
    while last + 1 < len(slopes) and straight[last + 1]:
        last += 1
    margin = NODE_SPACING / 2
    return x[first] - margin, x[ends[last]] + margin, first == len(slopes) - 1


def _corner(x: Floats, e: Floats, virgin_slope: float) -> tuple[float, float] | None:
    """The x of a sharp yield, and the slope just before it. Load steps seldom land on it, so it
    is found where a parabola through the earlier readings meets a line through the later ones."""
    if len(x) < 6:
        return None

    def fit(corner: float) -> tuple[float, Floats]:
        before, after = np.minimum(x - corner, 0), np.maximum(x - corner, 0)
        bend = before**2 * ((before < 0).sum() > 3)
        terms = np.column_stack([np.ones_like(x), before, bend, after])
        weights = np.linalg.lstsq(terms, e, rcond=None)[0]
        return root_mean_square(terms @ weights - e), weights

    trials = np.linspace(x[1] + 1e-6, x[-2] - 1e-6, 120)
    best = int(np.argmin([fit(trial)[0] for trial in trials]))
    bounds = float(trials[max(best - 1, 0)]), float(trials[min(best + 1, len(trials) - 1)])
    corner = float(minimize_scalar(lambda at: fit(at)[0], bounds=bounds, method="bounded").x)
    misfit, (_, before, _, after) = fit(corner)
    scatter = root_mean_square(np.diff(e, 2)) / math.sqrt(6) if np.diff(x).max() < 0.25 else 0.0
    is_sharp = -before < 0.5 * -after and -after > STRAIGHT_SHARE * virgin_slope
    if is_sharp and misfit < max(0.02 * virgin_slope, 1.5 * scatter):
        return corner, float(before)
    return None


def _casagrande(
    x: Floats, e: Floats, virgin: StraightLine, work: WorkMethod | None, virgin_middle: float
) -> Casagrande | None:
    """Curvature is that of a spline, drawn with one log cycle as long as a void ratio of 1."""
    spline = CubicSpline(x, e, bc_type="natural")
    # Bedding errors bend the curve's start, far below yield.
    lowest = max(x[0], math.log(work.stress / 5)) if work else x[0]
    trials = np.linspace(lowest, max(virgin_middle, lowest), 2000)
    curvature = -spline(trials, 2) / (1 + (LN10 * spline(trials, 1)) ** 2) ** 1.5
    at = float(trials[curvature.argmax()])
    found = _bisect((at, float(spline(at))), float(spline(at, 1)), virgin)
    return found if curvature.max() > 0 and x[0] < math.log(found.stress) < x[-1] else None


def _bisect(point: tuple[float, float], slope: float, virgin: StraightLine) -> Casagrande:
    bisector = StraightLine.through(*point, math.tan(math.atan(slope * LN10) / 2) / LN10)
    stress = math.exp(np.clip(bisector.meets(virgin), -50, 50))
    return Casagrande(stress, point, StraightLine.through(*point, slope), bisector)


def _settled_work(
    x: Floats, e: Floats, e0: float, after: np.ndarray, in_situ: float | None
) -> WorkMethod | None:
    """The first line takes the readings up to the in-situ stress, or else up to half the answer."""
    limit, work = in_situ or math.exp(x[after][0]) / 2, None
    for _ in range(10):
        before = (x <= max(math.log(limit * 1.005), x[1], x[0] + NODE_SPACING)) & (x <= x[after][0])
        work = _work(x, e, e0, before, after) if before.sum() > 1 else None
        if work is None or in_situ:
            break
        limit = work.stress / 2
    return work


def _work(
    x: Floats, e: Floats, e0: float, before: np.ndarray, after: np.ndarray
) -> WorkMethod | None:
    """Work is summed along chords that are straight in e against x, with the law's own strain."""
    stress = np.exp(x)
    steps = -np.diff(e) / (1 + e0) * np.diff(stress) / np.diff(x)
    work = np.concatenate([[0.0], np.cumsum(steps)])
    first, second = (StraightLine.fitted(stress[rows], work[rows]) for rows in (before, after))
    crossing = first.meets(second)
    if first.slope < second.slope and stress[0] < crossing < stress[-1]:
        return WorkMethod(crossing, stress, work, first, second)
    return None
