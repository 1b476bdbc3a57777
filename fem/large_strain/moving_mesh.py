"""The terms of Biot's equations on the mesh as it is at the end of a step.

Equilibrium is total: the whole stress, on the present shape, carries the present weight. The forces
that held the drawn mesh at rest are taken from both sides, which leaves small strain's loads.
"""

from weakref import WeakKeyDictionary

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations import assembly
from clayfem.fem.equations.blocks import Block, make_blocks
from clayfem.fem.equations.moduli import ElementModuli
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.large_strain import kinematics
from clayfem.fem.large_strain.loading import Gravity, Pressures, Weight
from clayfem.fem.large_strain.reference import Reference
from clayfem.fem.large_strain.slivers import bracing
from clayfem.fem.mesh.layout import CORNERS, DISPLACEMENT_DOFS, DISPLACEMENTS, PRESSURES
from clayfem.fem.state import State
from clayfem.models.tensors import NORMAL, trace


class _AtRest:
    """What all the steps of a run share."""

    def __init__(self, discretization: Discretization) -> None:
        problem, self.initial = discretization.problem, discretization.initial
        seeping = problem.water.seepage_pressure(discretization.geometry.positions)
        self.stress = self.initial.stress + (seeping * ~problem.is_dry[:, None])[..., None] * NORMAL
        drawn = discretization.reference(self.initial)
        matrix = np.empty_like(discretization.geometry.strain_matrix)
        for block in make_blocks(problem):
            _fill_matrix(discretization, drawn, block, drawn.laid[block.elements], matrix)
        self.forces = _forces(matrix, drawn.volumes, self.stress)
        self.pressures = Pressures(discretization)
        self._weight = Weight(discretization, problem.water)
        self._moduli = ElementModuli(discretization, self.initial).elastic_modulus * problem.is_fill
        self._braced = drawn, bracing(drawn, self._moduli)

    def bracing(self, reference: Reference) -> Floats:
        if self._braced[0] is not reference:
            self._braced = reference, bracing(reference, self._moduli)
        return self._braced[1]

    def weight(self, discretization: Discretization, water: Groundwater) -> Weight:
        known = self._weight.water
        if (known.table, known.heads) != (water.table, water.heads):
            self._weight = Weight(discretization, water)
        return self._weight


_AT_REST: WeakKeyDictionary[Discretization, _AtRest] = WeakKeyDictionary()


def _at_rest(discretization: Discretization) -> _AtRest:
    rest = _AT_REST.get(discretization)
    if rest is None or rest.initial is not discretization.initial:
        rest = _AT_REST[discretization] = _AtRest(discretization)
    return rest


