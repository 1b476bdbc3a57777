"""The balance of a state's loads by perfectly plastic ground of reduced strength.

The loads, the pore pressure and the shape of the ground stay as they are. So the forces that the
effective stress has to carry are constant, and only displacements are unknown.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.forces import internal_forces
from clayfem.fem.mesh.layout import CORNERS, DISPLACEMENTS, ELEMENT_DOFS
from clayfem.fem.safety.points import ReducedPoints
from clayfem.fem.safety.soils import soil_groups
from clayfem.fem.state import State
from clayfem.models.law import Envelope
from clayfem.models.tensors import deviator_stress

# This share of the elastic stiffness stays in the Jacobian, which a mechanism would make singular.
LEFT_IN_JACOBIAN = 3e-6


class Carried(NamedTuple):
    stress: Floats  # (points, 4)
    forces: list[Floats]  # in each structure's springs


class Response(NamedTuple):
    carried: Carried
    tangent: Floats
    spring_rates: list[Floats]
    residual: Floats


class ReducedGround:
    def __init__(
        self,
        discretization: Discretization,
        state: State,
        envelopes: Sequence[Envelope],
        ceilings: Floats,
    ) -> None:
        """`ceilings` is the most that each element's strength is divided by."""
        self.discretization, dofs = discretization, discretization.dofs
        domain, points = discretization.domain(state.absent), ReducedPoints(discretization, state)
        self._matrix, self._volumes = points.matrix, points.volumes[:, None]
        stress = points.mean(state.stress)
        self._groups = soil_groups(discretization.problem, points, stress, envelopes, ceilings)
        self._elastic, self._compliance = np.empty((2, len(stress), 4, 4))
        for own, soil, _ in self._groups:
            self._elastic[own], self._compliance[own] = soil.stiffness, soil.compliance
        young = 1 / self._compliance[:, 0, 0]
        self._springs = discretization.structures.at_failure(state, young[::CORNERS])
        self.start = Carried(stress, [springs.forces for _, springs in self._springs])

        # From the loads themselves, so that nothing which the run left over counts as a load.
        gained = dofs.assemble_nodal(internal_forces(discretization, state, domain.present))
        self._loads = state.load_pressures @ discretization.unit_forces + state.body_forces
        self._loads += dofs.assemble(points.forces, DISPLACEMENTS) - gained

        moduli = np.repeat(young * points.volumes, 4).reshape(len(self._matrix), 1, -1)
        diagonal = dofs.assemble(moduli @ self._matrix**2, DISPLACEMENTS)
        for unknowns, springs in self._springs:
            added = np.einsum("es,esi->ei", springs.stiffness, springs.rates**2)
            np.add.at(diagonal, unknowns[:, 6:], added[:, 6:])
        is_free = ~(discretization.supported | domain.inactive) & (diagonal > 0)
        self.weights = np.where(is_free, diagonal, np.inf) ** -0.5
        self.round_off = 1e-9 * self._energy(self._compliance, stress) ** 0.5

    def strain(self, moves: Floats) -> Floats:
        """(points, 4)."""
        own = moves[self.discretization.dofs.element_displacements]
        return np.reshape(self._matrix @ own[..., None], (-1, 4))

    def respond(self, start: Carried, moves: Floats, factor: float) -> Response:
        strain = self.strain(moves)
        stress, tangent = np.empty_like(strain), np.empty_like(self._elastic)
        for own, soil, most in self._groups:
            found = soil.update(start.stress[own], strain[own], min(factor, most))
            stress[own], tangent[own] = found
        nodal = (self._volumes * stress).reshape(len(self._matrix), 1, -1) @ self._matrix
        residual = self.discretization.dofs.assemble(nodal, DISPLACEMENTS) - self._loads
        forces, rates = [], []
        for (unknowns, springs), before in zip(self._springs, start.forces, strict=True):
            stretch = np.einsum("esi,ei->es", springs.rates, moves[unknowns])
            tried = before + springs.stiffness * stretch
            forces.append(np.clip(tried, *springs.limits / np.where(springs.is_soil, factor, 1)))
            rates.append(springs.stiffness * ((forces[-1] == tried) + LEFT_IN_JACOBIAN))
            np.add.at(residual, unknowns, np.einsum("es,esi->ei", forces[-1], springs.rates))
        return Response(Carried(stress, forces), tangent, rates, residual * (self.weights > 0))

    def jacobian(self, response: Response) -> Floats:
        matrix, pattern = self._matrix, self.discretization.pattern
        tangent = self._volumes[..., None] * (response.tangent + LEFT_IN_JACOBIAN * self._elastic)
        stresses = (tangent @ matrix.reshape(len(tangent), 4, -1)).reshape(matrix.shape)
        matrices = np.zeros((len(matrix), ELEMENT_DOFS, ELEMENT_DOFS))
        matrices[:, DISPLACEMENTS, DISPLACEMENTS] = matrix.swapaxes(1, 2) @ stresses
        entries = pattern.assemble(matrices)
        stiffnesses = [
            np.einsum("es,esi,esj->eij", rates, springs.rates, springs.rates)
            for (_, springs), rates in zip(self._springs, response.spring_rates, strict=True)
        ]
        self.discretization.structures.add_stiffness(stiffnesses, pattern.slots, entries)
        return entries

    def elastic_share(self, start: Carried, end: Carried, moves: Floats) -> float:
        """The energy of the change in stress, over what it would be if nothing yielded."""
        elastic = self._energy(self._elastic, self.strain(moves))
        return self._energy(self._compliance, end.stress - start.stress) / elastic if elastic else 1

    def shearing(self, moves: Floats) -> tuple[Floats, Floats]:
        """The shear strain at each point, (elements, 4), and about the work of each element."""
        shear = deviator_stress(self.strain(moves) * [1, 1, 1, 0.5]) * (self._volumes[:, 0] > 0)
        work = shear * self._volumes[:, 0] / self._compliance[:, 0, 0]
        return shear.reshape(-1, CORNERS), work.reshape(-1, CORNERS).sum(axis=1)

    def _energy(self, matrices: Floats, values: Floats) -> float:
        return float(np.vdot(self._volumes * values, matrices @ values[..., None]))
