"""Warnings about the ways in which water leaves the ground."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.checks.increment import largest_principal
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.drain_field import covers
from clayfem.fem.equations.drainage import Drainage
from clayfem.fem.equations.moduli import ElementModuli
from clayfem.fem.problem import point_text
from clayfem.fem.stages.load_path import LoadPath
from clayfem.fem.state import State

# An excess pressure under this share of the largest change in stress, or under this in kPa, is nil.
LEAST_SHARE, LEAST_PRESSURE = 0.01, 0.1
# The elements beside a drain give up some water in no time. As a share of the water that has left,
# this much makes that a tenth too large; as a share of all the water at stake, it is worth a word.
OF_WATER_LOST, OF_WATER_AT_STAKE = 0.25, 0.024


def outlet_conflicts(discretization: Discretization) -> Iterator[str]:
    """Where a drain or a field does not act as its table says. Each is told once."""
    problem, told = discretization.problem, set()
    for number, stage in enumerate(problem.stages, 1):
        if number == 1 or stage.drains or stage.heads or stage.place or stage.remove:
            if not any(setting.pressure for setting in problem.settings(number)):
                continue
            for outlets, text in _conflicts(discretization, number):
                if outlets not in told:
                    told.add(outlets)
                    yield f"{stage.key}: {text}"


def buried_fills(discretization: Discretization) -> Iterator[str]:
    problem = discretization.problem
    for number, stage in enumerate(problem.stages, 1):
        if all(problem.layers[layer].drains_freely for layer in stage.place):
            continue
        absent = problem.absent_layers(number)
        for body in discretization.domain(absent).buried_fills:
            if not Drainage(discretization, absent, problem.settings(number)).outlets_in(body):
                yield (
                    f"{stage.key}: the free-draining fill at "
                    f"{discretization.element_text(body.elements[-1])} is buried with no way out "
                    "for its water, yet it is taken to be dry and drains the ground around it. "
                    "Give it a permeability, or a [[drain]] if it has an outlet."
                )
                return


def _conflicts(
    discretization: Discretization, stages: int
) -> Iterator[tuple[tuple[int, ...], str]]:
    problem, settings = discretization.problem, discretization.problem.settings(stages)
    drainage = Drainage(
        discretization, problem.absent_layers(stages), settings, problem.water_after(stages)
    )
    names = [f'"{one.name}"' for one in problem.drains] + [
        f'"{one.name}"' for one in problem.drain_fields
    ]
    acting = sorted(
        (number for number, setting in enumerate(settings) if setting.is_open),
        key=lambda number: (settings[number].pressure, names[number]),
    )
    for low, high in combinations(acting, 2):
        vacuum, other = settings[low].pressure, settings[high].pressure
        if vacuum == other:
            continue
        pair = f"the drains {names[low]} ({vacuum:g} kPa) and {names[high]} ({other:g} kPa)"
        if vacuum < 0 and len(met := _met_by_field(discretization, drainage, low, high)):
            yield (
                (low, high),
                f"{pair} meet, as at {point_text(met[0])}, but the field keeps its own pressure, "
                "and so feeds water to the vacuum. If the vacuum reaches down its drains, give "
                f"{names[high]} the same pressure in the stage's drains.",
            )
        elif len(shared := _overlap(discretization, drainage, low, high)):
            yield (
                (low, high),
                f"{pair} overlap, as at {point_text(shared[0])}. The lower pressure holds there. "
                "To avoid the overlap, give them ranges that only meet, or one pressure.",
            )
    on_dry_fill = np.unique(discretization.corners[drainage.domain.dry])
    for number, drain in enumerate(problem.drains):
        is_idle = not drainage.holds[number].any() and np.isin(drain.nodes, on_dry_fill).any()
        if number in acting and settings[number].pressure and is_idle:
            yield (
                (number,),
                f"the drain {names[number]} lies on free-draining fill, which is dry, so its "
                'pressure acts on nothing. Put it on "top", or give the fill a permeability.',
            )
    for body in drainage.domain.free_draining_bodies:
        for number in drainage.outlets_in(body):
            if drainage.has_head[body.corners].any():
                if settings[number].pressure:
                    yield (
                        (number,),
                        f"the pressure of {names[number]} does not act on the ground at "
                        f"{discretization.element_text(body.elements[0])}, where a head holds. "
                        "To pump that ground, lower its head.",
                    )
                continue
            if number < len(problem.drains) or settings[number].pressure >= 0:
                continue
            width = np.ptp(problem.drain_fields[number - len(problem.drains)].r)
            if body.reaches_far_side and width < problem.mesh.extent[0] - problem.mesh.round_off:
                yield (
                    (number,),
                    f"the vacuum of {names[number]} spreads through all of the free-draining "
                    f"ground at {discretization.element_text(body.elements[0])}, to the far side "
                    "of the model, as if that were sealed. To let it leak, give that ground a "
                    'permeability and a [[drain]] on "side".',
                )


def _overlap(discretization: Discretization, drainage: Drainage, *pair: int) -> Floats:
    """The points at which two outlets both act."""
    problem, holds = discretization.problem, drainage.holds[list(pair)]
    for fields, points in drainage.field_parts:
        among = points & drainage.domain.wet[:, None]
        if np.isin(pair, len(problem.drains) + fields).all() and among.any():
            return discretization.geometry.positions[among]
    shared = np.flatnonzero(holds.all(axis=0))
    # Drains that lie end to end share a corner, and do not overlap.
    return problem.mesh.nodes[shared if len(shared) >= min(2, *holds.sum(axis=1)) else shared[:0]]


def _met_by_field(
    discretization: Discretization, drainage: Drainage, drain: int, field: int
) -> Floats:
    """The corners that a boundary drain holds across a field's drains. Else none."""
    problem, slack = discretization.problem, discretization.mesh.round_off
    corners = problem.mesh.nodes[np.flatnonzero(drainage.holds[drain])]
    if not drain < len(problem.drains) <= field:
        return corners[:0]
    own, shift = problem.drain_fields[field - len(problem.drains)], np.array([0.0, slack])
    met = corners[covers(own, corners - shift) | covers(own, corners + shift)]
    return met if len(met) and np.ptp(met[:, 0]) > slack else met[:0]


