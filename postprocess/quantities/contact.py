"""The pressure under a rigid plate, from the nodal forces that hold the ground in balance."""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.geometry import integrate_load
from clayfem.fem.problem import Load
from clayfem.fem.stages.construction import gravity_forces, stress_forces
from clayfem.fem.state import State


class ContactGauge:
    """Gives the pressure at the corner nodes under a plate. It sums to the plate's load.

    Stress carried out from the integration points would miss the force at the plate's edge.
    """

    def __init__(self, discretization: Discretization, plate: Load) -> None:
        problem, mesh = discretization.problem, discretization.problem.mesh
        self._discretization, self._sides, self._under = (
            discretization,
            mesh.sides[plate.sides],
            plate.sides // 4,
        )
        corners = np.unique(self._sides[:, :2])
        self._corners = corners[np.argsort(mesh.nodes[corners, 0])]
        self.r: Floats = mesh.nodes[self._corners, 0]
        pushes = (integrate_load(mesh, load, problem.axisymmetric)[0] for load in problem.loads)
        lumped = np.array([self._at_corners(-push[:, 1]) for push in pushes])
        is_own = np.array([load is plate for load in problem.loads])
        self._areas, self._neighbours = lumped[is_own][0], lumped * ~is_own[:, None]

    def pressures(self, state: State) -> Floats | None:
        """None while the ground under the plate is not there, or ground is on the move."""
        discretization, initial, mesh = (
            self._discretization,
            self._discretization.initial,
            self._discretization.problem.mesh,
        )
        domain, first = (
            discretization.domain(state.absent),
            discretization.problem.present_elements(initial.absent),
        )
        stage = discretization.problem.stages[state.stage]
        is_building = (stage.place or stage.remove) and not (state.is_steady or state.ends_segment)
        if is_building or not domain.present[self._under].all():
            return None
        gone = first & ~domain.present
        forces = stress_forces(discretization, state.stress - initial.stress, domain.present)
        if state.absent != initial.absent:
            forces += gravity_forces(discretization, gone) - gravity_forces(
                discretization, domain.present & ~first
            )
            forces -= stress_forces(discretization, initial.stress, gone)
        pressures = state.values[discretization.dofs.of_element[:, 16:]]
        pore = np.einsum("ecj,ec->ej", domain.coupling, pressures)[:, 1::2]
        upward = forces[:, 1] + np.bincount(mesh.cells.ravel(), pore.ravel())
        carried = self._at_corners(-upward) - state.load_pressures @ self._neighbours
        return np.asarray(carried / self._areas)

    def _at_corners(self, forces: Floats) -> Floats:
        """A corner takes half of the mid-side forces beside it: on the axis it has none itself."""
        halves = np.repeat(forces[self._sides[:, 2]] / 2, 2)
        shared = np.bincount(self._sides[:, :2].ravel(), halves, len(forces))
        return np.asarray((forces + shared)[self._corners])
