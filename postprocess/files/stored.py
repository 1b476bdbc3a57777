"""The results of a run, read back from its folder."""

import csv
import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.postprocess.files.field_files import INDEX, listed_frames
from clayfem.postprocess.files.folder import RESULTS_FORMAT, SUMMARY
from clayfem.postprocess.files.own_files import changed_files
from clayfem.postprocess.files.record import RECORD, RECORD_FORMAT, RunRecord
from clayfem.postprocess.frames import ResultsError
from clayfem.postprocess.results import HISTORY, Results

_OF_A_LOAD = ("pressure_kPa", "settlement_m")
_OF_A_PROBE = (
    *("settlement_m", "u_r_m", "excess_pore_pressure_kPa", "p_eff_kPa", "p_total_kPa", "q_kPa"),
    *("sigma_v_eff_kPa", "sigma_h_eff_kPa"),
)


def read_results(folder: Path) -> Results:
    """Raises ResultsError where a file is missing or damaged."""
    if not (folder / RECORD).is_file():
        cause = f"it has no {RECORD}" if folder.is_dir() else "there is no such folder"
        raise ResultsError(f'{folder}: {cause}. Name a folder that "clayfem run" wrote.')
    path = folder / SUMMARY
    try:
        summary = _versioned(path, RESULTS_FORMAT)
        if not {"status", "reason", "warnings", "steps"} <= summary.keys():
            raise ValueError
        path = folder / RECORD
        record = RunRecord.model_validate(_versioned(path, RECORD_FORMAT))
        path = folder / HISTORY
        history = _history(path, record)
        if summary["status"] == "completed" and len(history["time_s"]) != summary["steps"] + 1:
            raise ValueError
        path = folder / INDEX
        frames = listed_frames(path, history["time_s"]) if path.exists() else []
        # The history alone may have been through a spreadsheet.
        for name in changed_files(folder):
            if name in (SUMMARY, RECORD, INDEX) or name.endswith(".vtu"):
                path = folder / name
                raise ValueError
    except ResultsError:
        raise
    except OSError as error:
        raise ResultsError(
            f"{path}: cannot be read: {error.strerror}. Run the analysis again."
        ) from None
    except (ValueError, LookupError, TypeError, SyntaxError, csv.Error):
        raise ResultsError(
            f"{path}: it is damaged, or was changed after the run. Run the analysis again."
        ) from None
    return Results(history, summary, frames, folder, record)


def _versioned(path: Path, known: int) -> dict[str, Any]:
    data: dict[str, Any] = json.loads(path.read_bytes())
    if data["format"] > known:
        raise ResultsError(f"{path}: a later version of clayfem wrote it. Upgrade clayfem.")
    return data


def _history(path: Path, record: RunRecord) -> dict[str, NDArray[Any]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = filter(any, csv.reader(file))
    history = {}
    # The writer puts an apostrophe before text that a spreadsheet would take for a formula.
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        texts = [cell.removeprefix("'") for cell in cells]
        history[name.removeprefix("'")] = np.array(
            texts, str if name in ("stage", "date") else float
        )
    needed = {f"{probe}.{column}" for probe in record.ground.probes for column in _OF_A_PROBE}
    needed |= {f"{load.name}.{column}" for load in record.ground.loads for column in _OF_A_LOAD}
    if not {"time_s", "stage", *needed} <= history.keys():
        raise ValueError
    return history
