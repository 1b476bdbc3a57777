"""The factor of safety of one state, and how the ground would fail."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.core.threads import serial_blas
from clayfem.fem.checks.mechanism import EDGE, MOVING
from clayfem.fem.discretization import Discretization
from clayfem.fem.safety.equations import ReducedGround
from clayfem.fem.safety.reduction import Finding, StrengthReduction
from clayfem.fem.safety.skin import Face, sand_faces
from clayfem.fem.safety.strengths import envelopes
from clayfem.fem.state import State

# Sand that would slide as a skin, or fail at a load's edge, is divided by this share of its factor.
SHORT_OF_SKIN, SHORT_OF_EDGE = 0.98, 0.7
CRUMB, MOST_CRUMBS = 2, 6  # elements, and rounds
LIMP = 0.1  # of the median strength: weaker clay gives way at an edge as sand does
SHEARING = 0.95  # of the work of a mechanism is done in the elements that count as its own


class Stability(NamedTuple):
    finding: Finding
    factor: float  # of the deep mechanism
    moves: Floats  # (nodes, 2), of any size
    shear: Floats  # (elements, 4): the shear strain of those moves, near each corner
    elements: Ints  # that do nearly all the work, and the first of them most
    layer: int  # that does most of it
    skin: Face | None  # the least safe
    crumbs: list[int]  # an element of each small wedge of limp soil that was set aside
    elastic_layers: list[int]  # that move with it or, if nothing fails, that are there
    reaches_side: bool
    cohesion: Floats  # (elements, 9): in clay, the undrained strength


def stability(discretization: Discretization, state: State) -> Stability:
    problem = discretization.problem
    strengths = envelopes(discretization, state)
    cohesion = np.concatenate([one.cohesion for one in strengths]).reshape(state.stress.shape[:2])
    faces, ceilings = sand_faces(discretization, state, strengths), np.full(len(cohesion), np.inf)
    for face in faces:
        ceilings[face.under] = np.minimum(ceilings[face.under], SHORT_OF_SKIN * face.holding)
    is_sand = problem.per_element(lambda layer: layer.soil.is_cohesionless)
    is_sand &= problem.per_element(lambda layer: bool(layer.soil.bearing_factor))
    can_fail = discretization.domain(state.absent).present & np.isfinite(cohesion).all(axis=1)
    clay = cohesion[can_fail & ~is_sand]
    is_limp = is_sand | (cohesion.min(axis=1) < LIMP * np.median(clay if len(clay) else 0.0))
    crumbs: list[int] = []
    while True:
        with serial_blas(), np.errstate(all="ignore"):
            ground = ReducedGround(discretization, state, strengths, ceilings)
            finding, factor, values = StrengthReduction(ground).limit()
        moves, (shear, work) = values[discretization.dofs.of_node], ground.shearing(values)
        order = np.argsort(-work)
        elements = order[: 1 + np.searchsorted(np.cumsum(work[order]), SHEARING * work.sum())]
        is_crumb = finding is Finding.MECHANISM and is_limp[elements].all()
        is_crumb = is_crumb and (len(elements) <= CRUMB or _is_at_edge(discretization, moves))
        if not is_crumb or len(crumbs) == MOST_CRUMBS:
            break
        crumbs.append(int(elements[0]))
        near = np.isin(problem.mesh.cells, problem.mesh.cells[elements]).any(axis=1) & is_limp
        ceilings[near] = np.minimum(ceilings[near], SHORT_OF_EDGE * factor)

    skin = min(faces, key=lambda face: face.factor, default=None)
    layer = int(np.bincount(problem.layer_of_element, work).argmax())
    is_bare_sand = is_sand[can_fail].all() and not state.load_pressures.any()
    if skin and skin.factor < factor and is_bare_sand:
        # Slides of every depth lie between the two, so the skin is the answer.
        finding, factor, layer = Finding.SKIN, skin.factor, skin.layer
    mesh, speeds = problem.mesh, np.hypot(*moves.T)
    is_moving, r = speeds >= MOVING * speeds.max(), mesh.nodes[:, 0]
    is_involved = is_moving[mesh.cells].all(axis=1) | (finding is Finding.NO_FAILURE)
    is_elastic = discretization.domain(state.absent).present & ~can_fail
    # The line r = 0 is a line of symmetry.
    is_side = (np.minimum(r - r.min(), r.max() - r) <= mesh.round_off) & (abs(r) > mesh.round_off)
    return Stability(
        finding, factor, moves, shear, elements, layer, skin,
        crumbs=crumbs,
        elastic_layers=np.unique(problem.layer_of_element[is_elastic & is_involved]).tolist(),
        reaches_side=finding is Finding.MECHANISM and bool((is_moving & is_side).any()),
        cohesion=cohesion,
    )  # fmt: skip


def _is_at_edge(discretization: Discretization, moves: Floats) -> bool:
    """Whether this mechanism takes no more than a small part of a load, at its edge."""
    mesh, speeds = discretization.mesh, np.hypot(*moves.T)
    moving = mesh.nodes[speeds > MOVING * speeds.max()]
    for load in discretization.problem.loads:
        nodes = mesh.nodes[mesh.sides[load.sides]].reshape(-1, 2)
        ends = nodes[[nodes[:, 0].argmin(), nodes[:, 0].argmax()]]
        reach = np.abs(moving - ends[:, None]).max(axis=(1, 2)).min()
        if reach < EDGE * np.ptp(ends[:, 0]):
            return True
    return False
