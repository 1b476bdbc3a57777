"""The finished runs of a sweep, kept on disk one to a line so that none is made twice."""

import contextlib
import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from clayfem.postprocess.files.folder import OutputFolder
from clayfem.postprocess.files.own_files import append_whole
from clayfem.studies.curves import HistoryCurves
from clayfem.studies.runners.job import Job
from clayfem.studies.runners.tasks import Outcome

JOURNAL = "finished-runs.jsonl"


def run_keys(job: Job, settings: Iterable[Mapping[str, object]]) -> list[str]:
    """For each run, a digest of all that its outcome depends on."""
    tables = {name: part for name, part in job.tables.items() if name != "title"}
    files = [hashlib.sha256(content).hexdigest() for content in job.files.values()]
    shared = _digest([job.version, tables, files, sorted(job.columns)])
    return [_digest([shared, own]) for own in settings]


def read_journal(folder: Path) -> dict[str, Outcome]:
    """A line that a kill has cut short is a run that is not finished."""
    outcomes = {}
    with contextlib.suppress(OSError), (folder / JOURNAL).open("rb") as file:
        for line in file:
            with contextlib.suppress(ValueError, KeyError, TypeError, AttributeError):
                entry = json.loads(line)
                outcomes[entry["key"]] = _outcome(entry)
    return outcomes


class Journal:
    def __init__(self, folder: OutputFolder, known: Mapping[str, Outcome]) -> None:
        with folder.writing(JOURNAL) as path, path.open("w", encoding="utf-8") as file:
            file.writelines(_line(key, outcome) for key, outcome in known.items())
        self._path = folder.claim(JOURNAL)

    def add(self, key: str, outcome: Outcome) -> None:
        # A fault of the machine or of the program may be gone when the sweep is resumed.
        if outcome.status not in ("lost", "failed"):
            append_whole(self._path, _line(key, outcome))


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, default=str).encode()).hexdigest()[:32]


def _line(key: str, outcome: Outcome) -> str:
    entry = {name: getattr(outcome, name) for name in ("status", "reason", "warnings", "wall_s")}
    curves = vars(outcome.curves) if outcome.curves else None
    return json.dumps({"key": key, **entry, "curves": curves}, default=np.ndarray.tolist) + "\n"


def _outcome(entry: dict[str, Any]) -> Outcome:
    curves = None
    if kept := entry["curves"]:
        columns = {name: np.array(values) for name, values in kept["columns"].items()}
        curves = HistoryCurves(
            np.array(kept["times"]), columns, kept["corners"], kept["stage_ends"]
        )
    return Outcome(curves, entry["status"], entry["reason"], entry["warnings"], entry["wall_s"])
