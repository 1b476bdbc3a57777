"""The pressure under a rigid plate, from the nodal forces that hold the ground in balance."""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.forces import construction_forces, internal_forces, level_forces
from clayfem.fem.mesh.geometry import integrate_load
from clayfem.fem.problem import Load
from clayfem.fem.state import State


class ContactGauge:
    """Gives the pressure at the corner nodes under a plate. It sums to the plate's load.

    Stress carried out from the integration points would miss the force at the plate's edge.
    """

    def __init__(self, discretization: Discretization, plate: Load) -> None:
        problem, mesh = discretization.problem, discretization.mesh
        self._discretization = discretization
        self._sides, self._under = mesh.sides[plate.sides], plate.sides // 4
        corners = np.unique(self._sides[:, :2])
        self._corners = corners[np.argsort(mesh.nodes[corners, 0])]
        self.r: Floats = mesh.nodes[self._corners, 0]
        pushes = (
            integrate_load(mesh, load.sides, load.spans, problem.axisymmetric)[0]
            for load in problem.loads
        )
        lumped = np.array([self._at_corners(-push[:, 1]) for push in pushes])
        is_own = np.array([load is plate for load in problem.loads])
        self._areas, self._neighbours = lumped[is_own][0], lumped * ~is_own[:, None]

    def pressures(self, state: State) -> Floats | None:
        """None while the ground under the plate is not there, or ground is on the move."""
        discretization = self._discretization
        stage = discretization.problem.stages[state.stage]
        present = discretization.domain(state.absent).present
        is_building = (stage.place or stage.remove) and not (state.is_steady or state.ends_interval)
        if is_building or not present[self._under].all():
            return None
        forces = internal_forces(discretization, state, present)
        forces -= level_forces(discretization, present, discretization.water(state))
        if state.absent != discretization.initial.absent:
            forces -= construction_forces(discretization, state.absent)
        carried = self._at_corners(-forces[:, 1]) - state.load_pressures @ self._neighbours
        return np.asarray(carried / self._areas)

    def _at_corners(self, forces: Floats) -> Floats:
        """A corner takes half of the mid-side forces beside it: on the axis it has none itself."""
        halves = np.repeat(forces[self._sides[:, 2]] / 2, 2)
        shared = np.bincount(self._sides[:, :2].ravel(), halves, len(forces))
        return np.asarray((forces + shared)[self._corners])
