"""Runs an analysis, and keeps what it gives: in memory, and in a folder if there is one."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from clayfem.fem.analysis import Analysis
from clayfem.fem.checks.stop import CannotContinueError, Cause, Kind
from clayfem.fem.discretization import Discretization
from clayfem.fem.restart import restore_state, save_state
from clayfem.fem.state import State
from clayfem.postprocess.files.checkpoint import CHECKPOINT, write_checkpoint
from clayfem.postprocess.files.csv_files import append_row, columns_as_csv
from clayfem.postprocess.files.field_files import FieldFiles
from clayfem.postprocess.files.folder import UNFINISHED, OutputFolder
from clayfem.postprocess.files.record import RECORD, RunRecord, Setup
from clayfem.postprocess.frames import Frame
from clayfem.postprocess.gauges.comparison import compare, compare_match
from clayfem.postprocess.gauges.matching import Matching
from clayfem.postprocess.hand_check.comparison import after_run, hand_warnings
from clayfem.postprocess.hand_check.tables import HAND_CHECK, hand_summary, sublayers_csv
from clayfem.postprocess.quantities.answers import Answers
from clayfem.postprocess.quantities.fields import Fields, FrameChoice
from clayfem.postprocess.quantities.foundations import foundation_summary
from clayfem.postprocess.quantities.history import History, Rows
from clayfem.postprocess.quantities.late_loads import late_loads
from clayfem.postprocess.quantities.observer import Observer
from clayfem.postprocess.quantities.safety import safety_summary, safety_warnings, strengths_at_rest
from clayfem.postprocess.quantities.structures import geotextile_summary, geotextile_warnings
from clayfem.postprocess.results import HISTORY, Results, summary_head
from clayfem.runs.fills import fill_quantities
from clayfem.runs.safety_checks import SafetyChecks
from clayfem.runs.stops import Stop, stop_of

# What a run has depended on, once this many stages have begun and this time is reached.
Fingerprint = Callable[[int, float], dict[str, Any]]
SECONDS_BETWEEN_CHECKPOINTS = 2.0


class Recording:
    def __init__(
        self,
        discretization: Discretization,
        setup: Setup,
        warnings: Sequence[str],
        keeps_fields: bool,
        folder: OutputFolder | None = None,
        fingerprint: Fingerprint | None = None,
    ) -> None:
        """With a `fingerprint`, checkpoints are saved in the folder."""
        self._fingerprint, self._next_checkpoint = fingerprint, 0.0
        self._discretization, self._folder = discretization, folder
        self._setup, self._warnings = setup, warnings
        self._analysis = Analysis(discretization)
        self._safety = SafetyChecks(self._analysis)
        self._history, self._fields = History(discretization), Fields(discretization)
        self._observer, self._answers = Observer(discretization, setup), Answers(discretization)
        self._matching = Matching(discretization, {one.name: one.place for one in setup.untimed})
        self._choice = FrameChoice(discretization) if keeps_fields else None
        self._files = FieldFiles(folder) if folder else None
        self._rows = Rows(discretization.problem.start)
        self._frames: list[Frame] = []
        self._state, self._is_framed = discretization.initial, False
        self._started = time.perf_counter()

    def resume(self, checkpoint: dict[str, Any]) -> None:
        """Go on from a checkpoint. Nothing is written unless all of it fits."""
        assert self._folder
        assert self._files
        restore_state(self._analysis, checkpoint["solver"])
        self._state = self._analysis.progress.state
        self._rows.restore(checkpoint["history"], self._history.row(self._state))
        self._observer.restore(checkpoint["observer"])
        self._answers.restore(checkpoint["answers"], self._state)
        self._matching.restore(checkpoint.get("surveys", {}), self._state)
        self._safety.restore(checkpoint.get("safety", []))
        if self._choice:
            self._choice.restore(checkpoint["frame_choice"])

        self._is_framed = len(self._rows) - 1 in checkpoint["frames"]
        self._started -= checkpoint["wall_s"]
        self._summarize(UNFINISHED)
        history = self._rows.columns()
        self._folder.write_text(HISTORY, columns_as_csv(history))
        self._frames = self._files.recall(checkpoint["frames"], history["time_s"])

    def run(self, on_state: Callable[[State], None] | None = None) -> Results:
        """An analysis that cannot go on gives results whose status is "stopped"."""
        self._store(self._observer.record())
        self._summarize(UNFINISHED)
        try:
            for state in self._analysis.states():
                self._keep(state)
                if self._analysis.can_restart and time.perf_counter() > self._next_checkpoint:
                    self._save_checkpoint(wait=False)
                if on_state:
                    on_state(state)
        except CannotContinueError as error:
            self._safety.after_stop(error.cause)
            return self._finish(stop_of(self._analysis, error.cause))
        except KeyboardInterrupt:
            self._finish(
                stop_of(self._analysis, Cause(Kind.INTERRUPTED, "the run was interrupted."))
            )
            raise
        self._save_checkpoint()
        return self._finish(None)

    def _keep(self, state: State) -> None:
        row = self._history.row(state, self._safety.factor(state))
        self._rows.append(row)
        self._observer.add(len(self._rows) - 1, state)
        self._answers.add(state)
        self._matching.add(state)
        self._state, self._is_framed = state, False
        if self._folder:
            append_row(self._folder.claim(HISTORY), row)
        if self._choice and self._choice.wants(state):
            self._keep_frame()

    def _keep_frame(self) -> None:
        state, step = self._state, max(len(self._rows) - 1, 0)
        if self._files:
            self._frames.append(self._files.add(step, self._fields.snapshot(state)))
        else:
            self._frames.append(Frame(state.time, step, partial(self._fields.snapshot, state)))
        self._observer.add_contacts(step, state)
        self._is_framed = True

    def _save_checkpoint(self, wait: bool = True) -> None:
        # A checkpoint lists frames, which must be on disk before it.
        if not (self._folder and self._fingerprint and self._files and self._files.flush(wait)):
            return
        began, stages, now = time.perf_counter(), self._analysis.stage + 1, self._state.time
        mesh = self._discretization.mesh
        content = {
            "stages_begun": stages,
            "time_s": now,
            "mesh": {
                "nodes": mesh.nodes,
                "cells": mesh.cells,
                "regions": mesh.regions,
                "boundaries": mesh.boundaries,
            },
            "input": self._fingerprint(stages, now),
            "solver": save_state(self._analysis),
            "history": self._rows.columns(),
            "frames": [frame.step for frame in self._frames],
            "frame_choice": self._choice and self._choice.save(),
            "observer": self._observer.save(),
            "answers": self._answers.save(),
            "surveys": self._matching.save(),
            "safety": self._safety.save(),
            "wall_s": began - self._started,
        }
        with self._folder.writing(CHECKPOINT) as path:
            write_checkpoint(path, content)
        # Saving takes no more than a twentieth of a large run's time.
        cost = time.perf_counter() - began
        self._next_checkpoint = began + max(SECONDS_BETWEEN_CHECKPOINTS, 20 * cost)

    def _finish(self, stop: Stop | None) -> Results:
        if self._choice and not self._is_framed:
            self._keep_frame()
        if self._files:
            self._files.flush()
        if not len(self._rows):
            self._rows.append(self._history.row(self._state))
        history = self._rows.columns()
        check = after_run(self._discretization, self._state, history, ended=not stop)
        matches = self._matching.matches(history, self._analysis.progress.stage)
        record = self._observer.record(self._state, self._answers.curve(), check)
        checks = self._safety.made
        at_rest = strengths_at_rest(self._discretization) if checks else {}
        found = {"matches": matches, "safety": checks, "strengths_at_rest": at_rest}
        record = self._store(record.model_copy(update=found))
        if self._folder and (check.sublayers or HAND_CHECK in self._folder.names):
            self._folder.write_text(HAND_CHECK, sublayers_csv(check))
        comparisons = [compare(history, readings) for readings in self._setup.measured]
        comparisons += [compare_match(one, matches[one.name]) for one in self._setup.untimed]
        summary = self._summarize(
            stop and stop.text(),
            [
                *safety_warnings(checks),
                *(warning for comparison in comparisons for warning in comparison.warnings()),
                *self._observer.warnings(),
                *geotextile_warnings(self._discretization.problem, history),
                *hand_warnings(self._discretization.problem, check),
            ],
            stop=stop and stop.summary(),
            answers=self._answers.summary(history),
            safety=safety_summary(checks),
            fills=fill_quantities(self._discretization, self._state),
            geotextiles=geotextile_summary(self._discretization.problem, history),
            foundations=foundation_summary(self._discretization.problem, history),
            late_loads=late_loads(self._discretization.problem, history),
            hand_check=hand_summary(check),
            measured={one.readings.name: one.summary() for one in comparisons},
        )
        path = self._folder.path if self._folder else None
        return Results(history, summary, self._frames, path, record)

    def _store(self, record: RunRecord) -> RunRecord:
        if self._folder:
            self._folder.write_text(RECORD, record.model_dump_json())
        return record

    def _summarize(
        self, reason: str | None, warnings: Sequence[str] = (), **findings: object
    ) -> dict[str, Any]:
        analysis = self._analysis
        summary = summary_head(self._setup.title, reason) | {
            "unknowns": self._discretization.free_count,
            "steps": max(len(self._rows) - 1, 0),
            "iterations": analysis.newton.iterations,
            "factorizations": analysis.newton.linear.factorizations,
            "wall_s": round(time.perf_counter() - self._started, 3),
            "force_balance": analysis.diagnostics.force_balance,
            "water_balance": analysis.diagnostics.water_balance,
            "warnings": [*self._warnings, *analysis.warnings(), *warnings],
            **findings,
        }
        if self._folder:
            self._folder.write_summary(summary)
        return summary
