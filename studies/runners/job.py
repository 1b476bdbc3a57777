"""One run of a study, packed so that a worker on any machine can make it."""

import re
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.errors import InputError
from clayfem.fem.analysis import Analysis, CannotContinueError, Plan
from clayfem.inputs.build.case import Case, read_case
from clayfem.inputs.limits import MAX_MESH_BYTES
from clayfem.inputs.tabular.rows import split_sheet
from clayfem.inputs.text.decoding import read_bytes
from clayfem.models import LAWS
from clayfem.models.law import SoilLaw
from clayfem.postprocess.quantities.history import History
from clayfem.postprocess.scales import time_text
from clayfem.studies.curves import HistoryCurves
from clayfem.studies.variables import STUDY_TABLES


@dataclass(frozen=True)
class Job:
    """What the runs of a study share. It names no file, as a worker may see another disk."""

    tables: dict[str, Any]
    files: dict[str, bytes]  # the meshes and tables that the input names
    laws: dict[str, type[SoilLaw]]  # a user's own law travels with the job
    columns: tuple[str, ...]  # of the history, to be sent back
    version: str


@dataclass(frozen=True)
class Task:
    settings: Mapping[str, object]
    until: float = np.inf  # the run may end once it is past this time
    hold: float = 0.0  # the time for which the last loads are held, after the last stage
    drains: bool = False  # whether a drained stage ends the run
    plan: Plan | None = None  # steps to repeat
    keeps_plan: bool = False


@dataclass(frozen=True)
class Outcome:
    curves: HistoryCurves | None  # None unless the run reached its end
    status: str = "completed"  # or "stopped", "refused", "failed" or "lost"
    reason: str = ""
    warnings: list[str] = field(default_factory=list)
    wall_s: float = 0.0
    loadings: list[tuple[float, float]] = field(default_factory=list)  # spans of changing load
    plan: Plan | None = None
    nodes: Floats | None = None  # of the mesh, where a plan is repeated


def job_of(case: Case, columns: list[str], settings: Sequence[object] = ()) -> Job:
    """`settings` are those of the tasks, which may name further files."""
    tables = {name: part for name, part in case.document.data.items() if name not in STUDY_TABLES}
    files: dict[str, bytes] = {}

    def pack(name: str) -> str:
        if name not in files:
            files[name] = read_bytes(split_sheet(case.document.beside(name))[0], MAX_MESH_BYTES)
        return name

    _with_files([tables, *settings], pack)
    used, named = {type(one.law) for one in case.file.material.values()}, repr(settings)
    laws = {name: law for name, law in LAWS.items() if law in used or repr(name) in named}
    return Job(tables, files, laws, tuple(dict.fromkeys(columns)), _version())


def history_columns(case: Case) -> list[str]:
    return [
        name
        for name in History(case.discretization).row(case.discretization.initial)
        if "." in name
    ]


def perform(job: Job, task: Task) -> Outcome:
    """Whatever goes wrong is the outcome of this run, and no other run suffers from it."""
    if job.version != _version():
        cause = f"its worker has clayfem {_version()}. Install {job.version} there."
        return Outcome(None, "lost", cause)
    LAWS.update(job.laws)
    try:
        return _analyse(job, task)
    except InputError as error:
        return Outcome(None, "refused", " ".join(_without_source(error)))
    except MemoryError:
        return Outcome(None, "lost", "its worker ran out of memory.")
    except Exception as error:
        return Outcome(None, "failed", f"{type(error).__name__}: {error}")


def _without_source(error: InputError) -> Iterator[str]:
    return (line.removeprefix("input: ") for line in str(error).splitlines())


def _analyse(job: Job, task: Task) -> Outcome:
    started = time.perf_counter()
    held = [{"name": "the last loads, held on", "duration": task.hold}] if task.hold else []
    drained = [{"name": "the final, drained state", "drained": True}] if task.drains else []
    tables = job.tables | {"stage": [*job.tables["stage"], *held, *drained]}
    with _unpacked(job) as path_of:
        case = read_case(*_with_files([tables, task.settings], path_of))
    discretization, stages = case.discretization, case.problem.stages
    analysis, history = Analysis(discretization, plan=task.plan), History(discretization)
    rows, corners, last_rows, loadings = list[list[Any]](), list[int](), [0] * len(stages), {}
    try:
        for state in analysis.states():
            row = history.row(state)
            if not state.is_steady:
                loadings[rows[corners[-1]][0]] = state.time
            if state.ends_segment:
                corners.append(len(rows))
            last_rows[state.stage] = len(rows)
            rows.append([state.time, *(row[name] for name in job.columns)])
            # The second step beyond the time is needed to interpolate up to it.
            if len(rows) > 1 and rows[-2][0] > task.until:
                break
    except CannotContinueError as error:
        moment = f'at {time_text(rows[-1][0])} in stage "{stages[analysis.stage].name}"'
        return Outcome(None, "stopped", f"{moment}: {error}", wall_s=time.perf_counter() - started)
    # A stage whose condition holds at once has no row of its own.
    stage_ends = dict(zip((one.name for one in stages), accumulate(last_rows, max), strict=True))
    times, *columns = np.array(rows).T
    return Outcome(
        HistoryCurves(times, dict(zip(job.columns, columns, strict=True)), corners, stage_ends),
        warnings=[*case.warnings, *analysis.warnings()],
        wall_s=time.perf_counter() - started,
        loadings=list(loadings.items()),
        plan=analysis.plan if task.keeps_plan else None,
        nodes=None if task.plan is None else discretization.problem.mesh.nodes,
    )


def _with_files(tables: Any, rename: Callable[[str], str], key: str = "") -> Any:
    if isinstance(tables, Mapping):
        return {name: _with_files(part, rename, name) for name, part in tables.items()}
    if isinstance(tables, list):
        return [_with_files(part, rename) for part in tables]
    is_file = isinstance(tables, str) and key.lower().rpartition(".")[2] == "file"
    return rename(tables) if is_file else tables


@contextmanager
def _unpacked(job: Job) -> Iterator[Callable[[str], str]]:
    """Gives a function that writes one of the job's files here, and returns its path."""
    with ExitStack() as folders:

        def unpack(name: str) -> str:
            folder = folders.enter_context(tempfile.TemporaryDirectory(prefix="clayfem-"))
            path = Path(folder, re.sub(r".*[/\\:]|[\x00-\x1f]", "", name))
            split_sheet(path)[0].write_bytes(job.files[name])
            return path.as_posix()

        yield unpack


@cache
def _version() -> str:
    return version("clayfem")
