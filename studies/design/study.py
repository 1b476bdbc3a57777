"""A design: its runs, and the value, table and summary that they give."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from clayfem.core.errors import InputError, blamed_on
from clayfem.core.parameters import ParameterError
from clayfem.inputs.build.case import Case
from clayfem.inputs.limits import MAX_DESIGN_RUNS
from clayfem.inputs.schema.studies import Spread
from clayfem.postprocess.results import summary_head
from clayfem.postprocess.scales import Scale, day_text, rounded, time_scale
from clayfem.studies.curves import TIME
from clayfem.studies.design.requirements import NoVerdictError, Requirement, requirements_of
from clayfem.studies.design.search import STOP, Bracketing, Crossing, DesignRun
from clayfem.studies.runners.job import job_of
from clayfem.studies.runners.tasks import Outcome, Runner, ShowProgress, Task
from clayfem.studies.sweep.journal import Journal, run_keys
from clayfem.studies.sweep.law_code import code_digest
from clayfem.studies.variables import Distribution, distribution_of, find_variables

LOG_ABOVE = 4.0  # the ratio of max to min beyond which the scan is logarithmic
_HEADINGS = ("run", "meets", "status", "reason", "warnings", "wall_s")


class Attempt(NamedTuple):
    outcome: Outcome
    results: list[float]  # of the requirements; NaN if the run stopped


class DesignStudy:
    def __init__(self, case: Case, prepare: Callable[[Mapping[str, object]], Case]) -> None:
        """`prepare` gives the case with other settings. Raises InputError."""
        self.case, table = case, case.file.design
        with blamed_on(case.document.source, case.document.data):
            if table is None:
                raise ParameterError(
                    "design", 'missing. Add [design], as "clayfem example design" shows.'
                )
            bounds = Spread.model_validate({"min": table.min, "max": table.max})
            span = self._read_range(table.vary, bounds)
            # A time must lie within the stages at both ends of the range.
            for word, value in zip(("min", "max"), self.ends, strict=True):
                try:
                    own = prepare(self.settings(value))
                except InputError as error:
                    cause = " ".join(str(error).replace(f"{case.document.source}: ", "").split())
                    raise ParameterError(
                        f"design.{word}", f"the input is not valid at this value. {cause}"
                    ) from None
                self.requirements = requirements_of(own, table.require)
            for one in self.requirements:
                if one.column in (*_HEADINGS, self.variable.column):
                    raise ParameterError(one.key, f'"{one.name}" is taken. Rename it.')
        self.search = Bracketing(
            span, table.tolerance, [one.limit for one in self.requirements], []
        )
        columns = [one.result.of for one in self.requirements if one.result.of != TIME]
        self.job = job_of(case, columns)
        self.law_code = code_digest(self.job.laws.values())
        self.attempts: dict[float, Attempt] = {}  # by value, in the order of the rounds
        self._resumed, self._started = 0, time.perf_counter()

    def _read_range(self, key: str, spread: Spread) -> Distribution:
        try:
            (self.variable,) = find_variables(self.case.document, [key], "design")
        except ParameterError as error:
            raise ParameterError("design.vary", f'"{key}": {error.text}') from None
        if self.variable.unit is None:
            raise ParameterError(
                "design.vary", f'"{key}" is no continuous number. List its values in a [sweep].'
            )
        span = distribution_of(self.variable, spread, "design")
        low, high = self.ends = span.low, span.high
        self.scale = Scale(self.variable.unit, 1.0)
        if self.variable.unit == "s":
            self.scale = time_scale(min(high, 2 * 86400))
        if high > LOG_ABOVE * low > 0 and not self.variable.is_instant:
            return Distribution(True, math.log(low), math.log(high))
        return span

    def settings(self, value: float) -> dict[str, object]:
        """As a person would write them, since the designed file has the very same."""
        number, unit = f"{value / self.scale.size:.12g}", self.scale.unit
        written = f"{number} {unit}" if unit else float(number)
        is_plain = self.variable.anisotropy is None
        return {self.variable.key: written if is_plain else self.variable.setting(value)}

    def text(self, value: float) -> str:
        """With every digit, since a rounded value might be on the wrong side."""
        amount = f"{value / self.scale.size:.8g} {self.scale.unit}".strip()
        day = day_text(value, self.case.file.start) if self.variable.is_instant else ""
        return f"{amount} ({day})" if day else amount

    def run(
        self,
        runner: Runner,
        finished: Mapping[str, Outcome],
        journal: Journal | None,
        progress: ShowProgress,
    ) -> None:
        """`finished` are runs of an earlier time, by their keys. Raises NoVerdictError."""
        drains = any(one.is_share for one in self.requirements)
        while wanted := {self._tidy(value): depth for value, depth in self.search.wanted()}:
            if len(self.attempts) + len(wanted) > MAX_DESIGN_RUNS or wanted.keys() & self.attempts:
                raise NoVerdictError(
                    f"after {len(self.attempts)} runs, short of the tolerance. Narrow the range, "
                    "or raise design.tolerance."
                )
            tasks = [Task(self.settings(value), drains=drains) for value in wanted]
            keys = run_keys(self.job, [{**task.settings, "drains": drains} for task in tasks])
            outcomes = {key: finished[key] for key in keys if key in finished}
            self._resumed += len(outcomes)
            if journal:
                for key, outcome in outcomes.items():
                    journal.add(key, outcome)
            new = [index for index, key in enumerate(keys) if key not in outcomes]
            for index, outcome in runner([tasks[index] for index in new]):
                outcomes[key := keys[new[index]]] = outcome
                if journal:
                    journal.add(key, outcome)
                count = len(self.attempts) + len(outcomes)
                progress(count / max(count + 2, 10), f"{count} runs")
            for (value, depth), key in zip(wanted.items(), keys, strict=True):
                self._judge(value, depth, outcomes[key])

    def _tidy(self, value: float) -> float:
        """With no more digits than the tolerance needs."""
        for end in self.ends:
            if math.isclose(value, end, rel_tol=1e-11):
                return end
        digits = -math.floor(math.log10(self.search.precision(value) / self.scale.size / 5))
        return round(value / self.scale.size, digits) * self.scale.size

    def _judge(self, value: float, depth: int, outcome: Outcome) -> None:
        results, margins = [np.nan] * len(self.requirements), None
        self.attempts[value] = Attempt(outcome, results)
        try:
            if outcome.curves:
                results[:] = [one.taken_from(outcome.curves) for one in self.requirements]
                margins = tuple(map(Requirement.margin, self.requirements, results))
            elif outcome.status != "stopped":
                raise NoVerdictError(f"the run gives no result: {outcome.reason}")
        except NoVerdictError as error:
            raise NoVerdictError(f"at {self.text(value)}, where {error}") from None
        self.search.runs = sorted([*self.search.runs, DesignRun(value, margins, depth)])

    def crossing(self) -> Crossing | None:
        """Of the two ends of a range, the one that the earlier requirement sets."""
        found = sorted(self.search.crossings(), key=lambda one: (one.cause == STOP, one.cause))
        is_single = len(self.search.ranges()) == 1 and len({one.cause for one in found}) == len(
            found
        )
        return found[0] if found and is_single else None

    def cause_text(self, cause: int) -> str:
        return "the run stops" if cause == STOP else self.requirements[cause].name

    def rows(self) -> dict[str, Any]:
        attempts, met = self.attempts, {run.value for run in self.search.runs if not run.misses}
        outcomes = [one.outcome for one in attempts.values()]
        results = np.reshape(
            [one.results for one in attempts.values()], (-1, len(self.requirements))
        )
        return {
            "run": np.arange(1, len(attempts) + 1),
            self.variable.column: np.array([*attempts]),
            **{one.column: own for one, own in zip(self.requirements, results.T, strict=True)},
            "meets": np.array([value in met for value in attempts]),
            "status": np.array([one.status for one in outcomes]),
            "reason": np.array([one.reason for one in outcomes], dtype=object),
            "warnings": np.array([" ".join(one.warnings) for one in outcomes], dtype=object),
            "wall_s": np.array([round(one.wall_s, 3) for one in outcomes]),
        }

    def summary(self, reason: str | None) -> dict[str, Any]:
        crossing = None if reason else self.crossing()
        ranges, verdict = [] if reason else self.search.ranges(), None
        if not reason:
            verdict = "several" if self.search.crossings() else "all" if ranges else "none"
        attempt = self.attempts[crossing.inside.value] if crossing else None
        side = crossing and ("below" if crossing.inside < crossing.outside else "above")
        return summary_head(self.case.file.title, reason) | {
            "vary": self.variable.key,
            "unit": self.variable.unit,
            "value": crossing.inside.value if crossing else None,
            "verdict": "found" if crossing else verdict,
            "meets": side,
            "fails_at": crossing.outside.value if crossing else None,
            "governed_by": self.cause_text(crossing.cause) if crossing else None,
            "ranges": [list(one) for one in ranges],
            "monotonic": None if reason else not self.search.not_monotonic(),
            "requirements": {
                one.name: {
                    "unit": one.unit,
                    "at_least" if one.is_least else "at_most": one.limit,
                    "value": _finite(attempt.results[number]) if attempt else None,
                }
                for number, one in enumerate(self.requirements)
            },
            "runs": len(self.attempts),
            "resumed_runs": self._resumed,
            "wall_s": round(time.perf_counter() - self._started, 3),
            "warnings": [
                *([] if reason else self._findings()),
                *(attempt.outcome.warnings if attempt else self.case.warnings),
            ],
        }

    def _findings(self) -> Iterator[str]:
        search, key = self.search, self.variable.key
        whole = f"of {key} from {self.text(self.ends[0])} to {self.text(self.ends[1])}"
        if not search.ranges():
            yield f"design: no value {whole} meets the requirements. {self._why_none()}"
        elif not search.crossings():
            yield (
                f"design: every value {whole} that was tried meets the requirements, so there is "
                "no boundary. Widen the range."
            )
        for number in search.not_monotonic():
            what = "whether the run stops" if number == STOP else self.cause_text(number)
            yield (
                f"design: {what} is not monotonic in {key}, so a change of verdict may lie unseen "
                "between two runs. See the report's chart, and narrow the range."
            )
        for one in search.crossings():
            if one.cause == STOP:
                yield (
                    f"design: {self.text(one.inside.value)} has no margin of safety, and is no "
                    f"requirement's limit. At {self.text(one.outside.value)} the run stops "
                    f"{self.attempts[one.outside.value].outcome.reason}"
                )
        margins = [run.margins for run in search.runs if run.margins]
        if len(margins) > 1 and np.allclose(margins, margins[0], rtol=1e-9, atol=0):
            yield f"design.vary: {key} changes no requirement's result. Check that it is in use."

    def _why_none(self) -> str:
        runs = self.search.runs
        if not (completed := [run for run in runs if run.margins]):
            return f"Every run stops; the first {self.attempts[runs[0].value].outcome.reason}"
        stops = f" {len(runs) - len(completed)} of the runs stop." * (len(completed) < len(runs))
        for number in sorted(set.intersection(*(run.misses for run in completed))):
            best = max(completed, key=lambda run: (run.margins or ())[number]).value
            one, result = self.requirements[number], self.attempts[best].results[number]
            amounts = (f"{rounded(own)} {one.unit}".strip() for own in (result, one.limit))
            return (
                f"At best, {one.name} is {' against '.join(amounts)}, at {self.text(best)}.{stops} "
                "Widen the range, or change another input."
            )
        return f"Each is met somewhere, but not all at once.{stops} Change another input."


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
