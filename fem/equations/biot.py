"""Biot's equations over one step.

With Q the coupling, H the flow and S the storage matrix, and forces counted from the start:

    forces:  integral of B' (stress - initial stress) + Q' p - loads = 0
    water:   Q du - S dp - (weight * H p + earlier flow) = 0

Water and grains are incompressible. S is only a stabilizer: (lumped - consistent mass) / modulus,
which keeps a short step from overshooting beside a drain. It moves water but stores none.
In large strain the same equations hold on the moved mesh, whose terms `MovingMesh` gives.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.core.threads import parallel_map
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations import assembly
from clayfem.fem.equations.blocks import Block
from clayfem.fem.equations.moduli import ElementModuli
from clayfem.fem.equations.seepage import Seepage
from clayfem.fem.large_strain.corner import steadied
from clayfem.fem.large_strain.loading import Gravity
from clayfem.fem.large_strain.moving_mesh import MovingMesh
from clayfem.fem.linalg.ties import Ties
from clayfem.fem.mesh.layout import ELEMENT_DOFS
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.state import Balance, State
from clayfem.fem.structures.structure import StructureResponse
from clayfem.models.law import StressUpdate
from clayfem.models.tensors import SHEAR


@dataclass(frozen=True)
class Step:
    """What is imposed at the end of a step, and how its flow is integrated."""

    load_pressures: Floats
    body_forces: Floats
    constrained: Mask
    prescribed_values: Floats
    ties: Ties  # the corners of each body of free-draining ground that has no way out
    seepage: Seepage
    drain_pressures: Floats
    share_built: float = 1.0
    duration: float = 0.0  # as the soil laws feel it
    settling: float = 0.0  # in a drained stage of no time, the share of the way left that it covers
    flow_weight: float = 0.0  # the time for which the final rate of flow counts
    flow_carry: float = 0.0  # the share of the last step's flow that is repeated
    gravity: Gravity | None = None  # in large strain


class Iterate(NamedTuple):
    values: Floats
    strain: Floats  # the increment
    stress: Floats
    responses: list[StressUpdate]  # of each block
    flow: Floats
    residual: Floats
    residual_norm: float  # weighted; infinite where a law overflows
    balance: Balance
    structures: list[StructureResponse]


class StepEquations:
    def __init__(
        self, discretization: Discretization, start: State, moduli: ElementModuli, step: Step
    ) -> None:
        self.discretization = discretization
        self.start, self.moduli, self.step = start, moduli, step
        self._domain = discretization.domain(start.absent)
        self.forces = step.load_pressures @ discretization.unit_forces + step.body_forces
        self._known = start.water_residual - self.forces
        # Near one over the root of the diagonal, so that weighted residuals are roots of energies.
        diagonal = moduli.diagonal + step.flow_weight * step.seepage.diagonal
        is_solved = ~step.constrained
        is_solved[step.ties.followers] = False
        self.weights = np.where(is_solved, step.ties.gather(diagonal), np.inf) ** -0.5
        self.sums = discretization.balance_sums * is_solved
        self._moving = step.gravity and MovingMesh(
            discretization, start, step.gravity, step.load_pressures
        )

    def evaluate(self, values: Floats) -> Iterate:
        discretization, start, step = self.discretization, self.start, self.step
        moving, of_element = self._moving, discretization.dofs.of_element
        geometry = moving or discretization.geometry
        values = step.ties.spread(values)
        change = values - start.values
        strain, stress = np.empty_like(start.strain), np.empty_like(start.stress)
        residuals, squares = np.empty(of_element.shape), np.empty(len(strain))
        if start.absent:
            away = ~self._domain.present
            strain[away], stress[away] = 0.0, start.stress[away]
            residuals[away] = squares[away] = 0.0

        def respond(block: Block) -> StressUpdate:
            own = block.elements
            matrix, volumes = geometry.strain_matrix[own], geometry.volumes[own]
            if moving:
                moving.move(block, values)
                moving.strains(block, values, change, strain[own])
            else:
                assembly.strains(matrix, of_element[own], change, strain[own])
            response = self._response(block, strain[own].reshape(-1, 4))
            stress[own] = response.stress.reshape(-1, POINTS, 4)
            datum = discretization.initial.stress[own]
            if response.stabilizing_stress is not None:
                datum = datum - response.stabilizing_stress.reshape(datum.shape)
            assembly.stress_forces(
                matrix, volumes, stress[own], datum, residuals[own], squares[own]
            )
            return response

        responses = parallel_map(respond, self._domain.blocks)
        coupling, storage = self._domain.coupling, self.moduli.storage
        if moving:
            moving.add_terms(values, change, strain, storage, residuals)
        else:
            assembly.add_water_terms(coupling, storage, of_element, values, change, residuals)
        flow = step.flow_weight * step.seepage.outflows(values, step.drain_pressures)
        flow += step.flow_carry * start.last_flow
        residual = step.ties.gather(discretization.dofs.assemble(residuals) + self._known - flow)
        carried = discretization.structures.respond(start, values, stress, self._domain.present)
        discretization.structures.add_forces(carried, residual)
        weighted = self.weights * residual
        residual_norm = math.sqrt(weighted @ weighted)
        balance = self._balance(values, residual, squares)
        residual_norm = residual_norm if math.isfinite(residual_norm) else math.inf
        return Iterate(
            values, strain, stress, responses, flow, residual, residual_norm, balance, carried
        )

    def _response(self, block: Block, strain: Floats) -> StressUpdate:
        start, step, own = self.start, self.step, block.elements
        response = (block.law.settle if step.settling else block.law.update)(
            start.stress[own].reshape(-1, 4),
            start.law_states[block.layer][block.points],
            strain,
            step.settling or step.duration,
        )
        if self._moving and self.discretization.problem.layers[block.layer].soil.has_corner:
            return steadied(response, start.strain[own].reshape(-1, 4) + strain)
        return response

    def soft_points(self, trial: Iterate) -> Mask:
        """(elements, 9): where the tangent has next to no shear stiffness."""
        shear = np.full(self.discretization.geometry.volumes.shape, np.inf)
        for block, response in zip(self._domain.blocks, trial.responses, strict=True):
            shear[block.elements] = response.tangent[:, SHEAR, SHEAR].reshape(-1, POINTS)
        return np.asarray(np.abs(shear) < 0.01 * self.moduli.elastic[:, SHEAR, SHEAR, None])

    def balance_part(self, residual: Floats) -> Floats:
        """The least residual, in the weighted norm, that has the same sums."""
        shapes = self.sums / np.where(self.weights > 0, self.weights, 1.0) ** 2
        return np.asarray(self.sums @ residual / np.maximum(shapes.sum(axis=1), 1e-300) @ shapes)

    def jacobian(self, trial: Iterate) -> Floats:
        """Its entries, on the sparsity pattern."""
        domain = self._domain
        if self.discretization.is_linear:
            if domain.constant_entries is None:
                domain.constant_entries = self._assemble(trial)
            entries = domain.constant_entries.copy()
        else:
            entries = self._assemble(trial)
        flow = self.step.flow_weight * self.step.seepage.entries
        entries[self.discretization.flow_slots[0]] -= flow
        slots = self.discretization.pattern.slots
        stiffnesses = (one.stiffness for one in trial.structures)
        self.discretization.structures.add_stiffness(stiffnesses, slots, entries)
        return entries

    def state(self, trial: Iterate) -> State:
        """The state that this trial commits."""
        discretization, start, constrained = self.discretization, self.start, self.step.constrained
        water = trial.residual.copy()
        water[discretization.dofs.displacements] = 0.0
        pressures = self.step.load_pressures.copy()
        for load, plate in discretization.plates.items():
            reaction = constrained[plate] * trial.residual[plate]
            pressures[load] += reaction / discretization.unit_forces[load, plate]
        law_states: list[list[Floats]] = [[] for _ in start.law_states]
        for block, response in zip(self._domain.blocks, trial.responses, strict=True):
            law_states[block.layer].append(response.state)
        for layer in start.absent:
            law_states[layer].append(start.law_states[layer])
        # Flow through the ground sums to nothing, and leaves what the drain fields took.
        sunk = trial.flow.sum() if discretization.problem.drain_fields else 0.0
        return replace(
            start,
            values=trial.values,
            stress=trial.stress,
            strain=start.strain + trial.strain,
            law_states=tuple(np.concatenate(parts) for parts in law_states),
            structures=discretization.structures.states(start, trial.structures),
            load_pressures=pressures,
            residual=trial.residual,
            water_residual=np.where(constrained, 0.0, water),
            last_flow=trial.flow,
            body_forces=self.step.body_forces,
            share_built=self.step.share_built,
            expelled=start.expelled + float(water @ constrained + sunk),
            balance=trial.balance,
        )

    def _assemble(self, trial: Iterate) -> Floats:
        """All but the flow."""
        domain, moving = self._domain, self._moving
        geometry = moving or self.discretization.geometry
        matrices = np.empty((len(domain.present), ELEMENT_DOFS, ELEMENT_DOFS))
        matrices[~domain.present] = 0.0

        def fill(index: int) -> None:
            own = domain.blocks[index].elements
            tangent = np.require(trial.responses[index].tangent, float, ["C", "W"])
            if moving:
                moving.move(domain.blocks[index], trial.values)
            assembly.element_matrices(
                geometry.strain_matrix[own],
                geometry.volumes[own],
                tangent.reshape(-1, POINTS, 4, 4),
                moving.coupling(own) if moving else domain.coupling[own],
                self.moduli.storage[own],
                matrices[own],
            )

        parallel_map(fill, range(len(domain.blocks)))
        if moving:
            moving.add_stiffness(trial.values, trial.stress, matrices)
        return self.discretization.pattern.assemble(matrices)

    def _balance(self, values: Floats, residual: Floats, stress_squares: Floats) -> Balance:
        discretization, earlier = self.discretization, self.start.balance
        moves, pressures = discretization.dofs.displacements, discretization.dofs.pressures
        reactions = residual[moves] * self.step.constrained[moves]
        # The stresses of any element balance each other, so what is left over at the free
        # unknowns is what the loads and the reactions fail to balance.
        *forces, water_error = np.abs(self.sums @ residual).tolist()
        on_plates = sum(abs(reactions[plate]) for plate in discretization.plates.values())
        # Where drains alone drive the ground, the reactions are all the force there is.
        force = np.abs(self.forces).sum() + on_plates or np.abs(reactions).sum()

        pore = values[pressures]
        water = abs(self._domain.volume_loss @ values) + self.moduli.capacity @ np.abs(pore)
        squares = stress_squares + np.einsum(
            "ec,ec->e", discretization.corner_volumes, np.square(pore)[discretization.corners]
        )
        return Balance(
            force_error=max(forces),
            water_error=water_error,
            force_scale=max(earlier.force_scale, float(force)),
            water_scale=max(earlier.water_scale, float(water)),
            energy_scale=max(
                earlier.energy_scale, float(np.sqrt(squares @ (1 / self.moduli.elastic_modulus)))
            ),
        )
