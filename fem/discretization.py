"""A problem made discrete: everything that stays the same through a run."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.parameters import ParameterError
from clayfem.fem.checks.stop import Instability
from clayfem.fem.equations.domain import ActiveDomain
from clayfem.fem.equations.permeability import ElementPermeability, layer_permeability
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.initial.overburden import vertical_stress
from clayfem.fem.large_strain.reference import Deformation, Reference
from clayfem.fem.linalg.pattern import SparsityPattern
from clayfem.fem.mesh.geometry import apply_b_bar, integrate_load, integrate_mesh
from clayfem.fem.mesh.layout import CORNERS, NODES, PRESSURES
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.problem import Problem, point_text
from clayfem.fem.state import Balance, State
from clayfem.fem.structures.system import Structures
from clayfem.models.law import InitialStateError
from clayfem.models.tensors import turned


class Discretization:
    def __init__(self, problem: Problem) -> None:
        """Raises ParameterError where a layer cannot start from its stresses."""
        self.problem = problem
        self.mesh = mesh = problem.mesh
        self.geometry = integrate_mesh(mesh, problem.axisymmetric)
        for layer in problem.layers:
            if layer.soil.constrains_volume:
                apply_b_bar(self.geometry, layer.elements, problem.axisymmetric)
        self.element_volumes = self.geometry.volumes.sum(axis=1)
        self._shares = (self.geometry.volumes / self.element_volumes[:, None])[:, None]
        self.structures = Structures(problem, self.geometry)
        self.dofs = dofs = self.structures.dofs
        self.is_linear = all(one.soil.linear for one in problem.layers) and not problem.large_strain
        self.is_linear &= self.structures.is_linear
        self.is_viscous = any(layer.soil.is_viscous for layer in problem.layers)
        # Creep needs no change of stress, so this share of the stress at rest counts as a load.
        self.creep_drive = 0.01 * self.is_viscous

        self.supported = dofs.assemble_nodal(problem.fixed.astype(float)) > 0
        # At a line of symmetry a sheet does not slip, and a raft does not turn.
        self.supported[dofs.structural] = self.structures.is_mirrored
        # For each load: the forces of a unit pressure, and the weights of its mean settlement.
        self.unit_forces = np.zeros((len(problem.loads), dofs.count))
        self.settlement_weights = np.zeros_like(self.unit_forces)
        self.plates: dict[int, int] = {}  # the unknown of each rigid load
        for number, load in enumerate(problem.loads):
            forces, shares = integrate_load(mesh, load.sides, load.spans, problem.axisymmetric)
            if load.is_plate:
                forces[:, 0] = 0.0
            if load.rigid:
                self.plates[number] = int(dofs.of_node[mesh.sides[load.sides[0], 0], 1])
            self.unit_forces[number] = dofs.assemble_nodal(forces)
            self.settlement_weights[number] = dofs.assemble_nodal(np.outer(shares, [0, -1]))

        self.corners = np.ascontiguousarray(mesh.cells[:, :CORNERS])
        self._domains: dict[frozenset[int], ActiveDomain] = {}
        self._references: list[Reference] = []
        self.initial, (self.permeability, self.decades_per_strain) = self._at_rest()
        self.structures.suit(self.initial)
        self.geostatic = self.initial  # as the input gives it, before slopes are balanced
        self.instability: Instability | None = None

    @property
    def free_count(self) -> int:
        """The unknowns that are solved for when no drain holds a pressure."""
        return int((~self.supported).sum())

    @cached_property
    def corner_volumes(self) -> Floats:
        """(elements, 4): each corner's share of the element's volume."""
        return self.geometry.pressure_integrals(np.ones((1, POINTS, 1)))[..., 0]

    @cached_property
    def unit_stiffness(self) -> Floats:
        """(elements, 16): about the stiffness matrix's diagonal for a unit modulus."""
        matrix = self.geometry.strain_matrix
        return np.asarray(np.einsum("ep,epij,epij->ej", self.geometry.volumes, matrix, matrix))

    @cached_property
    def flow_slots(self) -> tuple[Ints, Ints]:
        """The flow matrix's slots in the pattern, and which of them each element's entry has."""
        own = self.pattern.slots[: len(self.corners), PRESSURES, PRESSURES]
        slots, index = np.unique(own, return_inverse=True)
        return slots.astype(np.intp), index.ravel()

    @cached_property
    def balance_sums(self) -> Floats:
        """Rows that sum the forces along each axis that must balance, and then the water."""
        vertical = self.dofs.is_vertical
        is_water = np.arange(len(vertical)) >= self.dofs.pressures.start
        is_nodal = np.arange(len(vertical)) < self.dofs.structural.start
        # A ring balances its own radial forces, by hoop stress.
        sideways = [] if self.problem.axisymmetric else [~vertical & is_nodal]
        return np.array([vertical, *sideways, is_water], float)

    @cached_property
    def pattern(self) -> SparsityPattern:
        return SparsityPattern(self.structures.connectivity()[0], self.dofs.count)

    def domain(self, absent: frozenset[int]) -> ActiveDomain:
        if absent not in self._domains:
            # A stage needs no more than the domains before and after it.
            self._domains = dict(list(self._domains.items())[-1:])
            self._domains[absent] = ActiveDomain(self.problem, self.geometry, self.dofs, absent)
        return self._domains[absent]

    def moved_mesh(self, state: State) -> Mesh:
        """The mesh on which a state is in balance: in small strain, that which was drawn."""
        if state.laid is None:
            return self.mesh
        return replace(self.mesh, nodes=self.mesh.nodes + state.values[self.dofs.of_node])

    def upright(self, state: State) -> tuple[Floats, Floats]:
        """The stress and the strain in the axes r and z."""
        if state.laid is None:
            return state.stress, state.strain
        angle = self.deformation(state).rotation
        return turned(state.stress, angle), turned(state.strain, angle, shear_factor=2.0)

    def reference(self, state: State) -> Reference:
        """In large strain, the elements as they were laid."""
        assert state.laid is not None
        for known in self._references:
            if known.laid is state.laid:
                return known
        new = Reference(self.mesh, self.problem.axisymmetric, state.laid)
        drawn = [one for one in self._references if one.laid is self.initial.laid]
        self._references = [*drawn, new]
        return new

    def deformation(self, state: State, values: Floats | None = None) -> Deformation:
        """In large strain: of a state, or of other values for its unknowns."""
        reference = self.reference(state)
        moved = self.element_displacements(state.values if values is None else values)
        return reference.deformation(moved - reference.laid)

    def element_displacements(self, values: Floats, own: slice = slice(None)) -> Floats:
        """(elements, 8, 2)."""
        return values[self.dofs.element_displacements[own]].reshape(-1, NODES, 2)

    def node_volumes(self, elements: Mask) -> Floats:
        """The volume of these elements that belongs to each corner node."""
        shares = elements[:, None] * self.corner_volumes
        return np.asarray(np.bincount(self.corners.ravel(), shares.ravel()), float)

    def element_means(self, values: Floats) -> Floats:
        """(elements, k) from (elements, 9, k)."""
        return np.asarray(self._shares @ values)[:, 0]

    def settlements(self, state: State) -> Floats:
        """The mean settlement of each load."""
        return self.settlement_weights @ state.values

    def water(self, state: State) -> Groundwater:
        return self.problem.water_during(state.stage, state.share_built)

    def table_change(self, water: Groundwater, points: Floats | None = None) -> Floats:
        """What the table's move from rest adds to the pressure at points, or at the corners.

        The unknowns leave it out, since drains and free-draining ground follow the table.
        """
        points = self.mesh.nodes[: self.mesh.corner_count] if points is None else points
        if not water.table_has_moved:
            return np.zeros(points.shape[:-1])
        return water.hydrostatic(points) - self.problem.water.hydrostatic(points)

    def excess_pressures(self, state: State) -> Floats:
        """At the corners, over the pore pressure at rest."""
        corners = self.moved_mesh(state).nodes[: self.mesh.corner_count]
        return state.values[self.dofs.pressures] + self.table_change(self.water(state), corners)

    def dof_text(self, unknown: int) -> str:
        return point_text(self.problem.mesh.nodes[self.dofs.node[unknown]])

    def element_text(self, element: int) -> str:
        return point_text(self.geometry.positions[element].mean(axis=0))

    def _at_rest(self) -> tuple[State, ElementPermeability]:
        positions = self.geometry.positions
        vertical = vertical_stress(self.problem, positions.reshape(-1, 2)).reshape(-1, POINTS)
        stress, law_states, flows = np.empty((*vertical.shape, 4)), [], []
        for layer in self.problem.layers:
            today = vertical[layer.elements].ravel() * (not layer.is_fill)
            r, z = positions[layer.elements].reshape(-1, 2).T.copy()
            overburden = layer.overburden(today, r, z)
            try:
                at_rest, law_state = layer.law.start(overburden, layer.k0)
            except InitialStateError as error:
                where = point_text(positions[layer.elements].reshape(-1, 2)[error.point])
                key = f"{'fill' if layer.is_fill else 'layer'}.{layer.name}"
                raise ParameterError(key, f"at {where}, {error.text}") from None
            stress[layer.elements] = at_rest.reshape(-1, POINTS, 4)
            law_states.append(law_state)
            water = self.problem.water.unit_weight
            flows.append(layer_permeability(layer, overburden, at_rest, law_state, water))
        nothing = np.zeros(self.dofs.count)
        # Creep needs no load: the stresses at rest drive it.
        carried = self.element_volumes @ vertical.mean(axis=1) / self.problem.mesh.extent[1]
        state = State(
            values=nothing,
            stress=stress,
            strain=np.zeros_like(stress),
            law_states=tuple(law_states),
            load_pressures=np.zeros(len(self.problem.loads)),
            residual=nothing,
            water_residual=nothing,
            last_flow=nothing,
            body_forces=nothing,
            absent=self.problem.absent_layers(0),
            laid=np.zeros((len(stress), NODES, 2)) if self.problem.large_strain else None,
            structures=self.structures.unlaid,
            balance=Balance(force_scale=0.1 * float(carried) * self.is_viscous),
        )
        return state, ElementPermeability(*map(np.concatenate, zip(*flows, strict=True)))
