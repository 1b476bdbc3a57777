"""The faces of soil with no cohesion, which slide as a skin at tan(phi') / tan(slope).

A mesh shows such a slide badly, and it would hide every deeper mechanism. So it is found in closed
form, and the soil under the face keeps just enough friction to hold it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.state import State
from clayfem.models.law import Envelope

# A cohesion under this share of the weight of the face's height holds no more than a skin.
TOKEN_COHESION = 0.005
GENTLEST = 0.02  # of the slopes that count as faces


class Face(NamedTuple):
    factor: float
    layer: int  # in which it is least
    holding: float  # the most that the soil's strength can be divided by, under its flow rule
    under: Mask  # the elements between the face and the level of its toe


def sand_faces(
    discretization: Discretization, state: State, envelopes: Sequence[Envelope]
) -> list[Face]:
    problem, mesh = discretization.problem, discretization.mesh
    sides = mesh.outline(problem.present_elements(state.absent))
    # A support, a load or a surcharge holds the skin.
    sides = sides[~(problem.fixed[:, 0] | problem.fixed[:, 1])[mesh.sides[sides]].all(axis=1)]
    for load, pressure in zip(problem.loads, state.load_pressures, strict=True):
        sides = np.setdiff1d(sides, load.sides if pressure > 0 else sides[:0])
    if problem.surcharge:
        sides = np.setdiff1d(sides, mesh.outline(~problem.is_fill))
    friction = np.array([one.friction for one in envelopes])[problem.layer_of_element]
    cohesion = np.concatenate([one.cohesion for one in envelopes]).reshape(len(friction), -1)
    cohesion = cohesion.min(axis=1)
    run, rise = np.ptp(mesh.nodes[mesh.sides[sides]], axis=1).T
    sides = sides[(rise > GENTLEST * run) & (run > mesh.round_off) & (friction[sides // 4] > 0)]
    sides = sides[np.argsort(mesh.nodes[mesh.sides[sides, 2], 0])]

    faces, (r, z) = [], mesh.nodes[mesh.cells].mean(axis=1).T
    spans = np.sort(mesh.nodes[mesh.sides[sides, :2], 0], axis=1)
    moved = discretization.moved_mesh(state).nodes
    weights = problem.per_element(lambda layer: layer.moist_unit_weight)
    for own in np.split(sides, 1 + np.flatnonzero(spans[1:, 0] > spans[:-1, 1] + mesh.round_off)):
        if not len(own):
            continue
        drawn = mesh.nodes[mesh.sides[own]].reshape(-1, 2)
        (left, toe), (right, crest) = drawn.min(axis=0), drawn.max(axis=0)
        is_sand = (friction > 0) & (cohesion <= TOKEN_COHESION * (crest - toe) * weights)
        if not len(own := own[is_sand[own // 4]]):
            continue
        run, rise = np.abs(np.diff(moved[mesh.sides[own, :2]], axis=1)[:, 0]).T
        factors = friction[own // 4] * run / np.maximum(rise, mesh.round_off)
        worst = own[factors.argmin()]
        under = is_sand & (left < r) & (r < right) & (z > toe)
        under[own // 4] = True
        layer = int(problem.layer_of_element[worst // 4])
        # Davis's tan(phi') is at least the sine of the reduced angle.
        factor, loss = float(factors.min()), envelopes[layer].friction - envelopes[layer].dilation
        holding = max(factor**2 - problem.safety_by_davis * loss**2, 0.01) ** 0.5
        faces.append(Face(factor, layer, holding, under))
    return faces
