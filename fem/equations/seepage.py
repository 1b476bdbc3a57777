"""Darcy's law: how fast water leaves each corner, through the ground and into drain fields."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations import assembly
from clayfem.fem.equations.domain import ActiveDomain
from clayfem.fem.equations.drain_field import sink_strength
from clayfem.fem.equations.steady_flow import table_factors
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.mesh.layout import PRESSURES
from clayfem.fem.mesh.shapes import SIDES
from clayfem.fem.problem import Well

# Clay that is squeezed or torn beyond all reason still gives a finite permeability.
MOST_DECADES = 8.0
# In m/s. Beside a drain's well resistance, ground as permeable as this has none.
FREE_DRAINING = 1.0


class Seepage:
    def __init__(
        self,
        discretization: Discretization,
        domain: ActiveDomain,
        is_open: Sequence[bool],
        enclosed: Ints,
        water: Groundwater,
        compression: Floats | float = 0.0,
    ) -> None:
        """`is_open` is for each drain and then each field; `compression` for each element.

        `enclosed` is the free-draining elements whose pressure is an unknown.
        """
        problem, geometry = discretization.problem, discretization.geometry
        self._discretization, self._first_field = discretization, len(problem.drains)
        decades = np.clip(
            -discretization.decades_per_strain * compression, -MOST_DECADES, MOST_DECADES
        )
        permeability = discretization.permeability * (domain.consolidating * 10**decades)[:, None]
        factors = table_factors(problem.mesh, water) if water.table_has_moved else 1.0
        self._darcy = geometry.flow(factors * permeability / water.unit_weight)
        # The flow at rest balances at every corner, until the table to which it went has moved.
        self._at_rest: Floats | float = 0.0
        if water.seepage and water.table_has_moved:
            pressures = water.seepage.values[discretization.corners]
            self._at_rest = self._assemble(np.einsum("eij,ej->ei", self._darcy, pressures))
        for drain, works in zip(problem.drains, is_open, strict=False):
            if works and drain.well:
                self._add_well(drain.well, domain)

        permeability[enclosed] = FREE_DRAINING
        self.matrix = self._darcy.copy() if problem.drain_fields else self._darcy
        self.sinks = np.zeros((len(problem.drain_fields), discretization.dofs.count))
        for number, field in enumerate(problem.drain_fields):
            if is_open[self._first_field + number]:
                strength = sink_strength(field, geometry.positions, permeability[:, :1])
                lumped = geometry.pressure_integrals(
                    strength[..., None] / problem.water.unit_weight
                )
                self.matrix += lumped * np.eye(4)
                self.sinks[number] = self._assemble(lumped[..., 0])

    @cached_property
    def diagonal(self) -> Floats:
        return self._assemble(np.einsum("eii->ei", self.matrix))

    @cached_property
    def entries(self) -> Floats:
        """The matrix's entries in the discretization's `flow_slots`."""
        return np.bincount(self._discretization.flow_slots[1], self.matrix.ravel()).astype(float)

    def outflows(self, values: Floats, drain_pressures: Floats) -> Floats:
        """The rates, in a vector over all unknowns."""
        rates = assembly.outflows(self._darcy, self._discretization.dofs.of_element, values)
        rates += self._at_rest
        for sink, pressure in zip(self.sinks, drain_pressures[self._first_field :], strict=True):
            rates += sink * (values - pressure)
        return rates

    def _assemble(self, per_corner: Floats) -> Floats:
        return self._discretization.dofs.assemble(per_corner, PRESSURES)

    def _add_well(self, well: Well, domain: ActiveDomain) -> None:
        problem = self._discretization.problem
        elements, sides = np.divmod(well.sides, 4)
        lengths = np.ptp(problem.mesh.nodes[problem.mesh.sides[well.sides], 1], axis=1)
        conductance = well.discharge_capacity / (2 * np.pi * problem.water.unit_weight * lengths)
        ends = SIDES[sides, :2]
        pipes = (conductance * domain.wet[elements])[:, None, None] * [[1, -1], [-1, 1]]
        np.add.at(self._darcy, (elements[:, None, None], ends[:, :, None], ends[:, None]), pipes)
