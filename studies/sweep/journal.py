"""The finished runs of a sweep, kept on disk one to a line so that none is made twice.

The names in a line and the recipe of its key are a stored format. They are written out here, so
that no rename in the code can change them.
"""

import contextlib
import hashlib
import json
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import numpy as np

from clayfem.postprocess.files.folder import OutputFolder
from clayfem.postprocess.files.own_files import append_whole
from clayfem.studies.curves import HistoryCurves
from clayfem.studies.runners.job import Job, installed_version
from clayfem.studies.runners.tasks import Outcome

JOURNAL = "finished-runs.jsonl"
# It is part of every key, and wrote the lines that state no version.
_FIRST_RELEASE = "0.1.0"
_UNCHECKED = (
    "the result is kept from a sweep that did not record the code of your own law. If that has "
    "changed since, name another folder."
)


def run_keys(job: Job, settings: Iterable[Mapping[str, object]]) -> list[str]:
    """For each run, a digest of its input, the files that this names, and the columns kept."""
    tables = {name: part for name, part in job.tables.items() if name != "title"}
    files = [hashlib.sha256(content).hexdigest() for content in job.files.values()]
    shared = _digest([_FIRST_RELEASE, tables, files, sorted(job.columns)])
    return [_digest([shared, own]) for own in settings]


def read_journal(folder: Path, law_code: str | None = None) -> dict[str, Outcome]:
    """The runs that were made with this code of the user's own laws.

    A line that a kill has cut short is a run that is not finished.
    """
    outcomes = {}
    with contextlib.suppress(OSError), (folder / JOURNAL).open("rb") as file:
        for line in file:
            with contextlib.suppress(ValueError, KeyError, TypeError, AttributeError):
                entry = json.loads(line)
                if law_code and "law_code" not in entry:
                    entry["warnings"].append(_UNCHECKED)
                if entry.get("law_code", law_code) == law_code:
                    outcomes[entry["key"]] = _outcome(entry)
    return outcomes


class Journal:
    def __init__(
        self, folder: OutputFolder, known: Mapping[str, Outcome], law_code: str | None
    ) -> None:
        self._law_code = law_code
        with folder.writing(JOURNAL) as path, path.open("w", encoding="utf-8") as file:
            file.writelines(_line(key, outcome, law_code) for key, outcome in known.items())
        self._path = folder.claim(JOURNAL)

    def add(self, key: str, outcome: Outcome) -> None:
        # A fault of the machine or of the program may be gone when the sweep is resumed.
        if outcome.status not in ("lost", "failed"):
            append_whole(self._path, _line(key, outcome, self._law_code))


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, default=_iso_text).encode()).hexdigest()[:32]


def _iso_text(value: date | time) -> str:
    """Dates and times are the only values of TOML that JSON lacks."""
    return value.isoformat(" ") if isinstance(value, datetime) else value.isoformat()


def _line(key: str, outcome: Outcome, law_code: str | None) -> str:
    entry: dict[str, Any] = {
        "key": key,
        "version": installed_version(),
        "law_code": law_code,
        "status": outcome.status,
        "reason": outcome.reason,
        "warnings": outcome.warnings,
        "wall_s": outcome.wall_s,
        "factor_at_stop": outcome.factor_at_stop,
        "curves": None,
    }
    if curves := outcome.curves:
        entry["curves"] = {
            "times": curves.times.tolist(),
            "columns": {name: values.tolist() for name, values in curves.columns.items()},
            "corners": curves.corners,
            "stage_ends": curves.stage_ends,
        }
    return json.dumps(entry) + "\n"


def _outcome(entry: dict[str, Any]) -> Outcome:
    curves, warnings = None, entry["warnings"]
    if kept := entry["curves"]:
        columns = {name: np.array(values) for name, values in kept["columns"].items()}
        curves = HistoryCurves(
            np.array(kept["times"]), columns, kept["corners"], kept["stage_ends"]
        )
    if (writer := entry.get("version", _FIRST_RELEASE)) != installed_version():
        warnings.append(
            f"the result is kept from clayfem {writer}. For a new one, name another folder."
        )
    kept = entry["status"], entry["reason"], warnings, entry["wall_s"]
    return Outcome(curves, *kept, factor_at_stop=entry.get("factor_at_stop"))
