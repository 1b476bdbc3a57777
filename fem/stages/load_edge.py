"""The edge of a flexible load on soil that has friction, but little or no cohesion.

At a free surface such soil carries no step in pressure: under any load, a wedge at the edge fails
as soon as the mesh can show it. A real load's edge is never so limp, and the wedge says nothing of
the settlement. So once it flows, it is given the strength of the surcharge that would hold it.
"""

from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.problem import Load
from clayfem.fem.state import State

DEEPEST = 0.3  # of the load's width. A deeper wedge is the bearing failure of the load itself.
REACH = 5.0  # of Prandtl's wedges, over their depth
MARGIN = 2.0  # on the surcharge, since the help fades with depth


def held_edge(
    discretization: Discretization, state: State, load: Load, near: Floats, pressure: float
) -> tuple[State, str] | None:
    """The state with the edge near this point held, and a warning. None if it cannot be."""
    problem, mesh = discretization.problem, discretization.mesh
    nodes = mesh.nodes[mesh.sides[load.sides]].reshape(-1, 2)
    ends = nodes[[nodes[:, 0].argmin(), nodes[:, 0].argmax()]]
    edge = ends[np.abs(ends[:, 0] - near[0]).argmin()]
    middles = mesh.nodes[mesh.sides[load.sides]].mean(axis=1)
    element = load.sides[np.abs(middles[:, 0] - edge[0]).argmin()] // 4
    top = problem.layers[problem.layer_of_element[element]]
    weight = problem.water.effective_weight(top, discretization.geometry.positions[element]).mean()
    if (factor := top.soil.bearing_factor) is None or min(weight, pressure) <= 0:
        return None
    depth = min(MARGIN * pressure / factor / weight, DEEPEST * np.ptp(ends[:, 0]))

    offsets = discretization.geometry.positions - edge
    shares = np.clip(1 + offsets[..., 1] / depth, 0, 1) * (abs(offsets[..., 0]) < REACH * depth)
    states = tuple(
        layer.soil.confined(own, weight * depth * shares[layer.elements].ravel())
        for layer, own in zip(problem.layers, state.law_states, strict=True)
    )
    if all(map(np.array_equal, states, state.law_states)):
        return None
    return replace(state, law_states=states), (
        f'load.{load.name}: "{top.material}" has too little strength at a free surface to carry '
        f"the edge of a flexible load. Within {REACH * depth:.2g} m of r = {edge[0]:.4g} m, its "
        f"top {depth:.2g} m was given the strength that a surcharge of up to {weight * depth:.2g} "
        "kPa would give. Do not rely on movements there. To avoid this, make the load rigid, or "
        "give the real surcharge or cohesion."
    )
