"""Finds the factors of safety that a run's stages ask for, as its states pass."""

import math
from dataclasses import replace
from typing import Any

from clayfem.fem.analysis import Analysis
from clayfem.fem.checks.stop import Cause, Kind
from clayfem.fem.safety.stability import stability
from clayfem.fem.stages.moments import Moment, fully_loaded
from clayfem.fem.stages.schedule import Schedule
from clayfem.fem.state import State
from clayfem.postprocess.files.record import SafetyCheck
from clayfem.postprocess.quantities.safety import safety_check

_GAVE_WAY = Kind.COLLAPSE, Kind.LOCAL_FAILURE, Kind.NO_CONVERGENCE, Kind.INVERTED_ELEMENT


class SafetyChecks:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self.made: list[SafetyCheck] = []

    def factor(self, state: State) -> float:
        """Of the state that the analysis has just given, or NaN where none is asked for."""
        discretization, moment = self._analysis.discretization, self._analysis.moment
        if state is discretization.initial:
            if instability := discretization.instability:
                forces = discretization.dofs.assemble_nodal(instability.forces)
                state = replace(state, body_forces=forces)
            moment = Moment.AT_REST if instability or self._is_slope_changed() else None
        return self._check(state, moment) if moment else math.nan

    def after_stop(self, cause: Cause) -> float | None:
        """Under the whole of the load that the ground could not carry."""
        analysis, now = self._analysis, self._analysis.progress
        if analysis.discretization.instability:
            return self.made[-1].factor if self.made else None
        stage = analysis.discretization.problem.stages[analysis.stage]
        if not (stage.safety and cause.kind in _GAVE_WAY):
            return None
        schedule = Schedule(analysis.discretization, analysis.stage, now.stage_start)
        state = schedule.start if now.state.stress is now.stage_start.stress else now.state
        state = replace(fully_loaded(schedule, state), stage=analysis.stage)
        return self._check(state, Moment.FAILED)

    def save(self) -> list[str]:
        return [check.model_dump_json() for check in self.made]

    def restore(self, stored: list[Any]) -> None:
        self.made = [SafetyCheck.model_validate_json(one) for one in stored]

    def _is_slope_changed(self) -> bool:
        """Where every stage asks for safety, and the first changes ground that is not level."""
        discretization = self._analysis.discretization
        first, *_ = stages = discretization.problem.stages
        changes = first.place or first.remove or first.targets or first.heads
        is_sloping = discretization.initial is not discretization.geostatic
        return bool(changes and is_sloping and all(stage.safety for stage in stages))

    def _check(self, state: State, moment: Moment) -> float:
        discretization = self._analysis.discretization
        stage = discretization.problem.stages[self._analysis.stage].name
        stage = "initial" if moment is Moment.AT_REST else stage
        found = stability(discretization, state)
        self.made.append(safety_check(discretization, state, stage, moment, found))
        return found.factor
