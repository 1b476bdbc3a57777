"""An analysis in mid-run as plain numbers, lists and arrays, and back. Checkpoints store these."""

from typing import Any

import numpy as np

from clayfem.fem.analysis import Analysis, Progress
from clayfem.fem.stages.stepping import StepHistory
from clayfem.fem.state import Balance, State

Plain = dict[str, Any]

_ARRAYS = (
    "values", "stress", "strain", "load_pressures", "residual", "water_owed", "last_flow",
    "body_forces",
)  # fmt: skip


def save_state(analysis: Analysis) -> Plain:
    now, newton = analysis.progress, analysis.newton
    return {
        "progress": vars(now)
        | {
            "state": _plain(now.state),
            "stage_start": None if now.stage_start is now.state else _plain(now.stage_start),
            "pace": vars(now.pace),
        },
        "peaks": analysis.stepper.peaks,
        "added_steps": analysis.stepper.added_steps,
        "iterations": newton.iterations,
        "factorizations": newton.linear.factorizations,
        "findings": analysis.diagnostics.findings,
    }


def restore_state(analysis: Analysis, plain: Plain) -> None:
    """Raises LookupError, TypeError or ValueError where `plain` does not fit the model."""
    first, now = analysis.discretization.initial, plain["progress"]
    state = _state(now["state"], first)
    stage_start = _state(now["stage_start"], first) if now["stage_start"] else state
    analysis.progress = Progress(
        **now | {"state": state, "stage_start": stage_start, "pace": StepHistory(**now["pace"])}
    )
    analysis.stepper.peaks, analysis.stepper.added_steps = plain["peaks"], plain["added_steps"]
    analysis.newton.iterations = plain["iterations"]
    analysis.newton.linear.factorizations = plain["factorizations"]
    analysis.diagnostics.findings |= plain["findings"]


def _plain(state: State) -> Plain:
    return vars(state) | {"balance": vars(state.balance), "absent": sorted(state.absent)}


def _state(plain: Plain, like: State) -> State:
    parts: Plain = {
        "balance": Balance(**plain["balance"]),
        "absent": frozenset(plain["absent"]),
        "law_states": tuple(plain["law_states"]),
    }
    state = State(**plain | parts)
    pairs = [(getattr(state, name), getattr(like, name)) for name in _ARRAYS]
    for own, other in (*pairs, *zip(state.law_states, like.law_states, strict=True)):
        # The kernels do not check their indices.
        if np.shape(own) != other.shape or own.dtype != other.dtype:
            raise ValueError("an array has the wrong shape")
    return state
