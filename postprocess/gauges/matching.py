"""What a run computes at each reading of the records that are not against time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.core.gauges import LoadAxis, SurveyLine
from clayfem.fem.discretization import Discretization
from clayfem.fem.state import State
from clayfem.postprocess.files.record import Match
from clayfem.postprocess.gauges.branches import match_test
from clayfem.postprocess.gauges.surveys import Survey


class Matching:
    def __init__(
        self, discretization: Discretization, records: Mapping[str, LoadAxis | SurveyLine]
    ) -> None:
        self._stages = {stage.name: n for n, stage in enumerate(discretization.problem.stages)}
        named = (stage for one in records.values() for stage in one.stages)
        self.stages_needed = max((self._stages[stage] + 1 for stage in named), default=0)
        self._tests = {name: one for name, one in records.items() if isinstance(one, LoadAxis)}
        self._surveys = {
            name: Survey(discretization, one)
            for name, one in records.items()
            if isinstance(one, SurveyLine)
        }

    def add(self, state: State) -> None:
        for survey in self._surveys.values():
            survey.add(state)

    def save(self) -> dict[str, Any]:
        return {survey.key: survey.save() for survey in self._surveys.values()}

    def restore(self, stored: Mapping[str, Any], state: State) -> None:
        for survey in self._surveys.values():
            survey.restore(stored.get(survey.key), state)

    def matches(self, history: Mapping[str, NDArray[Any]], stages_done: int) -> dict[str, Match]:
        found = {name: survey.match(stages_done) for name, survey in self._surveys.items()}
        for name, axis in self._tests.items():
            numbers = [-1, *(self._stages[stage] for stage in history["stage"][1:])]
            ends = [self._stages.get(axis.since or "", -1), self._stages[axis.last]]
            first, end = np.searchsorted(numbers, ends, "right")
            found[name] = match_test(axis, {k: own[first - 1 : end] for k, own in history.items()})
        return found
