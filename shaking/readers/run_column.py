"""The ground that stands on a vertical line of a run, at one of its moments."""

from collections.abc import Mapping
from itertools import groupby, pairwise

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.postprocess.files.record import InitialGround, StagePlan
from clayfem.postprocess.frames import Frame, ResultsError
from clayfem.postprocess.quantities.snapshot import Patch, Snapshot
from clayfem.postprocess.results import Results, frames_of, record_of
from clayfem.shaking.response.column import GRAVITY
from clayfem.shaking.response.ground import Stratum


def frame_at_end(results: Results, stage: str | None) -> Frame:
    """Of a stage that the run has, or of the whole run."""
    stages = results.history["stage"]
    steps = np.arange(len(stages)) if stage is None else np.flatnonzero(stages == stage)
    is_cut_short = results.summary["status"] != "completed" and len(stages) - 1 in steps
    for frame in frames_of(results) if len(steps) and not is_cut_short else ():
        if frame.step == steps[-1]:
            return frame
    raise ResultsError("the run stopped before then. Give a time that it reached.")


def load_on(results: Results, radius: float, step: float) -> float:
    """The pressure that the run's loads put on the line, at or between rows of the history."""
    total = 0.0
    for load in record_of(results).ground.loads:
        inner, outer = np.sort(np.array(load.pieces)[:, ::2, 0]).T
        if ((inner <= radius) & (radius <= outer) & (outer > inner + 1e-9)).any():
            pressures = results.history[f"{load.name}.pressure_kPa"]
            total += float(np.interp(step, np.arange(len(pressures)), pressures))
    return total


def water_levels(results: Results, radius: float, step: float) -> dict[str, float]:
    """On the line, at or between rows of the history: the level above which each layer is moist."""
    ground, times, stages = (
        record_of(results).ground,
        results.history["time_s"],
        results.history["stage"],
    )
    before = after = ground.stages[0]
    share = 1.0
    if step:
        first = int(np.argmax(stages[1:] == stages[int(np.ceil(step))]))
        before, after = next(
            pair for pair in pairwise(ground.stages) if pair[1].name == stages[first + 1]
        )
        elapsed = float(np.interp(step, np.arange(len(times)), times) - times[first])
        share = min(elapsed / after.ramp, 1.0) if after.ramp else 1.0

    def level(plan: StagePlan, layer: str) -> float:
        r, z = np.array(plan.heads.get(layer) or plan.table or [(0.0, ground.water_table)]).T
        return float(np.interp(radius, r, z))

    return {
        name: level(before, name) + share * (level(after, name) - level(before, name))
        for name in ground.soils
    }


def strata_at(
    frame: Snapshot, radius: float, ground: InitialGround, water: Mapping[str, float]
) -> list[Stratum]:
    """Compression thins each layer, and the water that it drives out takes its mass along."""
    levels = _crossings(frame.patch, radius)
    # The top, middle and foot of each element on the line, just within it.
    z = levels[:-1, None] + np.diff(levels)[:, None] * np.array([1e-6, 0.5, 1 - 1e-6])
    values = frame.at(frame.patch.locate(np.column_stack([np.full(z.size, radius), z.ravel()])))
    owner, stress, ocr, strain = (
        values[name].reshape(*z.shape, -1) for name in ("layer", "p_eff", "ocr", "strain")
    )
    if np.isnan(stress).any():
        raise ResultsError(
            f"there is a hollow at z = {z[np.isnan(stress[..., 0])][0]:.3g} m. Give another radius."
        )
    stress, strain = (_within_layers(part, owner[:, 1, 0]) for part in (stress, strain))
    thickness = -np.diff(levels) * (1 - strain[..., 1] @ np.array([1, 4, 1]) / 6)
    volume = strain[..., :3].sum(axis=2)
    if thickness.min() <= 0 or volume.max() >= 1:
        raise ResultsError("the ground is strained by 100 % there. Check the run.")
    depths = (np.cumsum(thickness) - thickness)[:, None] + thickness[:, None] * [0, 0.5, 1]
    strata, layers = [], list(ground.soils.items())
    for number, group in groupby(range(len(z)), lambda row: int(owner[row, 1, 0])):
        rows, (name, soil) = list(group), layers[number - 1]
        wet = soil.unit_weight - ground.water_unit_weight * volume[rows]
        weight = np.where(z[rows] < water[name], wet, soil.moist_unit_weight)
        density = weight / GRAVITY / (1 - volume[rows])
        own = np.maximum.accumulate(depths[rows].ravel())
        profiles = density.ravel(), stress[rows].ravel(), np.fmax(ocr[rows], 1.0).ravel()
        strata.append(Stratum(name, soil.material, own, *profiles))
    return strata


def _within_layers(values: Floats, layers: Floats) -> Floats:
    """A node between two layers holds the mean of both, so each is extrapolated from its inside."""
    changes = np.diff(layers) != 0
    at_top, at_foot = np.append(False, changes)[:, None], np.append(changes, False)[:, None]
    top, middle, foot = values.swapaxes(0, 1)
    ends = (
        np.where(own, np.where(other, middle, 2 * middle - far), near)
        for own, other, near, far in ((at_top, at_foot, top, foot), (at_foot, at_top, foot, top))
    )
    return np.stack([next(ends), middle, next(ends)], axis=1)


def _crossings(patch: Patch, radius: float) -> Floats:
    """The z at which the line passes from element to element, top down."""
    start, end = patch.nodes[patch.edges[:, [[0, 1], [1, 2]]].reshape(-1, 2).T]
    round_off = 1e-9 * np.ptp(patch.nodes, axis=0).max()
    inner, outer = np.sort([start[:, 0], end[:, 0]], axis=0)
    met = (
        (inner - round_off <= radius) & (radius <= outer + round_off) & (outer > inner + round_off)
    )
    share = (radius - start[met, 0]) / (end[met, 0] - start[met, 0])
    z = np.sort(start[met, 1] + share * (end[met, 1] - start[met, 1]))[::-1]
    levels = z[np.diff(z, prepend=np.inf) < -1000 * round_off]
    if len(levels) < 2:
        raise ResultsError(
            f"r = {radius:g} m is outside the ground, which reaches from {inner.min():g} to "
            f"{outer.max():g} m. Give a radius within it."
        )
    return np.asarray(levels)
