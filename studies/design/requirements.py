"""What `[[design.require]]` asks of a run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from clayfem.core.errors import entry_key
from clayfem.core.parameters import ParameterError
from clayfem.inputs.build.case import Case
from clayfem.inputs.schema.studies import RequireTable, SweepResult
from clayfem.inputs.schema.times import amount_in, time_in
from clayfem.postprocess.scales import unit_suffix
from clayfem.studies.curves import ROUND_OFF, TIME, HistoryCurves
from clayfem.studies.runners.job import FINAL_STAGE
from clayfem.studies.sweep.results import OutputQuantity, results_of


class NoVerdictError(Exception):
    """A run neither meets the requirements nor fails them. The text says why."""


@dataclass(frozen=True)
class Requirement:
    key: str
    name: str
    result: OutputQuantity
    since: OutputQuantity | None
    is_least: bool
    limit: float
    is_share: bool  # of the final settlement, for which the run ends with a drained stage

    @property
    def unit(self) -> str:
        return "" if self.is_share else self.result.unit

    @property
    def column(self) -> str:
        return self.name + unit_suffix(self.unit)

    def margin(self, value: float) -> float:
        return value - self.limit if self.is_least else self.limit - value

    def taken_from(self, whole: HistoryCurves) -> float:
        """Raises NoVerdictError."""
        curves = as_written(whole)
        value = self.result.taken_from(curves)
        if self.since:
            base, begins = self.since.taken_from(curves), _time_of(self.since, curves)
            value -= base
            if self.result.at == "peak" and self.result.of != TIME:
                changes = curves.columns[self.result.of][curves.times >= begins] - base
                value = max(changes, key=abs, default=np.nan)
            elif begins > _time_of(self.result, curves) * (1 + ROUND_OFF):
                raise NoVerdictError(f"{self.key}.since comes after its at. Narrow the range.")
        if self.is_share:
            value /= whole.columns[self.result.of][-1] or np.nan
        if np.isnan(value):
            raise NoVerdictError(
                f"{self.key} has no value. See that the stages last until its time, and that "
                f"{self.result.of} has a value then."
            )
        return float(value)


def as_written(curves: HistoryCurves) -> HistoryCurves:
    """Without the drained stage that was added to the user's."""
    ends = {name: row for name, row in curves.stage_ends.items() if name != FINAL_STAGE}
    count = max(ends.values()) + 1
    return replace(
        curves,
        times=curves.times[:count],
        columns={name: values[:count] for name, values in curves.columns.items()},
        corners=[row for row in curves.corners if row < count],
        stage_ends=ends,
    )


def _time_of(result: OutputQuantity, curves: HistoryCurves) -> float:
    return replace(result, of=TIME).taken_from(curves)


def requirements_of(case: Case, entries: list[RequireTable]) -> list[Requirement]:
    """Raises ParameterError."""
    found: dict[str, Requirement] = {}
    for index, entry in enumerate(entries):
        for one in _requirements(case, entry, entry_key("design.require", index, entry.name)):
            if one.name in found:
                raise ParameterError(one.key, f'another is called "{one.name}". Give each a name.')
            found[one.name] = one
    return list(found.values())


def _requirements(case: Case, entry: RequireTable, key: str) -> Iterator[Requirement]:
    result = _result(case, entry, key, "at")
    name, since = result.name, None
    if entry.since is not None:
        since = _since(case, entry, result, key)
        name = entry.name or f"{name} since {entry.since}"
    limits = {word: getattr(entry, word) for word in ("at_least", "at_most")}
    limits = {word: given for word, given in limits.items() if given is not None}
    amounts = []
    for word, given in limits.items():
        is_share = result.of.endswith(".settlement_m") and str(given).rstrip().endswith("%")
        if result.of == TIME and not since:
            limit = time_in(given, case.file.start, f"{key}.{word}")
        else:
            limit = amount_in(given, "" if is_share else result.unit, f"{key}.{word}")
        amounts.append((is_share, limit))
        label = f"{name} ({word.replace('_', ' ')})" if len(limits) > 1 else name
        yield Requirement(key, label, result, since, word == "at_least", limit, is_share)
    if amounts[0][0] == amounts[-1][0] and amounts[0] > amounts[-1]:
        raise ParameterError(f"{key}.at_most", "it is below at_least. Raise it.")


def _result(case: Case, entry: RequireTable, key: str, moment_key: str) -> OutputQuantity:
    given = {"of": entry.of, "at": getattr(entry, moment_key), "name": entry.name}
    try:
        return results_of(case, [SweepResult.model_validate(given)], varies_durations=False)[0]
    except ParameterError as error:
        word = "of" if error.key.endswith(".of") else moment_key
        raise ParameterError(f"{key}.{word}", error.text) from None


def _since(case: Case, entry: RequireTable, result: OutputQuantity, key: str) -> OutputQuantity:
    stages = [stage.name for stage in case.problem.stages]
    since = _result(case, entry, key, "since")
    if since.at in ("peak", "least") and not since.is_stage:
        raise ParameterError(f"{key}.since", "a peak has no set time. Give a time or a stage.")
    order: dict[object, int] = {"end": len(stages) - 1} | {one: n for n, one in enumerate(stages)}
    first, last = since.at, result.at
    if (
        first >= last
        if isinstance(first, float) and isinstance(last, float)
        else order.get(first, -1) >= order.get(last, len(stages))
    ):
        raise ParameterError(
            f"{key}.since", "it is not before at. A stage stands for its end: name an earlier one."
        )
    return since
