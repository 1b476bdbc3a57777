"""The headline answers of a run: how far the ground settles, how fast, and the peak pressure."""

from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.drainage import Drainage
from clayfem.fem.state import State
from clayfem.postprocess.quantities.ground import lines_of_interest, loaded_places
from clayfem.postprocess.quantities.snapshot import Patch
from clayfem.postprocess.quantities.trough import GAUGE_SHARE, steepest_slope

# Loading counts as undrained, and consolidation as over, within this share.
SMALL_SHARE = 0.02
STEP_VALUES = "middle", "greatest", "least", "expelled_water", "pressure_volume", "ends_loading"


class Answers:
    """Watches every state, since a peak may fall between the frames of the fields."""

    def __init__(self, discretization: Discretization) -> None:
        self._discretization, self._last = discretization, discretization.initial
        self._centre = lines_of_interest(discretization.problem)[0]
        self._take_ground(discretization.initial.absent)
        self._peak = {"peak_excess_pore_pressure_kPa": 0.0}
        self._final = np.zeros(len(self._surface))
        self._steps = array("d")  # the STEP_VALUES of each

    def add(self, state: State) -> None:
        discretization, self._last = self._discretization, state
        if state.absent != self._absent:
            self._take_ground(state.absent)
        excess = discretization.excess_pressures(state) * (self._volumes > 0)
        node = int(np.abs(excess).argmax())
        if abs(excess[node]) > abs(self._peak["peak_excess_pore_pressure_kPa"]) + 1e-9:
            r, z = discretization.mesh.nodes[node].tolist()
            self._peak = {
                "peak_excess_pore_pressure_kPa": float(excess[node]),
                "peak_time_s": float(state.time),
                "peak_r_m": r,
                "peak_z_m": z,
            }
        rise = state.values[discretization.dofs.of_node[self._surface, 1]]
        self._final = final = 0.0 - rise.round(12)  # what is left out is round-off
        middle = np.interp(self._centre, discretization.mesh.nodes[self._surface, 0], final)
        extremes = middle, final.max(), final.min()
        water = abs(state.expelled), float(self._volumes @ np.abs(excess))
        self._steps.extend([*extremes, *water, state.ends_interval and not state.is_steady])

    def save(self) -> dict[str, Any]:
        steps = dict(zip(STEP_VALUES, self._columns(), strict=True))
        return {"peak": self._peak, "surface_settlement": self._final, "steps": steps}

    def restore(self, stored: dict[str, Any], state: State) -> None:
        self._take_ground(state.absent)
        self._last = state
        self._peak, self._final = stored["peak"], stored["surface_settlement"]
        self._steps = array("d", np.ravel([stored["steps"][name] for name in STEP_VALUES], "F"))

    def _columns(self) -> Floats:
        return np.reshape(self._steps, (-1, len(STEP_VALUES))).T

    def curve(self) -> list[float]:
        """The settlement at each step where it ends greatest, or the heave if that is greater.

        That place is mostly the middle of the load. If not, each step's greatest stands for it.
        """
        middle, settlement, heave = self._columns()[:3]
        greatest = heave if (-heave[-1:] > settlement[-1:]).any() else settlement
        return list(middle if np.allclose(middle[-1:], greatest[-1:], SMALL_SHARE, 0) else greatest)

    def summary(self, history: Mapping[str, NDArray[Any]]) -> dict[str, Any]:
        curve = np.array(self.curve())
        if len(curve) != len(history["time_s"]):
            return {}
        r, final = self._discretization.mesh.nodes[self._surface, 0], self._final
        size = np.abs(final)
        deepest = int((size >= (1 - 1e-3) * size.max()).argmax())
        return {
            "settlement_m": float(final[deepest]),
            "settlement_r_m": float(r[deepest]),
            **self._differential(r, final),
            **self._slope(r, final),
            **_to_come(history, curve),
            **self._progress(history, curve),
            **self._peak,
        }

    def _take_ground(self, absent: frozenset[int]) -> None:
        """The surface is that of the natural ground, whatever fill lies on it."""
        problem, mesh = self._discretization.problem, self._discretization.mesh
        present = problem.present_elements(absent)
        self._surface = Patch(mesh.nodes, mesh.cells[present & ~problem.is_fill]).surface
        self._absent, self._volumes = absent, self._discretization.node_volumes(present)

    def _differential(self, r: Floats, final: Floats) -> dict[str, Any]:
        """Under the loads; but one plate settles evenly, so then over the whole surface."""
        problem = self._discretization.problem
        under = np.concatenate([np.empty(0), *loaded_places(problem)])
        is_loaded = len(under) > 0 and [load.rigid for load in problem.loads] != [True]
        # The top of a footing's wall has the r of its edge, and settles less.
        walls = [node for load in problem.loads if load.pit for node in load.pit.walls]
        kept = ~np.isin(self._surface, walls)
        r, final = r[kept], final[kept]
        at, values = (under, np.interp(under, r, final)) if is_loaded else (r, final)
        spread = float(np.ptp(values))
        ends = (np.abs(values - end) <= 1e-3 * spread for end in (values.max(), values.min()))
        return {
            "differential_settlement_m": spread if spread > 1e-6 * np.abs(final).max() else 0.0,
            "differential_r_m": [float(at[is_end].min()) for is_end in ends],
            "differential_over": "loads" if is_loaded else "surface",
        }

    def _slope(self, r: Floats, final: Floats) -> dict[str, Any]:
        problem = self._discretization.problem
        centre, edge = lines_of_interest(problem)
        depth = np.ptp(problem.mesh.nodes[problem.mesh.cells[~problem.is_fill], 1])
        gauge = GAUGE_SHARE * min(2 * abs(edge - centre) or np.inf, float(depth))
        slope, place = steepest_slope(r, final, gauge)
        return {"steepest_slope": slope, "slope_r_m": place, "slope_length_m": gauge}

    def _progress(self, history: Mapping[str, NDArray[Any]], curve: Floats) -> dict[str, Any]:
        times = history["time_s"]
        expelled, pressure, ends_loading = self._columns()[3:]
        is_undrained = np.maximum.accumulate(expelled) <= SMALL_SHARE * expelled.max()
        drained = [stage.name for stage in self._discretization.problem.stages if stage.drained]
        is_timed = ~np.logical_or.accumulate(
            np.isin(history["stage"], drained) & (np.arange(len(times)) > 0)
        )
        is_instant = np.r_[True, np.diff(times) == 0] | (ends_loading > 0)
        start = int(np.flatnonzero(is_instant & is_undrained & is_timed).max(initial=0))
        later = curve[-1] - curve[start]
        degree = np.zeros_like(curve)
        if abs(later) > 1e-6 * np.abs(curve).max():
            degree[start:] = (curve[start:] - curve[start]) / later
        # Ground with no way to drain keeps its excess for ever, so a ground at rest counts too.
        halfway = np.interp(times[-1] / 2, times, degree)
        is_over = (
            self._pressure_to_go() <= SMALL_SHARE * pressure.max()
            or history["stage"][-1] in drained
            or (times[-1] > 0 and abs(1 - halfway) < SMALL_SHARE / 4)
        )
        # A share of a settlement that is not yet final would pass for the true time.
        is_timed &= is_over
        return {
            "immediate_settlement_m": float(curve[start]),
            "t50_s": _time_to(0.5, times[is_timed], degree[is_timed]),
            "t90_s": _time_to(0.9, times[is_timed], degree[is_timed]),
            "consolidated": bool(is_over),
        }

    def _pressure_to_go(self) -> float:
        """The last excess over steady seepage, summed over the volume. Pumps leave an excess."""
        discretization, last = self._discretization, self._last
        settings = discretization.problem.settings(last.stage + 1)
        drainage = Drainage(discretization, last.absent, settings, discretization.water(last))
        steady = drainage.steady_pressures(last, np.array([one.pressure for one in settings]))
        return float(self._volumes @ np.abs(last.values[discretization.dofs.pressures] - steady))


def _to_come(history: Mapping[str, NDArray[Any]], curve: Floats) -> dict[str, Any]:
    """After each stage, up to the end of the run."""
    times, stages = history["time_s"], history["stage"]
    ends = {str(stage): row for row, stage in enumerate(stages) if row}
    return {
        "settlement_to_come": [
            {
                "stage": stage,
                "time_s": float(times[row]),
                "settlement_m": float(curve[row]),
                "to_come_m": float(curve[-1] - curve[row]),
            }
            for stage, row in ends.items()
        ],
        "to_come_until_s": float(times[-1]),
    }


def _time_to(share: float, times: Floats, degree: Floats) -> float | None:
    if not (degree >= share).any():
        return None
    after = int((degree >= share).argmax())
    # Settlement is more nearly straight against the root of time.
    around = slice(after - 1, after + 1)
    return float(np.interp(share, degree[around], np.sqrt(times[around])) ** 2)
