"""An analysis in mid-run as plain numbers, lists and arrays, and back.

Checkpoints store these. Each table gives a stored name and the attribute that it holds. Attributes
may be renamed freely; a change to a stored name or its meaning needs a migration.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from clayfem.fem.analysis import Analysis, Progress
from clayfem.fem.stages.stepping import StepHistory
from clayfem.fem.state import Balance, State

Stored = dict[str, Any]

STATE = {
    "unknowns": "values",
    "effective_stress": "stress",
    "strain": "strain",
    "state_variables": "law_states",
    "load_pressures": "load_pressures",
    "residual": "residual",
    "water_residual": "water_residual",
    "step_outflow": "last_flow",
    "body_forces": "body_forces",
    "absent_layers": "absent",
    "displacement_when_laid": "laid",
    "structures": "structures",
    "expelled_water": "expelled",
    "balance": "balance",
    "time_s": "time",
    "stage": "stage",
    "stage_start_s": "stage_start",
    "share_built": "share_built",
    "loading_is_steady": "is_steady",
    "ends_interval": "ends_interval",
}
BALANCE = {
    "force_error": "force_error",
    "water_error": "water_error",
    "force_scale": "force_scale",
    "water_scale": "water_scale",
    "energy_scale": "energy_scale",
}
PROGRESS = {
    "state": "state",
    "state_before_stage": "stage_start",
    "stage": "stage",
    "interval": "interval",
    "unknowns_before_interval": "origin",
    "step_history": "past",
    "stop_measure_when_loaded": "measure_when_loaded",
    "steps": "steps",
    "warnings": "notes",
}
STEP_HISTORY = {
    "positions": "positions",
    "unknowns": "values",
    "next_size": "size",
    "is_finished": "is_over",
}


def save_state(analysis: Analysis) -> Stored:
    now, newton, initial = analysis.progress, analysis.newton, analysis.discretization.initial
    before = None if now.stage_start is now.state else _stored_state(now.stage_start)
    return {
        # Forces count from the stress at rest, which a later version may compute otherwise.
        "at_rest": {"effective_stress": initial.stress, "state_variables": initial.law_states},
        "progress": _stored(now, PROGRESS)
        | {
            "state": _stored_state(now.state),
            "state_before_stage": before,
            "step_history": _stored(now.past, STEP_HISTORY),
        },
        "peaks": analysis.stepper.peaks,
        "added_steps": analysis.stepper.added_steps,
        "iterations": newton.iterations,
        "factorizations": newton.linear.factorizations,
        "diagnostics": analysis.diagnostics.findings,
    }


def restore_initial_state(initial: State, stored: Stored) -> State:
    """The state at rest that the stored run began with. Raises as `restore_state` does."""
    return _restored_state(_stored_state(initial) | stored["at_rest"], initial)


def restore_state(analysis: Analysis, stored: Stored) -> None:
    """Raises LookupError, TypeError or ValueError where `stored` does not fit the problem."""
    initial, now = analysis.discretization.initial, _restored(stored["progress"], PROGRESS)
    state = _restored_state(now["state"], initial)
    before = _restored_state(now["stage_start"], initial) if now["stage_start"] else state
    past = StepHistory(**_restored(now["past"], STEP_HISTORY))
    for values in (*past.values, state.values if now["origin"] is None else now["origin"]):
        _check_shape(values, initial.values)
    now.update(state=state, stage_start=before, past=past)
    analysis.progress = Progress(**now)
    analysis.stepper.peaks, analysis.stepper.added_steps = stored["peaks"], stored["added_steps"]
    analysis.newton.iterations = stored["iterations"]
    analysis.newton.linear.factorizations = stored["factorizations"]
    analysis.diagnostics.findings |= stored["diagnostics"]


def _stored(source: object, names: Mapping[str, str]) -> Stored:
    return {name: getattr(source, attribute) for name, attribute in names.items()}


def _restored(stored: Stored, names: Mapping[str, str]) -> dict[str, Any]:
    return {attribute: stored[name] for name, attribute in names.items()}


def _stored_state(state: State) -> Stored:
    parts = {"balance": _stored(state.balance, BALANCE), "absent_layers": sorted(state.absent)}
    return _stored(state, STATE) | parts


def _restored_state(stored: Stored, like: State) -> State:
    fields = _restored(stored, STATE)
    fields["balance"] = Balance(**_restored(fields["balance"], BALANCE))
    fields["absent"], fields["law_states"] = frozenset(fields["absent"]), (*fields["law_states"],)
    for name, value in vars(like).items():
        if isinstance(value, np.ndarray):
            _check_shape(fields[name], value)
    fields["structures"] = (*fields["structures"],)
    for name in ("law_states", "structures"):
        for own, other in zip(fields[name], getattr(like, name), strict=True):
            _check_shape(own, other)
    return State(**fields)


def _check_shape(array: Any, like: Any) -> None:
    """The kernels do not check their indices."""
    if np.shape(array) != like.shape or array.dtype != like.dtype:
        raise ValueError("an array has the wrong shape")
