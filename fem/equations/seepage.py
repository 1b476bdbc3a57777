"""Darcy's law: how fast water leaves each corner, through the ground and into drain fields."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations import assembly
from clayfem.fem.equations.domain import ActiveDomain
from clayfem.fem.equations.drain_field import FieldPart, sink_strength
from clayfem.fem.equations.steady_flow import table_factors
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.mesh.geometry import Geometry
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
        field_parts: Sequence[FieldPart],
        enclosed: Ints,
        water: Groundwater,
        factors: Floats | float,
        compression: Floats | float = 0.0,
        moved: Geometry | None = None,
    ) -> None:
        """`is_open` is for each drain; `factors` and `compression` for each element.

        `enclosed` is the free-draining elements whose pressure is an unknown. In large strain the
        water flows through the `moved` geometry.
        """
        problem, geometry = discretization.problem, moved or discretization.geometry
        self._discretization, self._first_field = discretization, len(problem.drains)
        decades = np.clip(
            -discretization.decades_per_strain * compression, -MOST_DECADES, MOST_DECADES
        )
        permeability = discretization.permeability * (domain.consolidating * 10**decades)[:, None]
        if moved:
            # A clay's cv is k / (mv gamma_w), and mv is now per unit of its present volume.
            by_cv = problem.per_element(lambda layer: layer.consolidation is not None)
            by_cv &= discretization.decades_per_strain > 0
            permeability /= np.where(by_cv, 1 - compression, 1.0)[:, None]
        self._darcy = geometry.flow(factors * permeability / water.unit_weight)
        # The flow at rest balances at every corner, until the table to which it went has moved.
        self._at_rest: Floats | float = 0.0
        if water.seepage and water.table_has_moved:
            pressures = water.seepage.values[discretization.corners]
            self._at_rest = self._assemble(np.einsum("eij,ej->ei", self._darcy, pressures))
        elif water.seepage and moved:
            factors = table_factors(problem.mesh, water) / water.unit_weight
            at_first = discretization.permeability * domain.consolidating[:, None]
            change = moved.flow(factors * permeability)
            change -= discretization.geometry.flow(factors * at_first)
            change[problem.is_fill] = 0.0
            pressures = water.seepage.values[discretization.corners]
            self._at_rest = self._assemble(np.einsum("eij,ej->ei", change, pressures))
        for drain, works in zip(problem.drains, is_open, strict=False):
            if works and drain.well:
                self._add_well(drain.well, domain)

        permeability[enclosed] = FREE_DRAINING
        self.matrix = self._darcy.copy() if problem.drain_fields else self._darcy
        # Each sink is of the ground that lies in just these fields. Their lowest pressure holds.
        self._fields_of_sink = [fields for fields, _ in field_parts]
        self.sinks = np.zeros((len(field_parts), discretization.dofs.count))
        for sink, (fields, points) in zip(self.sinks, field_parts, strict=True):
            strength = points * sum(
                sink_strength(problem.drain_fields[one], geometry.positions, permeability[:, :1])
                for one in fields
            )
            lumped = geometry.pressure_integrals(strength[..., None] / problem.water.unit_weight)
            self.matrix += lumped * np.eye(4)
            sink[:] = self._assemble(lumped[..., 0])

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
        for sink, fields in zip(self.sinks, self._fields_of_sink, strict=True):
            rates += sink * (values - drain_pressures[self._first_field + fields].min())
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
