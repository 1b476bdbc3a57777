"""How much fill each lift took."""

import math
from dataclasses import replace

from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.mesh import thickness_of
from clayfem.fem.state import State


def fill_quantities(discretization: Discretization, last: State) -> dict[str, dict[str, float]]:
    """As laid, for each lift that has been placed, whether or not it was later removed."""
    problem, mesh = discretization.problem, discretization.mesh
    placed = {layer for stage in problem.stages[: last.stage + 1] for layer in stage.place}
    geometry = discretization.geometry if last.laid is None else discretization.reference(last)
    quantities = {}
    for number in sorted(placed if last is not discretization.initial else ()):
        lift, nodes = problem.layer_of_element == number, mesh.nodes.copy()
        if last.laid is not None:
            nodes[mesh.cells[lift]] += last.laid[lift]
        volume = float(geometry.volumes[lift].sum())
        quantities[problem.layers[number].name] = {
            "thickness_m": thickness_of(replace(mesh, nodes=nodes), lift),
            "volume_m3": 2 * math.pi * volume if problem.axisymmetric else volume,
        }
    return quantities
