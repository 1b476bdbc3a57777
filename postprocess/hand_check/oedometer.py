"""The final settlement by the oedometer method, as a sum over sublayers."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.initial.overburden import vertical_stress
from clayfem.fem.problem import Layer, Problem
from clayfem.postprocess.files.record import HandCheck, Sublayer
from clayfem.postprocess.hand_check.compression import compress, creep_at_rest, creep_strain
from clayfem.postprocess.hand_check.loading import Loading, NotApplicableError

# Depths within a layer at which the strain is surveyed: closest at the top, where it varies most.
_SURVEY = np.linspace(0, 1, 121) ** 3
# A sublayer is halved until the strain at its middle errs by less than this share of the whole.
_TOLERANCE, _MOST_HALVINGS = 2.5e-4, 12
_MOST_TRIALS = 40  # of how far the ground sinks


def planned_durations(problem: Problem) -> list[float]:
    """A stage that waits for a condition counts for no longer than its changes take."""
    return [
        max([stage.ramp, *(one.table[-1][0] for one in stage.targets.values() if one.table)])
        if stage.until
        else stage.duration
        for stage in problem.stages
    ]


def oedometer_method(discretization: Discretization, loading: Loading) -> HandCheck:
    """Raises NotApplicableError."""
    problem, strata = discretization.problem, list(loading.vertical.strata())
    if problem.large_strain:
        _let_sink(problem, loading)
    surveys = []
    for layer, top, bottom in strata:
        levels = top + (bottom - top) * _SURVEY
        columns = _columns(problem, loading, layer, levels, is_survey=True)
        surveys.append((levels, np.array([columns["settlement_m"], columns["creep_m"]])))
    tolerance = _TOLERANCE * sum(np.abs(parts).sum() for _, parts in surveys)
    sublayers = []
    for (layer, top, bottom), survey in zip(strata, surveys, strict=True):
        levels = np.array([top, *_bottoms(top, bottom, *survey, tolerance)])
        columns = _columns(problem, loading, layer, levels)
        for row in np.column_stack(list(columns.values())).tolist():
            sublayers.append(Sublayer(layer=layer.name, **dict(zip(columns, row, strict=True))))
    return HandCheck(r_m=loading.r, time_s=float(loading.times[-1]), sublayers=sublayers)


def _let_sink(problem: Problem, loading: Loading) -> None:
    """Tell the loading how far the ground sinks, and each top-up that it has not been told."""
    for count, (stage, column) in enumerate(zip(problem.stages, loading.columns, strict=True), 1):
        placed = {problem.layers[number].name for number in stage.place} - loading.top_ups.keys()
        if lifts := [one.name for one in column.layers if one.to_level and one.name in placed]:
            _settle(problem, loading, count, lifts[0])
    _settle(problem, loading, len(problem.stages), None)


def _settle(problem: Problem, loading: Loading, stages: int, topped_up: str | None) -> None:
    """Find the settlement after these stages that agrees with its own change of weight."""
    strata = []
    for layer, top, bottom in list(loading.vertical.strata())[::-1]:
        levels = top + (bottom - top) * _SURVEY[::-1]
        points = loading.vertical.points((levels[:-1] + levels[1:]) / 2)
        start = layer.overburden(vertical_stress(problem, points), *points.T)
        strata.append((layer, levels, start))
    z = np.concatenate([levels[1:] for _, levels, _ in strata])
    loading.trough = np.array([np.r_[strata[0][1][0], z], np.zeros(len(z) + 1)])
    earlier = sum(loading.top_ups.get(one.name, 0) for one in loading.columns[stages - 1].layers)
    settlement, share, last = loading.trough[1, 1:], 0.5, None
    for _ in range(_MOST_TRIALS):
        if topped_up:
            loading.top_ups[topped_up] = max(settlement[-1] - earlier, 0.0)
        parts = []
        for layer, levels, start in strata:
            stresses = start.vertical + loading.stresses(start.z, stages)
            strain = compress(layer, start, stresses.max(axis=0), stresses[-1]).strain
            parts.append(strain * np.diff(levels))
        miss = np.cumsum(np.concatenate(parts)) - settlement
        if np.abs(miss).max() <= _TOLERANCE * np.abs(settlement).max() + 1e-12:
            return
        if last is not None:  # Aitken's relaxation
            change = miss - last
            share = float(np.clip(-share * (last @ change) / (change @ change), 0.01, 5))
        settlement += share * (last := miss)
    raise NotApplicableError("the ground sinks as fast as fill is added to it.")


def _columns(
    problem: Problem, loading: Loading, layer: Layer, levels: Floats, *, is_survey: bool = False
) -> dict[str, Floats]:
    """The table of the sublayers between these levels, from the values at their middles."""
    z, thickness = (levels[:-1] + levels[1:]) / 2, -np.diff(levels)
    points = loading.vertical.points(z)
    at_rest = vertical_stress(problem, points)
    start, added = layer.overburden(at_rest, *points.T), loading.stresses(z)
    greatest, final = at_rest + added.max(axis=0), at_rest + added[-1]
    strain, constants = compress(layer, start, greatest, final)
    columns = {
        "top_m": levels[:-1].round(9) + 0.0,
        "bottom_m": levels[1:].round(9) + 0.0,
        "initial_kPa": at_rest,
        **({} if "modulus_kPa" in constants else {"yield_kPa": start.past_vertical}),
        "greatest_kPa": greatest,
        "final_kPa": final,
        **({"sinking_kPa": loading.sinking(z)[-1]} if problem.large_strain else {}),
        **constants,
        "settlement_m": thickness * strain,
        "creep_m": thickness * creep_strain(layer, start, loading.times, at_rest + added),
    }
    if is_survey:
        return columns
    if not np.allclose(greatest, alone := np.maximum(at_rest, final)):
        strain = compress(layer, start, alone, final).strain
    return columns | {
        "creep_without_load_m": thickness * creep_at_rest(layer, start, float(loading.times[-1])),
        "final_load_alone_m": thickness * strain,
    }


def _bottoms(
    top: float, bottom: float, levels: Floats, parts: Floats, tolerance: float
) -> Sequence[float]:
    """Of sublayers that are as few as will do. `parts` is what settles between the `levels`."""
    middles, sums = (levels[:-1] + levels[1:]) / 2, np.cumsum(np.insert(parts, 0, 0, 1), axis=1)
    strains = parts / -np.diff(levels)

    def error(upper: float, lower: float) -> float:
        return sum(
            abs(
                np.diff(np.interp([-upper, -lower], -levels, whole))[0]
                - (upper - lower) * np.interp(-(upper + lower) / 2, -middles, strain)
            )
            for whole, strain in zip(sums, strains, strict=True)
        )

    cuts = [top, bottom]
    for _ in range(_MOST_HALVINGS):
        halves = [sum(pair) / 2 for pair in pairwise(cuts) if error(*pair) > tolerance]
        if not halves:
            break
        cuts = sorted([*cuts, *halves], reverse=True)
    return cuts[1:]