def drainage_doubts(
    discretization: Discretization, path: LoadPath, state: State, moduli: ElementModuli
) -> Iterator[tuple[str, str]]:
    """Of a state whose time the user asked for: each doubt's fixed words, and its whole text."""
    stage = discretization.problem.stages[state.stage]
    excess = state.values[discretization.dofs.pressures]
    drainage, nodes = path.drainage, discretization.mesh.nodes
    # Ground that has no permeability is sealed on purpose.
    permeable = drainage.domain.consolidating & discretization.permeability.any(axis=1)
    trapped = np.abs(excess) * (discretization.node_volumes(permeable) > 0) * ~drainage.reached()
    change = np.abs(state.stress - discretization.initial.stress)[drainage.domain.present].max()
    if trapped.max() > max(LEAST_SHARE * change, LEAST_PRESSURE):
        words, corner = "has no way to drain", trapped.argmax()
        yield (
            words,
            f"{stage.key}: the ground at {point_text(nodes[corner])} {words}, so it keeps an "
            f"excess pore pressure of {excess[corner]:.3g} kPa however long the stage lasts. A "
            "boundary is sealed unless an open [[drain]] names it, and so is a surface that "
            "digging or the removal of fill lays bare. Add a drain, unless that is meant.",
        )
    lost = abs(float(drainage.domain.volume_loss @ state.values))
    notable = OF_WATER_AT_STAKE * state.balance.water_scale
    if state.time in discretization.problem.output_times:
        # However small, this movement was asked for. Undrained shear may yet be most of it.
        sizes = largest_principal(discretization.element_means(state.strain))
        notable = min(notable, OF_WATER_LOST * float(discretization.element_volumes @ sizes))
    enough = max(OF_WATER_LOST * lost, notable)
    early = _lost_at_once(discretization, drainage, excess - path.steady_pressures(state), moduli)
    if early.sum() > enough > 0:
        words, element = "the mesh is too coarse", int(early.argmax())
        yield (
            words,
            f"{stage.key}: {words} for a time as early as {state.time:.4g} s. Half of each "
            f"element beside a drain, as at {discretization.element_text(element)}, drains at "
            "once, which overstates the consolidation so far. Use thinner elements there (by "
            "mesh.refine or mesh.coarseness), or rely on later times only.",
        )


def _lost_at_once(
    discretization: Discretization, drainage: Drainage, excess: Floats, moduli: ElementModuli
) -> Floats:
    """The water that each element would still hold, had its drained corners the others' excess."""
    volumes, held = discretization.corner_volumes, drainage.drained[discretization.corners]
    free = (volumes * ~held).sum(axis=1)
    inside = np.abs((volumes * ~held * excess[discretization.corners]).sum(axis=1))
    mean = inside / np.where(free > 0, free, np.inf)
    early = drainage.domain.consolidating * (volumes * held).sum(axis=1) * mean / moduli.modulus
    return np.asarray(early)
