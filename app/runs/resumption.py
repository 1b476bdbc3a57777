"""Going on from a checkpoint."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from clayfem.core.errors import InputError
from clayfem.fem.mesh.layout import NODES
from clayfem.fem.mesh.mesh import Mesh
from clayfem.fem.restart import restore_initial_state
from clayfem.inputs.build.case import Case
from clayfem.inputs.build.earlier_run import EarlierRun
from clayfem.inputs.text.document import Source
from clayfem.postprocess.files.checkpoint import CHECKPOINT, MISSHAPEN, damaged, read_checkpoint
from clayfem.postprocess.files.folder import SUMMARY
from clayfem.postprocess.files.output import Output
from clayfem.postprocess.frames import ResultsError
from clayfem.runs.cases import prepare_case

Checkpoint = dict[str, Any]


def case_to_run(
    source: Source, overrides: Mapping[str, object] | None, output: Output, resume: bool
) -> tuple[Case, Checkpoint | None]:
    """A resumed case has the mesh and the state at rest of its checkpoint. Raises InputError."""
    if not resume:
        return prepare_case(source, overrides), None
    if output is None or not (path := Path(output, CHECKPOINT).absolute()).is_file():
        if output is not None and _stopped_before_a_checkpoint(Path(output)):
            case = prepare_case(source, overrides)
            if case.file.output.checkpoint:
                return case, None
        raise InputError(
            f"{output or 'output'}: there is no {CHECKPOINT} to resume from. Name the folder of "
            "the earlier run, or run without --resume."
        )
    with blamed_on_checkpoint(path):
        stored = read_checkpoint(path)
        progress = int(stored["stages_begun"]), float(stored["time_s"])
        earlier = EarlierRun(path, dict(stored["input"]), *progress, _mesh(stored["mesh"]))
    case = prepare_case(source, overrides, earlier)
    with blamed_on_checkpoint(path):
        initial = restore_initial_state(case.discretization.initial, stored["solver"])
    case.discretization.initial = initial
    return case, stored


def _stopped_before_a_checkpoint(folder: Path) -> bool:
    """Such a run has made only its first few steps, and goes on by making them again."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        summary = json.loads((folder / SUMMARY).read_bytes())
        # The summary has a title once its command has begun to work, and only a run's has steps.
        return summary["status"] == "stopped" and ("steps" in summary or "title" not in summary)
    return False


@contextmanager
def blamed_on_checkpoint(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, ResultsError) as error:
        raise InputError(str(error)) from None
    except MISSHAPEN:
        raise InputError(str(damaged(path))) from None


def _mesh(stored: Mapping[str, Any]) -> Mesh:
    mesh = Mesh(*(stored[name] for name in ("nodes", "cells", "regions", "boundaries")))
    # Indexing raises where a number is out of range.
    indexed = mesh.nodes[mesh.cells], *(mesh.cells[group] for group in mesh.regions.values())
    indexed += tuple(mesh.sides[group] for group in mesh.boundaries.values())
    if indexed[0].shape[1:] != (NODES, 2) or not np.isfinite(indexed[0]).all():
        raise ValueError("it is no mesh")
    return mesh