class MovingMesh:
    """Call `move` for each block before the methods that use its `strain_matrix`."""

    def __init__(
        self, discretization: Discretization, start: State, gravity: Gravity, pressures: Floats
    ) -> None:
        rest = _at_rest(discretization)
        self._discretization, self._rest, self._pressures = discretization, rest, pressures
        self._domain = domain = discretization.domain(start.absent)
        self._reference = reference = discretization.reference(start)
        self._weight = rest.weight(discretization, gravity.water)
        self._bracing = rest.bracing(reference)
        self._shares = gravity.shares * domain.present
        self._at_rest = self._shares[:, None, None] * rest.stress
        self._corner_weights = reference.corner_weights * domain.wet[:, None, None]
        self.volumes = reference.volumes
        self.strain_matrix = np.zeros_like(discretization.geometry.strain_matrix)

    def move(self, block: Block, values: Floats) -> None:
        moves = self._moves(values, block.elements)
        _fill_matrix(self._discretization, self._reference, block, moves, self.strain_matrix)

    def strains(self, block: Block, values: Floats, change: Floats, strain: Floats) -> None:
        """Fill in the block's strain increment."""
        reference, own = self._reference, block.elements
        changes = self._displacements(change, own)
        kinematics.strain_increments(
            reference.slopes[own], reference.hoops[own], self._moves(values, own), changes, strain
        )
        _project(self._discretization, reference, block, strain.reshape(*strain.shape, 1))

    def other_forces(self, values: Floats) -> Floats:
        """(elements, 16): all but those of the effective stress that has been gained."""
        forces = _forces(
            self.strain_matrix, self.volumes, self._at_rest + self._pore_stress(values)
        )
        moves = self._moves(values)
        gained = self._shares[:, None, None] * self._weight.gain(self._reference, moves)
        gained -= self._bracing @ moves
        self._rest.pressures.add_gain(self._pressures, self._displacements(values), gained)
        gained[~self._domain.present] = 0.0
        return forces - self._shares[:, None] * self._rest.forces - gained.reshape(forces.shape)

    def add_terms(
        self, values: Floats, change: Floats, strain: Floats, storage: Floats, residuals: Floats
    ) -> None:
        """Add the other forces, and fill in the water set free in the step."""
        residuals[:, DISPLACEMENTS] += self.other_forces(values)
        rise = change[self._discretization.dofs.element_pressures]
        residuals[:, PRESSURES] = np.einsum("epc,ep->ec", self._corner_weights, trace(strain))
        residuals[:, PRESSURES] -= np.einsum("ecd,ed->ec", storage, rise)

    def coupling(self, own: slice) -> Floats:
        matrix = self.strain_matrix[own]
        coupling = np.empty((len(matrix), CORNERS, DISPLACEMENT_DOFS))
        kinematics.couplings(matrix, self._corner_weights[own], self._domain.wet[own], coupling)
        return coupling

    def add_stiffness(self, values: Floats, stress: Floats, matrices: Floats) -> None:
        """That of the stress, of buoyancy, and of the pressures that follow the surface."""
        reference, moves = self._reference, self._moves(values)
        total = stress - self._rest.initial.stress + self._at_rest + self._pore_stress(values)
        for block in self._domain.blocks:
            own = block.elements
            kinematics.add_stress_stiffness(
                reference.slopes[own], reference.hoops[own], self.volumes[own],
                moves[own], total[own], matrices[own],
            )  # fmt: skip
        for axis in (slice(0, DISPLACEMENT_DOFS, 2), slice(1, DISPLACEMENT_DOFS, 2)):
            matrices[:, axis, axis] += self._bracing
        self._weight.add_stiffness(reference, moves, self._shares, matrices)
        self._rest.pressures.add_stiffness(self._pressures, self._displacements(values), matrices)
        matrices[~self._domain.present] = 0.0

    def _pore_stress(self, values: Floats) -> Floats:
        discretization = self._discretization
        corners = values[discretization.dofs.element_pressures] * self._domain.wet[:, None]
        at_points = np.einsum("epc,ec->ep", discretization.geometry.pressure_shapes, corners)
        return np.asarray(at_points[..., None] * NORMAL)

    def _displacements(self, values: Floats, own: slice = slice(None)) -> Floats:
        return self._discretization.element_displacements(values, own)

    def _moves(self, values: Floats, own: slice = slice(None)) -> Floats:
        return self._displacements(values, own) - self._reference.laid[own]


def gained_forces(discretization: Discretization, state: State) -> Floats:
    """(elements, 16): what each element adds to the forces that act on the drawn mesh.

    The state must be one in which every lift has its whole weight.
    """
    gravity = Gravity(discretization.water(state), np.ones(len(state.stress)))
    moving = MovingMesh(discretization, state, gravity, state.load_pressures)
    for block in discretization.domain(state.absent).blocks:
        moving.move(block, state.values)
    gained = state.stress - discretization.initial.stress
    return _forces(moving.strain_matrix, moving.volumes, gained) + moving.other_forces(state.values)


def bracing_forces(discretization: Discretization, state: State) -> Floats:
    """(elements, 16): the part of `gained_forces` that keeps thin fill from crumpling."""
    reference = discretization.reference(state)
    moves = discretization.element_displacements(state.values) - reference.laid
    return (_at_rest(discretization).bracing(reference) @ moves).reshape(len(moves), -1)


def moved_strain_matrix(discretization: Discretization, state: State) -> Floats:
    reference = discretization.reference(state)
    moves = discretization.element_displacements(state.values) - reference.laid
    matrix = np.zeros_like(discretization.geometry.strain_matrix)
    for block in discretization.domain(state.absent).blocks:
        _fill_matrix(discretization, reference, block, moves[block.elements], matrix)
    return matrix


def _fill_matrix(
    discretization: Discretization,
    reference: Reference,
    block: Block,
    moves: Floats,
    matrix: Floats,
) -> None:
    own = block.elements
    kinematics.strain_matrices(reference.slopes[own], reference.hoops[own], moves, matrix[own])
    _project(discretization, reference, block, matrix[own])


def _project(
    discretization: Discretization, reference: Reference, block: Block, matrix: Floats
) -> None:
    problem = discretization.problem
    if problem.layers[block.layer].soil.constrains_volume:
        axes = 3 if problem.axisymmetric else 2
        kinematics.project_volume(reference.b_bar[block.elements], axes, matrix)


def _forces(matrix: Floats, volumes: Floats, stress: Floats) -> Floats:
    forces, squares = np.empty((len(stress), DISPLACEMENT_DOFS)), np.empty(len(stress))
    assembly.stress_forces(matrix, volumes, stress, np.zeros_like(stress), forces, squares)
    return forces
