"""Where water can leave the ground, and at what pressure.

- An open drain holds its corners at its pressure. Where several hold one corner, the lowest does.
- Where drain fields overlap, the drains of all of them draw, at the lowest of their pressures.
- Dry fill holds the ground that it covers at no excess.
- A connected body of free-draining ground has one excess pressure. A drain or a field that reaches
  the body sets it. Otherwise a free surface or a far side keeps it at zero. With no such way out
  it is an unknown, and its water leaves through the ground around it.
- A drain or a field with well resistance cannot set a pressure: it draws on that unknown. Its
  vacuum needs a cut-off wall, so the far side is then no way out.
- A head holds in its body, whatever drains reach it.
- Once a stage has moved the water table, natural ground above it is held at no pressure. The face
  of a hole that is dug into seeping ground is held at the pressure of the water in the hole.

Pressures count from those at rest, and from the water table of the day.
"""

from collections.abc import Sequence

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.domain import FreeDrainingBody
from clayfem.fem.equations.drain_field import covers, field_parts
from clayfem.fem.equations.seepage import Seepage
from clayfem.fem.equations.steady_flow import head_pressures, steady_change, table_factors
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.linalg.ties import Ties
from clayfem.fem.mesh.geometry import Geometry
from clayfem.fem.mesh.mesh import Mesh, connected_parts
from clayfem.fem.problem import DrainSetting
from clayfem.fem.state import State
from clayfem.models.tensors import trace


