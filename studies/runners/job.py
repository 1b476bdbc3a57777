"""A study's input, packed so that a worker on any machine can run it."""

import re
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from clayfem.core.gauges import LoadAxis, SurveyLine
from clayfem.inputs.build.case import Case
from clayfem.inputs.limits import MAX_MESH_BYTES
from clayfem.inputs.mesh.reader import mesh_copy
from clayfem.inputs.tabular.rows import split_sheet
from clayfem.inputs.text.decoding import read_bytes
from clayfem.models import LAWS
from clayfem.models.law import SoilLaw
from clayfem.postprocess.quantities.history import History
from clayfem.studies.runners.tasks import Task
from clayfem.studies.variables import STUDY_TABLES

FINAL_STAGE = "the final, drained state"


@dataclass(frozen=True)
class Job:
    """What the runs of a study share. It names no file, as a worker may see another disk."""

    tables: dict[str, Any]
    files: dict[str, bytes]  # the meshes and tables that the input names
    laws: dict[str, type[SoilLaw]]  # a user's own law travels with the job
    columns: tuple[str, ...]  # of the history, to be sent back
    version: str
    # Loading tests and lines, by name, at whose readings the computed values are sent back.
    records: dict[str, LoadAxis | SurveyLine] = field(default_factory=dict)


@cache
def installed_version() -> str:
    return version("clayfem")


def job_of(case: Case, columns: list[str], settings: Sequence[Mapping[str, object]] = ()) -> Job:
    """`settings` are those of the tasks, which may name further files."""
    tables = {name: part for name, part in case.document.data.items() if name not in STUDY_TABLES}
    files: dict[str, bytes] = {}

    def pack(name: str) -> str:
        if name not in files:
            files[name] = read_bytes(split_sheet(case.document.beside(name))[0], MAX_MESH_BYTES)
        return name

    def pack_mesh(name: str) -> str:
        if name not in files:
            files[name] = mesh_copy(case.document, name)[1]
        return name

    for one in (tables, *settings):
        _with_files({key: one[key] for key in one if key.lower().startswith("mesh")}, pack_mesh)
    _with_files([tables, *settings], pack)
    used, named = {type(one.law) for one in case.file.material.values()}, repr(settings)
    laws = {name: law for name, law in LAWS.items() if law in used or repr(name) in named}
    return Job(tables, files, laws, tuple(dict.fromkeys(columns)), installed_version())


@contextmanager
def unpacked(job: Job, task: Task) -> Iterator[list[Any]]:
    """The task's input and overrides. The files that they name last as long as the block."""
    held = [{"name": "the last loads, held on", "duration": task.hold}] if task.hold else []
    drained = [{"name": FINAL_STAGE, "drained": True}] if task.drains else []
    tables = job.tables | {"stage": [*job.tables["stage"], *held, *drained]}
    with ExitStack() as folders:

        def unpack(name: str) -> str:
            folder = folders.enter_context(tempfile.TemporaryDirectory(prefix="clayfem-"))
            path = Path(folder, re.sub(r".*[/\\:]|[\x00-\x1f]", "", name))
            split_sheet(path)[0].write_bytes(job.files[name])
            return path.as_posix()

        yield _with_files([tables, task.settings], unpack)


def history_columns(case: Case) -> list[str]:
    return [
        name
        for name in History(case.discretization).row(case.discretization.initial)
        if "." in name
    ]


def _with_files(tables: Any, rename: Callable[[str], str], key: str = "") -> Any:
    if isinstance(tables, Mapping):
        return {name: _with_files(part, rename, name) for name, part in tables.items()}
    if isinstance(tables, list):
        return [_with_files(part, rename) for part in tables]
    is_file = isinstance(tables, str) and key.lower().rpartition(".")[2] == "file"
    return rename(tables) if is_file else tables
