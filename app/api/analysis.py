"""The consolidation analysis."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from clayfem.api.outcome import completed
from clayfem.core.errors import entry_key
from clayfem.core.parameters import known_as
from clayfem.fem.state import State
from clayfem.inputs.build.case import Case
from clayfem.inputs.build.fingerprint import fingerprint
from clayfem.inputs.mesh.objects import named_meshes
from clayfem.inputs.mesh.reader import mesh_copy
from clayfem.inputs.tabular.rows import split_sheet
from clayfem.inputs.text.document import Source, read_document
from clayfem.postprocess.files import field_files
from clayfem.postprocess.files.checkpoint import CHECKPOINT
from clayfem.postprocess.files.folder import OutputFolder
from clayfem.postprocess.files.output import AS_RUN, Output, output_folder
from clayfem.postprocess.files.vtu import writer_is_ready
from clayfem.postprocess.hand_check.tables import HAND_CHECK
from clayfem.postprocess.page import REPORT
from clayfem.postprocess.results import HISTORY, Results
from clayfem.runs.recording import Recording
from clayfem.runs.resumption import Checkpoint, blamed_on_checkpoint, case_to_run
from clayfem.runs.setup import setup_of

PICTURE = "history.png"


def run(
    source: Source,
    output: Output = None,
    *,
    overrides: Mapping[str, object] | None = None,
    resume: bool = False,
) -> Results:
    """Run a consolidation analysis.

    Args:
        source: The path of an input file, or a dictionary laid out like one.
        output: The folder to write to. With None, nothing is written.
        overrides: Values by key, as `--set` takes them: `{"material.clay.kappa": 0.02}`. None
            removes a key.
        resume: Whether to go on from the checkpoint in `output`.

    Returns:
        The Results: the history, the summary and the fields.

    Raises:
        InputError: The input or the folder cannot be used. Nothing is written.
        AnalysisStoppedError: The analysis cannot reach its end. Its `results` hold what was
            computed.

    Example:
        After `clayfem example terzaghi`:

        >>> results = clayfem.run("terzaghi.toml", overrides={"material.clay.young": "1.8 MPa"})
        >>> print(f"{results.history['fill.settlement_m'][-1]:.3f} m")
        0.050 m
    """
    if output is not None:
        writer_is_ready()  # pyvista loads while the input is read
    case, checkpoint = case_to_run(source, overrides, output, resume)
    return completed(run_case(case, output, checkpoint=checkpoint))


def safety(
    source: Source,
    output: Output = None,
    *,
    overrides: Mapping[str, object] | None = None,
    resume: bool = False,
) -> Results:
    """Run an analysis with the factor of safety at every stage. A natural slope needs no stage.

    Args:
        source: The path of an input file, or a dictionary laid out like one.
        output: The folder to write to. With None, nothing is written.
        overrides: Values by key, as `run` takes them.
        resume: Whether to go on from the checkpoint in `output`.

    Returns:
        The Results of the run. `summary["safety"]` lists each `stage`, `time_s` and `factor`. The
        factor is None where the ground cannot fail.

    Raises:
        InputError: The input or the folder cannot be used. Nothing is written.
        AnalysisStoppedError: The ground gives way. The last factor of its `results` is that under
            the whole load.

    Example:
        After `clayfem example slope`:

        >>> results = clayfem.safety("slope.toml")
        >>> print(f"{results.summary['safety'][0]['factor']:.1f}")
        1.4
    """
    return run(source, output, overrides=with_safety(source, overrides), resume=resume)


def with_safety(source: Source, overrides: Mapping[str, object] | None) -> dict[str, object]:
    """These overrides, and those that ask for the factor of safety in every stage."""
    tables = read_document(named_meshes(source, {}), named_meshes(overrides, {})).data
    added: dict[str, object] = {}
    if not (stages := tables.get("stage")):
        added["stage"] = [{"name": "as it stands", "drained": True, "safety": True}]
    for number, stage in enumerate(stages if isinstance(stages, list) else (), 1):
        if isinstance(stage, Mapping):  # Anything else is refused when the input is checked.
            added[f"stage.{stage.get(known_as('name', stage), number)}.safety"] = True
    return {**(overrides or {}), **added}


def run_case(
    case: Case,
    output: Output,
    on_state: Callable[[State], None] | None = None,
    *,
    checkpoint: Checkpoint | None = None,
) -> Results:
    file, as_run = case.file, input_as_run(case) if output is not None else {}
    names = [HISTORY, field_files.INDEX, PICTURE, REPORT, CHECKPOINT, HAND_CHECK, *as_run]
    so_far = partial(fingerprint, file, case.problem) if file.output.checkpoint else None
    with output_folder(output, names, amend=bool(checkpoint)) as folder:
        recording = Recording(
            case.discretization, setup_of(case), case.warnings, file.output.fields, folder, so_far
        )
        if folder:
            if checkpoint:
                with blamed_on_checkpoint(folder.path / CHECKPOINT):
                    recording.resume(checkpoint)
            for name, content in as_run.items():
                folder.write_bytes(name, content)
        results = recording.run(on_state)
        if folder and file.output.report:
            _write_pictures(results, folder)
    return results


def _write_pictures(results: Results, folder: OutputFolder) -> None:
    from clayfem.postprocess.charts.figure import save_figure
    from clayfem.postprocess.report.catalogue import history_figure
    from clayfem.postprocess.report.run_page import run_page
    from clayfem.postprocess.report.view import RunView

    view = RunView(results)
    with folder.writing(PICTURE) as path:
        results.summary["warnings"] += save_figure(history_figure(view), path, dpi=130)
    folder.write_text(REPORT, run_page(view).html())
    folder.write_summary(results.summary)


def input_as_run(case: Case) -> dict[str, bytes]:
    """The files from which the run can be repeated."""
    document, files = case.document, {}
    if case.file.mesh.file:
        ending, content = mesh_copy(document, case.file.mesh.file)
        files[name := f"mesh-as-run{ending}"] = content
        document = replace(document, text=document.text_with("mesh.file", name))
    for key, source, stem in _named_files(case):
        path, sheet = split_sheet(source)
        name = f"{stem}{path.suffix}"
        files[name] = path.read_bytes()
        copy = f"{name}#{sheet}" if sheet else name
        document = replace(document, text=document.text_with(key, copy))
    return {AS_RUN: document.text.encode("utf-8"), **files}


def _named_files(case: Case) -> Iterator[tuple[str, Path, str]]:
    """Each key that names a table, that file, and the name of its copy."""
    paths = list(dict.fromkeys(gauge.path for gauge in case.measurements))
    for index, (entry, gauge) in enumerate(zip(case.file.measured, case.measurements, strict=True)):
        key = entry_key("measured", index, entry.name)
        yield f"{key}.file", gauge.path, f"measured-as-run-{paths.index(gauge.path) + 1}"
    for index, stage in enumerate(case.file.stage):
        for number, (load, target) in enumerate(stage.loads.items(), 1):
            if target.file:
                key = f"{entry_key('stage', index, stage.name)}.loads.{load}.file"
                yield key, case.document.beside(target.file), f"load-as-run-{index + 1}-{number}"
