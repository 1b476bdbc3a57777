"""One row of the history from one state."""

from array import array
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.core.arrays import Floats
from clayfem.core.dates import date_at
from clayfem.fem.discretization import Discretization
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.mesh.layout import DISPLACEMENTS, PRESSURES
from clayfem.fem.mesh.shapes import by_shape
from clayfem.fem.problem import Probe
from clayfem.fem.state import State
from clayfem.models.tensors import RADIAL, VERTICAL, deviator_stress, mean_stress
from clayfem.postprocess.quantities.foundations import net_pressures
from clayfem.postprocess.quantities.recovery import Recovery
from clayfem.postprocess.quantities.safety import SAFETY
from clayfem.postprocess.quantities.structures import structure_columns

Row = dict[str, float | str]


class History:
    def __init__(self, discretization: Discretization) -> None:
        self._discretization = discretization
        recovery = Recovery(discretization)
        self._gauges = [
            [_ProbeReader(discretization, recovery, one) for one in (probe, *probe.successors)]
            for probe in discretization.problem.probes
        ]

    def row(self, state: State, factor_of_safety: float = np.nan) -> Row:
        discretization, problem = self._discretization, self._discretization.problem
        stage = "initial" if state is discretization.initial else problem.stages[state.stage].name
        row: Row = {"time_s": float(state.time), "stage": stage}
        if problem.start:
            row["date"] = date_cell(problem.start, state.time)
        for load, pressure, settlement in zip(
            problem.loads, state.load_pressures, discretization.settlements(state), strict=True
        ):
            row[f"{load.name}.pressure_kPa"] = float(pressure) + 0.0
            row[f"{load.name}.settlement_m"] = float(settlement) + 0.0
        row |= net_pressures(problem, state) | structure_columns(discretization, state)
        water = discretization.water(state)
        stress = discretization.upright(state)[0] if self._gauges else state.stress
        for probe, gauges in zip(problem.probes, self._gauges, strict=True):
            row |= gauges[problem.holder(probe, state.absent) if probe.successors else 0].read(
                state, water, stress
            )
        if any(stage.safety for stage in problem.stages):
            row[SAFETY] = factor_of_safety
        return row


def date_cell(start: datetime, time: float) -> str:
    return str(date_at(start, time) or "")


class Rows:
    """The history so far, packed: a long run keeps little more than its numbers."""

    def __init__(self, start: datetime | None = None) -> None:
        self._start = start
        self._names: list[str] = []
        self._numbers = array("d")
        self._stages: list[object] = []

    def __len__(self) -> int:
        return len(self._stages)

    def append(self, row: Row) -> None:
        self._names = self._names or list(row)
        self._numbers.extend(0.0 if isinstance(value, str) else value for value in row.values())
        self._stages.append(row["stage"])

    def restore(self, columns: Mapping[str, NDArray[Any]], like: Row) -> None:
        """Begin with the rows of an earlier run. A column that its version lacked is NaN."""
        for values in zip(*(column.tolist() for column in columns.values()), strict=True):
            row = dict(zip(columns, values, strict=True))
            self.append({name: row.get(name, np.nan) for name in like})

    def columns(self) -> dict[str, NDArray[Any]]:
        numbers = np.array(self._numbers[: len(self) * len(self._names)]).reshape(len(self), -1)
        columns = dict(zip(self._names, numbers.T.copy(), strict=True))
        if self._start:  # A resumed run may have been given its start since.
            columns["date"] = np.array([date_cell(self._start, time) for time in columns["time_s"]])
        return columns | {"stage": np.array(self._stages)}


class _ProbeReader:
    def __init__(self, discretization: Discretization, recovery: Recovery, probe: Probe) -> None:
        mesh = discretization.mesh
        element, local = probe.elements[:1], probe.local[0]
        self._name = probe.name
        self._layer = int(discretization.problem.layer_of_element[element[0]])
        self._dofs = discretization.dofs.of_element[element[0]]
        self._quadratic = by_shape(mesh.is_triangle[element], lambda s: s.quadratic(local))[0]
        self._linear = by_shape(mesh.is_triangle[element], lambda s: s.linear(local))[0]
        self._stress_weights = recovery.at_probe(probe)
        self._discretization = discretization
        self._point = point = self._quadratic @ mesh.nodes[mesh.cells[element[0]]]
        self._seeping = float(discretization.problem.water.seepage_pressure(point))

    def _at_rest(self, point: Floats) -> float:
        water = self._discretization.problem.water
        if self._layer in water.heads:
            return float(water.hydrostatic(point, water.heads[self._layer]))
        return float(water.hydrostatic(point)) + self._seeping

    def read(self, state: State, water: Groundwater, stresses: Floats) -> Row:
        values = state.values[self._dofs]
        u_r, u_z = self._quadratic @ values[DISPLACEMENTS].reshape(-1, 2)
        point = self._point if state.laid is None else self._point + np.array([u_r, u_z])
        at_rest = self._at_rest(point)
        excess = self._linear @ values[PRESSURES]
        excess += self._discretization.table_change(water, point)
        if self._layer in water.heads:  # The head may lie inside the probe's element.
            excess = water.hydrostatic(point, water.heads[self._layer]) - at_rest
        weights = self._stress_weights
        stress = weights.data @ stresses.reshape(-1, 4)[weights.indices]
        p_eff = mean_stress(stress)
        readings = {
            "settlement_m": -u_z,
            "u_r_m": u_r,
            "excess_pore_pressure_kPa": excess,
            "p_eff_kPa": p_eff,
            "p_total_kPa": p_eff + at_rest + excess,
            "q_kPa": deviator_stress(stress),
            "sigma_v_eff_kPa": stress[VERTICAL],
            "sigma_h_eff_kPa": stress[RADIAL],
            "pore_pressure_kPa": at_rest + excess,
        }
        if self._layer in state.absent:
            readings = dict.fromkeys(readings, np.nan)
        # Adding zero turns -0.0 into 0.0.
        return {f"{self._name}.{key}": float(value) + 0.0 for key, value in readings.items()}
