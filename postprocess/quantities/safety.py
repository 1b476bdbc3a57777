"""Factors of safety, as the record and the summary hold them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.layout import CORNERS
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.problem import Problem, point_text
from clayfem.fem.safety.reduction import LEAST, Finding
from clayfem.fem.safety.stability import Stability
from clayfem.fem.safety.strengths import is_undrained
from clayfem.fem.stages.moments import Moment
from clayfem.fem.state import State
from clayfem.models.strength import strength_in_place
from clayfem.postprocess.files.record import Mechanism, Point, SafetyCheck
from clayfem.postprocess.hand_check.vertical import Vertical
from clayfem.postprocess.quantities.ground import lines_of_interest
from clayfem.postprocess.quantities.snapshot import Patch

SAFETY = "safety.factor"
FAINTEST = 0.04  # of the shear strain that is drawn, as a share of that in the band
FEWEST_ELEMENTS = 30  # With half as many, the factor of an upright cut is a tenth too high.
AMPLE = 5.0  # A factor above this needs no warning that it may be somewhat too high.
MOST_ARROWS = 14  # across a mechanism


def safety_check(
    discretization: Discretization, state: State, stage: str, moment: Moment, found: Stability
) -> SafetyCheck:
    problem, skin = discretization.problem, found.skin
    check = SafetyCheck(
        stage=stage,
        moment=moment.value,
        time_s=state.time,
        factor=found.factor,
        finding=found.finding.value,
        skin_factor=skin and skin.factor,
        skin_layer=skin and problem.layers[skin.layer].name,
        crumbs=[discretization.element_text(element) for element in found.crumbs],
        elastic_layers=[problem.layers[number].name for number in found.elastic_layers],
        reaches_side=found.reaches_side,
        strengths=_profiles(discretization, found.cohesion),
    )
    if found.finding is not Finding.MECHANISM:
        return check
    middle = discretization.geometry.positions[found.elements].mean(axis=(0, 1))
    place = {"layer": problem.layers[found.layer].name, "r_m": middle[0], "z_m": middle[1]}
    drawn = {"elements": len(found.elements), "mechanism": _mechanism(discretization, state, found)}
    sheared = (problem.layers[n] for n in np.unique(problem.layer_of_element[found.elements]))
    bonded = [layer.name for layer in sheared if getattr(layer.soil, "bonding", None)]
    return check.model_copy(update=place | drawn | {"bonded_layers": bonded})


def strengths_at_rest(discretization: Discretization) -> dict[str, list[Point]]:
    problem, initial = discretization.problem, discretization.initial
    strengths = np.full((len(initial.stress), POINTS), np.inf)
    crossed = [line.elements for line in _lines(problem).values()]
    for layer, law_state in zip(problem.layers, initial.law_states, strict=True):
        own = np.flatnonzero(np.isin(layer.elements, np.concatenate(crossed)))
        if len(own) and is_undrained(layer):
            states = law_state.reshape(len(layer.elements), POINTS, -1)[own]
            stress = initial.stress[layer.elements[own]].reshape(-1, 4)
            found = strength_in_place(layer.law, stress, states.reshape(len(stress), -1))
            strengths[layer.elements[own]] = found.reshape(len(own), -1)
    return _profiles(discretization, strengths)


def factor_text(check: SafetyCheck) -> str:
    """Rounded down, so that what does not stand never shows as 1.00."""
    if check.finding == Finding.NO_FAILURE.value:
        return "cannot fail"
    if check.finding == Finding.NO_BALANCE.value:
        return f"under {LEAST:g}"
    words = "at least " * (check.finding == Finding.AT_LEAST.value)
    return words + two_decimals(check.factor)


def two_decimals(factor: float) -> str:
    return f"{min(factor, 0.99) if factor < 1 else factor:.2f}"


def mechanism_text(check: SafetyCheck) -> str:
    parts = [f'shearing mostly in "{check.layer}"'] if check.layer else []
    if check.finding == Finding.NO_FAILURE.value:
        parts.append(f"it stands with its strength divided by {check.factor:g}")
    if check.skin_factor is not None:
        parts.append(f'a skin slide in "{check.skin_layer}" has {two_decimals(check.skin_factor)}')
    return "; ".join(parts)


def safety_summary(checks: Sequence[SafetyCheck]) -> list[dict[str, Any]]:
    keys = {"stage", "time_s", "factor", "moment", "finding", "layer", "r_m", "z_m"}
    return [
        check.model_dump(include=keys | {"skin_factor", "skin_layer"})
        | {"factor": None if check.finding == Finding.NO_FAILURE.value else check.factor}
        for check in checks
    ]


def safety_warnings(checks: Sequence[SafetyCheck]) -> Iterator[str]:
    """Each kind is told once, at its least factor."""
    told: dict[str, str] = {}
    for check in sorted(checks, key=lambda one: min(one.factor, one.skin_factor or math.inf)):
        for kind, text in _doubts(check):
            told.setdefault(kind, f'safety: in stage "{check.stage}" ({check.moment}), {text}')
    yield from told.values()


def _doubts(check: SafetyCheck) -> Iterator[tuple[str, str]]:
    factor, has_failed = factor_text(check), check.moment == Moment.FAILED.value
    if check.factor < 1 and not has_failed:
        yield "unsafe", (
            f"the factor of safety is {factor}: the ground does not stand if it fails with no time "
            "to drain. Do not rely on the run's movements. Lower the load, flatten the slope, or "
            "wait longer before it."
        )  # fmt: skip
    if check.factor >= 1 and has_failed:
        yield "disagrees", (
            f"the run gave way, though strength reduction gives {factor}. The run feels what the "
            "factor leaves out: soil that dilates little or softens, creep, drainage, and "
            "strengths other than in simple shear. Take the ground as having failed."
        )  # fmt: skip
    if check.skin_factor is not None and check.skin_factor < 1:
        yield "skin", (
            f'the face of "{check.skin_layer}" slides as a skin, at a factor of '
            f"{two_decimals(check.skin_factor)}. Flatten it."
        )  # fmt: skip
    if check.finding == Finding.AT_LEAST.value:
        yield "unfinished", (
            f"no mechanism formed within the steps allowed, so the factor is {factor}, and may be "
            "much more. Try another mesh."
        )  # fmt: skip
    is_coarse = check.elements < FEWEST_ELEMENTS and check.factor < AMPLE
    if is_coarse and check.r_m is not None and check.z_m is not None:
        yield "local", (
            f"the mechanism takes in only {check.elements} elements, near "
            f"{point_text(np.array([check.r_m, check.z_m]))}. Its factor may be 5 % too high, or "
            "more, and a local one may hide a deeper one. Set mesh.refine = 1, or run converge."
        )  # fmt: skip
    if check.elastic_layers:
        yield "elastic", (
            f'"{check.elastic_layers[0]}" is elastic, so no mechanism can pass through it, and the '
            "ground may be far less safe than it seems. Give it a law that has a strength."
        )  # fmt: skip
    if check.bonded_layers:
        yield "bonded", (
            f'the factor takes the peak strength of "{check.bonded_layers[0]}" everywhere at once. '
            "Bonded clay fails progressively, and can give way under a fifth less. Run it to a "
            "higher load to see."
        )  # fmt: skip
    if check.reaches_side and check.factor < AMPLE:
        yield "side", (
            "the mechanism reaches a side of the model. Unless that is a line of symmetry, the "
            "factor is too high. Widen the model."
        )  # fmt: skip
    if check.crumbs:
        yield "crumb", (
            f"soil with next to no strength crumbles first near {check.crumbs[0]}, as at the edge "
            "of a load. That is left out of the factor, which is for the ground as a whole."
        )  # fmt: skip


def _lines(problem: Problem) -> dict[str, Vertical]:
    places = zip(("centre", "edge"), lines_of_interest(problem), strict=True)
    return {name: Vertical(problem, r, ~problem.is_fill) for name, r in places}


def _profiles(discretization: Discretization, strengths: Floats) -> dict[str, list[Point]]:
    """The strength and the level, from a plane fitted to each element of clay on a vertical."""
    problem, profiles = discretization.problem, {}
    is_clay = problem.per_element(is_undrained) & np.isfinite(strengths).all(axis=1)
    for name, line in _lines(problem).items():
        if (shown := is_clay[line.elements]).any():
            z, own = ((line.tops + line.bottoms) / 2)[shown], line.elements[shown]
            offsets = discretization.geometry.positions[own] - line.points(z)[:, None]
            fit = np.linalg.pinv(np.insert(offsets, 0, 1.0, axis=2))[:, 0]
            profiles[name] = list(
                zip((fit * strengths[own]).sum(axis=1).tolist(), z.tolist(), strict=True)
            )
    return profiles


def _mechanism(discretization: Discretization, state: State, found: Stability) -> Mechanism:
    problem, mesh = discretization.problem, discretization.moved_mesh(state)
    outlines, is_triangle = mesh.nodes[mesh.cells], mesh.is_triangle
    # The part of each element that lies at each of its corners.
    middles = np.where(is_triangle[:, None], outlines[:, :3].mean(1), outlines[:, :4].mean(1))
    before = np.where(
        is_triangle[:, None, None], outlines[:, [6, 4, 5, 7]], outlines[:, [7, 4, 5, 6]]
    )
    middles = middles[:, None].repeat(CORNERS, axis=1)
    pieces = np.stack([outlines[:, :4], outlines[:, 4:], middles, before], axis=2)
    shares = np.minimum(found.shear / np.percentile(found.shear[found.elements], 85), 1.0)
    is_drawn = shares > FAINTEST

    used = np.unique(mesh.cells[problem.present_elements(state.absent)])
    speeds = np.hypot(*found.moves[used].T)
    usual = np.median(speeds[speeds > 0.05 * speeds.max()])
    moving = used[speeds > 0.2 * usual]
    spacing = np.ptp(mesh.nodes[moving], axis=0).max() / MOST_ARROWS or mesh.round_off
    places = mesh.nodes[moving] / spacing
    moving = moving[np.argsort(np.abs(places - places.round()).sum(axis=1))]
    moving = moving[np.unique((mesh.nodes[moving] / spacing).round(), axis=0, return_index=True)[1]]
    moves = found.moves[moving]
    moves = 0.6 * spacing * moves / np.maximum(np.hypot(*moves.T) / 1.5, usual)[:, None]
    return Mechanism(
        layers={
            layer.name: [
                mesh.nodes[loop].round(4).tolist()
                for loop in Patch(mesh.nodes, mesh.cells[layer.elements]).loops()
            ]
            for number, layer in enumerate(problem.layers)
            if number not in state.absent
        },
        pieces=pieces[is_drawn].round(4).tolist(),
        shear=shares[is_drawn].round(2).tolist(),
        arrows=np.stack([mesh.nodes[moving], moves], axis=1).round(4).tolist(),
    )