class Drainage:
    """Its masks and pressures are over the corners. Outlets are the drains and then the fields."""

    def __init__(
        self,
        discretization: Discretization,
        absent: frozenset[int],
        settings: Sequence[DrainSetting],
        water: Groundwater | None = None,
        moved: Mesh | None = None,
    ) -> None:
        """Of a setting's pressure, it matters only whether it is a vacuum.

        `water` has the levels of the moment; by default, those at rest. They are held against the
        `moved` mesh, if the ground has moved.
        """
        self._moved = moved or discretization.mesh
        self._water = water = water or discretization.problem.water
        self._discretization, self._settings = discretization, settings
        self.domain = domain = discretization.domain(absent)
        problem, mesh = discretization.problem, discretization.mesh
        inactive = domain.inactive[discretization.dofs.pressures]
        # (outlets, corners): where each holds its pressure.
        self.holds = np.zeros((len(settings), mesh.corner_count), bool)
        for number, drain in enumerate(problem.drains):
            self.holds[number, drain.nodes] = settings[number].is_open
        self.holds[:, inactive] = False
        self.free_draining = np.zeros(mesh.corner_count, bool)  # constrained even in an instant
        self.has_head, self._heads = head_pressures(problem, water, domain.present, self._moved)
        self._seeping = water.seepage.values if water.seepage else np.zeros(mesh.corner_count)
        self._vented = self._open_to_the_table()  # where the table's is one of the pressures
        self._is_still = self._vented.copy()  # where pressures count from the table's alone
        self.enclosed: list[FreeDrainingBody] = []
        for body in domain.free_draining_bodies:
            self._connect(body)
        self.holds[:, self.has_head] = False
        self.drained: Mask = self.holds.any(axis=0) | self.free_draining | self._vented | inactive
        self.drained[mesh.cells[domain.dry, :4]] = True
        self.ties = Ties([discretization.dofs.pressures.start + x.corners for x in self.enclosed])
        self.field_parts = field_parts(
            problem.drain_fields,
            [setting.is_open for setting in settings[len(problem.drains) :]],
            discretization.geometry.positions,
        )
        self._seepage = self._seepage_at(0.0)

    def outlets_in(self, body: FreeDrainingBody) -> dict[int, bool]:
        """The open outlets that reach a body, and whether each does so through well resistance."""
        problem, found = self._discretization.problem, {}
        for number, drain in enumerate(problem.drains):
            if np.isin(drain.nodes, body.corners).any():
                found[number] = False
            elif drain.well and np.isin(problem.mesh.sides[drain.well.sides], body.corners).any():
                found[number] = True
        for number, field in enumerate(problem.drain_fields, len(problem.drains)):
            if covers(field, self._discretization.geometry.positions[body.elements]).any():
                found[number] = bool(np.isfinite(field.discharge_capacity))
        return {number: found[number] for number in found if self._settings[number].is_open}

    def _open_to_the_table(self) -> Mask:
        problem, corners = self._discretization.problem, self._discretization.corners
        nodes = self._moved.nodes[: problem.mesh.corner_count]
        is_left, is_dug = (
            np.isin(range(len(nodes)), corners[own & ~problem.is_fill])
            for own in (self.domain.present, ~self.domain.present)
        )
        faces = problem.mesh.sides[problem.mesh.outline(self.domain.wet)]
        is_dug &= np.isin(range(len(nodes)), faces[~problem.fixed[faces[:, 2]].any(axis=1)])
        is_above = ~self._water.submerges(nodes + np.array([0.0, problem.mesh.round_off]))
        is_open = (is_above & self._water.table_has_moved) | (is_dug & (self._seeping != 0))
        return np.asarray(is_left & is_open)

    def _connect(self, body: FreeDrainingBody) -> None:
        outlets = self.outlets_in(body)
        is_cut_off = any(self._settings[number].pressure < 0 for number in outlets)
        is_open = body.has_free_surface or (body.reaches_far_side and not is_cut_off)
        is_fed = bool((self._vented | self.has_head)[body.corners].any())
        is_open |= is_fed
        if all(outlets.values()) and not is_open:
            self.enclosed.append(body)
            return
        self.free_draining[body.corners], self._is_still[body.corners] = True, is_open
        # A drain that lies on the body takes the place of the open air.
        self._vented[body.corners] = is_open and not self.holds[:, body.corners].any()
        for number, is_resisted in outlets.items():
            self.holds[number, body.corners] = not is_resisted or (is_open and not is_fed)

    def prescribed_pressures(self, drain_pressures: Floats) -> Floats:
        lowest = np.where(self._vented, 0.0, np.inf)
        for corners, pressure in zip(self.holds, drain_pressures, strict=True):
            np.minimum(lowest, pressure, out=lowest, where=corners)
        lowest[np.isinf(lowest)] = 0.0
        return np.where(self.has_head, self._heads, lowest) - self._is_still * self._seeping

    def seepage(self, state: State, values: Floats | None = None) -> Seepage:
        """With the permeability of this state, or of the values that are expected after it."""
        discretization = self._discretization
        if state.laid is not None:
            reference = discretization.reference(state)
            moved = reference.for_flow(
                discretization.geometry, discretization.deformation(state, values)
            )
            left = moved.volumes.sum(axis=1) / reference.volumes.sum(axis=1)
            return self._seepage_at(1 - left, moved)
        if not discretization.decades_per_strain.any():
            return self._seepage
        compression = trace(discretization.element_means(state.strain))
        if values is not None:
            moves = (values - state.values)[discretization.dofs.element_displacements]
            lost = np.einsum("ecj,ej->e", self.domain.coupling, moves)
            compression += lost / discretization.element_volumes
        return self._seepage_at(compression)

    def _seepage_at(self, compression: Floats | float, moved: Geometry | None = None) -> Seepage:
        is_open = [setting.is_open for setting in self._settings]
        return Seepage(
            self._discretization,
            self.domain,
            is_open,
            self.field_parts,
            self._enclosed,
            self._water,
            table_factors(self._moved, self._water) if self._water.table_has_moved else 1.0,
            compression,
            moved,
        )

    @property
    def _enclosed(self) -> Ints:
        return np.concatenate([np.empty(0, int), *(body.elements for body in self.enclosed)])

    def reached(self) -> Mask:
        """The corners from which water finds a way out."""
        conducts = np.asarray(self._seepage.matrix.any(axis=(1, 2)))
        conducts[self._enclosed] = True
        parts = connected_parts(self._discretization.corners[conducts], len(self.drained))
        sinks = self._seepage.sinks[:, self._discretization.dofs.pressures]
        outlets = self.drained | sinks.any(axis=0)
        return np.isin(parts, parts[outlets])

    def steady_pressures(self, state: State, drain_pressures: Floats) -> Floats:
        """Steady seepage between the drains. Ground that no drain reaches ends with no excess."""
        steady = self.prescribed_pressures(drain_pressures)
        if not (drain_pressures.any() or self._water.heads):
            return steady
        dofs, seepage = self._discretization.dofs, self.seepage(state)
        values = np.zeros(dofs.count)
        values[dofs.pressures] = steady
        return steady + steady_change(
            seepage.matrix,
            self._discretization.corners,
            -seepage.outflows(values, drain_pressures)[dofs.pressures],
            ~self.drained & self.reached(),
            [body.corners for body in self.enclosed],
        )
