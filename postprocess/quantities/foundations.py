"""Net and gross pressure under buried footings, and the summary of each foundation."""

from typing import Any

from clayfem.fem.problem import Load, Problem
from clayfem.fem.state import State
from clayfem.postprocess.quantities.structures import Columns, peak

OF_A_RAFT = "differential_m", "moment_kNm_per_m", "shear_kN_per_m"


def share_dug(problem: Problem, load: Load, state: State) -> float:
    """Of the ground over a buried footing."""
    if not (load.pit and load.pit.layers <= state.absent):
        return 0.0
    return state.share_built if load.pit.layers & {*problem.stages[state.stage].remove} else 1.0


def net_pressures(problem: Problem, state: State) -> dict[str, float]:
    """Columns of the history."""
    return {
        f"{load.name}.net_pressure_kPa": float(
            gross - share_dug(problem, load, state) * load.pit.overburden
        )
        for load, gross in zip(problem.loads, state.load_pressures, strict=True)
        if load.pit
    }


def foundation_summary(problem: Problem, history: Columns) -> dict[str, dict[str, Any]]:
    """For each plate and buried footing, at its greatest load; and a raft's peaks."""
    found = {}
    for load in filter(lambda load: load.is_plate or load.pit, problem.loads):
        gross = peak(history, f"{load.name}.pressure_kPa")[0]
        overburden = load.pit.overburden if load.pit else 0.0
        own = found[load.name] = {
            "area_m2": load.area,
            "force_kN": gross * load.area,
            "gross_pressure_kPa": gross,
            "overburden_kPa": overburden,
            "net_pressure_kPa": gross - overburden,
        }
        for key in OF_A_RAFT if load.slab else ():
            own[key], own[f"{key.partition('_')[0]}_time_s"] = peak(history, f"{load.name}.{key}")
    return found
