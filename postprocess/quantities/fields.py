"""A state as arrays over the mesh, and the choice of which states to keep as fields."""

from dataclasses import replace
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.state import State
from clayfem.models.law import YieldState
from clayfem.models.tensors import HOOP, RADIAL, SHEAR, VERTICAL, deviator_stress, mean_stress
from clayfem.postprocess.quantities.recovery import Recovery
from clayfem.postprocess.quantities.snapshot import Patch, Snapshot

# A state is kept once displacement or pore pressure has moved by this share of its peak.
NOTABLE_CHANGE = 0.1
# Where p' tends to nothing the stress ratio has no bound, so it is cut off here.
MAX_RATIO = 10.0


class FrameChoice:
    """Keeps output times and the ends of ramps and stages, and enough between them for a film."""

    def __init__(self, discretization: Discretization) -> None:
        self._parts = (discretization.dofs.displacements, discretization.dofs.pressures)
        self._times = np.array(discretization.problem.output_times)
        self._last, self._peaks = discretization.initial, np.zeros(2)

    def wants(self, state: State) -> bool:
        self._peaks = np.maximum(self._peaks, self._largest(state.values))
        change = self._largest(state.values - self._last.values)
        # The noise in a pressure that is nothing beside the stresses is no change.
        floors = [0.0, 0.01 * np.abs(state.stress - self._last.stress).max()]
        # While the load grows from nothing, every step is a large share of the peak so far.
        share = NOTABLE_CHANGE if state.is_steady else 4 * NOTABLE_CHANGE
        is_notable = (change > np.maximum(share * self._peaks, floors)).any()
        is_asked = state.time > self._last.time and (self._times == state.time).any()
        if state.ends_interval or is_asked or is_notable:
            self._last = state
        return self._last is state

    def save(self) -> dict[str, Any]:
        last = {"unknowns": self._last.values, "effective_stress": self._last.stress}
        return last | {"time_s": self._last.time, "peaks": self._peaks}

    def restore(self, stored: dict[str, Any]) -> None:
        values, stress = stored["unknowns"], stored["effective_stress"]
        self._last = replace(self._last, values=values, stress=stress, time=stored["time_s"])
        self._peaks = stored["peaks"]

    def _largest(self, values: Floats) -> Floats:
        return np.array([np.abs(values[part]).max() for part in self._parts])


class Fields:
    def __init__(self, discretization: Discretization) -> None:
        self._discretization = discretization
        self._recovery = Recovery(discretization)
        self._seeping = discretization.problem.water.seepage_pressure(discretization.mesh.nodes)

    def snapshot(self, state: State) -> Snapshot:
        """Without fill that is yet to come, and without ground that is gone."""
        problem, mesh = self._discretization.problem, self._discretization.mesh
        present = problem.present_elements(state.absent)
        nodes, cells = np.unique(mesh.cells[present], return_inverse=True)
        return Snapshot(
            Patch(mesh.nodes[nodes], cells.reshape(-1, 8)),
            {name: values[nodes] for name, values in self._point_arrays(state, present).items()},
            {name: values[present] for name, values in self._cell_arrays(state).items()},
            float(state.time),
        )

    def _point_arrays(self, state: State, present: Mask) -> dict[str, Floats]:
        discretization, mesh = self._discretization, self._discretization.mesh
        displacement = state.values[discretization.dofs.of_node]
        corners = state.values[discretization.dofs.pressures]
        excess = np.empty(len(mesh.nodes))
        excess[mesh.sides[:, 2]] = corners[mesh.sides[:, :2]].mean(axis=1)
        excess[: len(corners)] = corners
        nodes = discretization.moved_mesh(state).nodes
        excess += discretization.table_change(discretization.water(state), nodes)
        at_rest = discretization.problem.water.hydrostatic(nodes) + self._seeping
        stress, strain, ratio = (
            self._recovery.at_nodes(part, present)
            for part in (*discretization.upright(state), self._ratio(state))
        )
        return {
            "displacement": _in_space(displacement),
            "settlement": -displacement[:, 1],
            "excess_pore_pressure": excess,
            "pore_pressure": excess + at_rest,
            "stress_eff": _as_tensor(stress, 1.0),
            "p_eff": mean_stress(stress),
            "q": deviator_stress(stress),
            "stress_ratio": np.clip(ratio[:, 0], 0, MAX_RATIO),
            "strain": _as_tensor(strain, 0.5),
        }

    def _cell_arrays(self, state: State) -> dict[str, Floats]:
        """Each law's outputs. They are NaN in a layer whose law has none of that name."""
        problem = self._discretization.problem
        names = ("void_ratio", "ocr", "yield_state")
        at_points = {name: np.full(state.stress.shape[:2], np.nan) for name in names}
        at_points["yield_state"][:] = YieldState.ELASTIC
        for layer, law_state in zip(problem.layers, state.law_states, strict=True):
            own = layer.elements
            stress, strain = state.stress[own].reshape(-1, 4), state.strain[own].reshape(-1, 4)
            for name, values in layer.law.outputs_at(stress, law_state, strain, state.time).items():
                everywhere = at_points.setdefault(name, np.full(state.stress.shape[:2], np.nan))
                everywhere[own] = values.reshape(-1, POINTS)
        # A mean of yield states would be a state that no point has.
        yield_state = np.sort(at_points.pop("yield_state"), axis=1)[:, POINTS // 2]
        means = {
            name: self._discretization.element_means(values[..., None])[:, 0]
            for name, values in at_points.items()
        }
        return {"layer": problem.layer_of_element + 1.0, "yield_state": yield_state, **means}

    def _ratio(self, state: State) -> Floats:
        """q / p' at the points, with the attraction that the law adds to p'."""
        problem = self._discretization.problem
        attraction = np.array([getattr(layer.soil, "attraction", 0.0) for layer in problem.layers])
        p = mean_stress(state.stress) + attraction[problem.layer_of_element, None]
        q = deviator_stress(state.stress)
        return np.asarray(q / np.maximum(p, q / MAX_RATIO + 1e-9))[..., None]


def _in_space(vectors: Floats) -> Floats:
    return np.column_stack([vectors, np.zeros(len(vectors))])


def _as_tensor(values: Floats, shear_factor: float) -> Floats:
    """VTK's order: xx, yy, zz, xy, yz, xz."""
    tensor = np.zeros((len(values), 6))
    tensor[:, :4] = values[:, [RADIAL, VERTICAL, HOOP, SHEAR]] * [1, 1, 1, shear_factor]
    return tensor
