"""A convergence study: the discretization errors of a run's answers, in space and in time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from clayfem.core.errors import InputError
from clayfem.inputs.build.case import Case
from clayfem.inputs.review.cautions import free_surfaces
from clayfem.inputs.text.document import Document
from clayfem.postprocess.results import Results, summary_head
from clayfem.studies.convergence.estimate import ErrorEstimate, estimate
from clayfem.studies.convergence.levels import (
    Level,
    mesh_levels,
    meshes_need_finer_steps,
    time_levels,
)
from clayfem.studies.convergence.values import TrackedQuantity, values_of

Prepare = Callable[[Document, Mapping[str, object]], Case]  # given the input and overrides
Analyse = Callable[[Case, str], Results]  # given a case and its label

# A change under this share of a value is no sign of divergence.
NEGLIGIBLE = 0.005
# A small value is judged against this share of the largest of its unit, or against round-off.
SMALL, ROUND_OFF = 0.1, {"m": 1e-9, "kPa": 1e-4, "s": 1e-9}
# No error is claimed below this share, which the iterations of a step leave.
LEAST = 1e-7
# An error above this share of a value gets a warning.
LARGE = 0.05


@dataclass(frozen=True)
class LevelRun:
    level: Level
    results: Results

    @property
    def reason(self) -> str | None:
        reason: str | None = self.results.summary["reason"]
        return reason


@dataclass(frozen=True)
class QuantityEstimate:
    value: TrackedQuantity
    given: float | None
    scale: float
    mesh: ErrorEstimate
    time: ErrorEstimate

    @property
    def converges(self) -> bool | None:
        if self.given is None or False in (self.mesh.converges, self.time.converges):
            return False
        return self.mesh.converges and self.time.converges

    @property
    def error(self) -> float | None:
        if self.mesh.error is None or self.time.error is None:
            return None
        return self.mesh.error + self.time.error


class Convergence:
    """Runs the study. `finer` is the number of finer meshes; by default it suits the model."""

    def __init__(self, case: Case, finer: int | None, prepare: Prepare, run: Analyse) -> None:
        self.title, self._document = case.file.title, case.document
        self.start = case.problem.start
        self._prepare, self._run = prepare, run
        self._is_singular = any(free_surfaces(case.problem))
        self._left_out: list[str] = []
        self.given = LevelRun(Level(0, "as given", {}), run(case, "as given"))
        times = self.given.results.history["time_s"]
        self.times = self._series(time_levels(case, times), 3, self.given)
        base = self.given
        if meshes_need_finer_steps(case):
            base = next((x for x in self.times if x.level.number == 1 and not x.reason), base)
        self._mesh_base = base
        self.meshes = self._series(mesh_levels(case, finer), max(3, (finer or 0) + 1), base)
        values = values_of(case.problem, [one.results for one in self.runs])
        self.findings = list(self._findings(values))

    @property
    def runs(self) -> list[LevelRun]:
        others = [run for run in self.meshes if run is not self._mesh_base] + self.times
        return [self.given, *(run for run in others if run is not self.given)]

    def summary(self) -> dict[str, Any]:
        verdicts = [finding.converges for finding in self.findings]
        return summary_head(self.title, self.given.reason) | {
            "converges": False if False in verdicts else None if None in verdicts else True,
            "steps": self.given.results.summary["steps"],
            "values": [self._entry(finding) for finding in self.findings],
            "runs": [
                {"label": run.level.label} | {key: run.results.summary[key] for key in _OF_A_RUN}
                for run in self.runs
            ],
            "warnings": self.warnings(),
        }

    def warnings(self) -> list[str]:
        return [
            *self.given.results.summary["warnings"],
            *self._left_out,
            *self._accuracy_warnings(),
        ]

    def _series(self, levels: Sequence[Level], count: int, base: LevelRun) -> list[LevelRun]:
        """Runs at neighbouring levels around the `base`, from coarse to fine."""
        runs = {0: base}
        for level in levels:
            neighbours = {level.number - 1, level.number + 1}
            if len(runs) == count or not neighbours & set(runs):
                continue
            try:
                case = self._prepare(self._document, base.level.overrides | level.overrides)
            except InputError as error:
                if level.number > 0:
                    self._left_out.append(f"the run with {level.label} is left out: {error}")
                continue
            run = LevelRun(level, self._run(case, level.label))
            # That a rougher run fails says nothing against the given one.
            if level.number > 0 or self.given.reason or not run.reason:
                runs[level.number] = run
            else:
                self._left_out.append(f"the run with {level.label} is left out: it stopped.")
        return [runs[number] for number in sorted(runs)]

    def _findings(self, values: list[TrackedQuantity]) -> Iterator[QuantityEstimate]:
        given = [value.read(self.given.results) for value in values]
        floors = defaultdict(lambda: ROUND_OFF["kPa"], ROUND_OFF)
        for value, number in zip(values, given, strict=True):
            floors[value.unit] = max(floors[value.unit], SMALL * abs(number or 0.0))
        for value, number in zip(values, given, strict=True):
            scale = max(abs(number or 0.0), floors[value.unit])
            time = self._estimate(value, self.times, self.given, scale)
            # Each mesh takes steps of its own, so their error is noise among the meshes.
            noise = self._estimate(value, self.times, self._mesh_base, scale).error or 0.0
            mesh = self._estimate(value, self.meshes, self._mesh_base, scale, noise)
            yield QuantityEstimate(value, number, scale, mesh, time)

    def _estimate(
        self,
        value: TrackedQuantity,
        runs: list[LevelRun],
        base: LevelRun,
        scale: float,
        noise: float = 0.0,
    ) -> ErrorEstimate:
        found = estimate(
            [value.read(run.results) for run in runs],
            given=[run is base for run in runs].index(True),
            negligible=NEGLIGIBLE * scale,
            noise=noise,
            is_suspect=self._is_singular and runs is self.meshes,
        )
        return found if found.error is None else replace(found, error=found.error + LEAST * scale)

    def _entry(self, finding: QuantityEstimate) -> dict[str, Any]:
        value = finding.value
        return {
            "label": value.label,
            "column": value.column,
            "stage": value.stage,
            "time_s": value.time,
            "value": finding.given,
            "error": finding.error,
            "mesh_error": finding.mesh.error,
            "time_error": finding.time.error,
            "converges": finding.converges,
            "by_run": {run.level.label: value.read(run.results) for run in self.runs},
        }

    def _accuracy_warnings(self) -> Iterator[str]:
        for run in self.runs[1:]:
            if run.reason:
                yield f"the run with {run.level.label} stopped {run.reason}"
        for part, runs, subject, mend in (
            ("mesh", self.meshes, "the mesh is refined", _MESH_MEND),
            ("time", self.times, "the time steps shrink", "Lower solver.tolerance."),
        ):
            failed = [one for one in self.findings if getattr(one, part).converges is False]
            if failed:
                yield f"{_named(failed)} does not converge as {subject}. {mend}"
            if len(runs) < 3:
                yield f"the {part} error {_TOO_FEW[len(runs)]}.{_ASK if part == 'mesh' else ''}"
        if large := [one for one in self.findings if (one.error or 0.0) > LARGE * one.scale]:
            yield (
                f"{_named(large)} may be more than {100 * LARGE:g} % out. Raise mesh.refine or "
                "lower solver.tolerance, for whichever has the larger error."
            )


_OF_A_RUN = ("status", "reason", "unknowns", "steps", "wall_s")
_MESH_MEND = (
    "Do not rely on it. Either the mesh is far too coarse, or the problem has no answer that is "
    "free of the mesh, as with clay that is loaded at a stress-free surface or that softens."
)
_TOO_FEW = {
    1: "is unknown, as there is no other run to compare with",
    2: "rests on two runs, which cannot show that the values converge",
}
_ASK = " Ask for more with --finer 2."


def _named(findings: Sequence[QuantityEstimate]) -> str:
    first = max(findings, key=lambda finding: finding.value.stage is not None).value.label
    return first if len(findings) == 1 else f"{first} (with {len(findings) - 1} more)"
