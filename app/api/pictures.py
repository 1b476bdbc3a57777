"""Reports, figures and 3D bodies, from the results of runs."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from clayfem.core.dates import time_of
from clayfem.core.errors import InputError
from clayfem.inputs.tabular.dates import as_date
from clayfem.inputs.text.units import convert
from clayfem.postprocess.files import stored
from clayfem.postprocess.files.folder import SUMMARY, OutputFolder
from clayfem.postprocess.files.output import Output, output_folder
from clayfem.postprocess.frames import ResultsError
from clayfem.postprocess.page import REPORT
from clayfem.postprocess.report.catalogue import Figures
from clayfem.postprocess.report.overlay import overlay_page
from clayfem.postprocess.report.run_page import run_page
from clayfem.postprocess.report.view import RunView, Units
from clayfem.postprocess.results import Results, record_of, summary_head

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure

RunSource: TypeAlias = Results | str | os.PathLike[str]
RunSources: TypeAlias = RunSource | Sequence[RunSource] | Mapping[str, RunSource]


def read_results(folder: str | os.PathLike[str]) -> Results:
    """Read the results that a run left in a folder.

    Args:
        folder: The output folder of `run`.

    Returns:
        The Results, as `run` gave them. Fields are read when they are asked for.

    Raises:
        InputError: The folder holds no results of a run, or they are damaged.

    Example:
        After `clayfem example terzaghi`:

        >>> _ = clayfem.run("terzaghi.toml", "column", overrides={"output.report": False})
        >>> clayfem.read_results("column").summary["status"]
        'completed'
    """
    with refusing():
        return stored.read_results(Path(folder))


def report(runs: RunSources, output: Output = None) -> Path:
    """Write report.html for one run, or for several laid over each other.

    Args:
        runs: One run's results or folder. A list of them, or a dictionary by name, lays several
            runs over each other.
        output: The folder to write to. By default, that of the one run.

    Returns:
        The path of the report.

    Raises:
        InputError: A run cannot be read, there is no folder to write to, or the folder holds other
            results.

    Example:
        After `clayfem example terzaghi`:

        >>> soft = clayfem.run("terzaghi.toml")
        >>> stiff = clayfem.run("terzaghi.toml", overrides={"material.clay.young": 1800})
        >>> clayfem.report({"soft": soft, "stiff": stiff}, "overlay").as_posix()
        'overlay/report.html'
    """
    named = _named(runs)
    (first, *others), views = named.values(), views_of(named)
    if output is None and (others or first.folder is None):
        raise InputError("the report has no folder to go to. Name one as its output.")
    path = Path(output or first.folder or "")
    if _holds_results(path) and (others or not first.folder or not path.samefile(first.folder)):
        raise InputError(
            f"{path}: it holds other results, with their own report. Name another folder."
        )
    with refusing():
        html = (overlay_page(views) if others else run_page(*views.values())).html()
    with picture_folder(path, [REPORT], list(named)) as folder:
        folder.write_text(REPORT, html)
    return path / REPORT


def figures(runs: RunSources, times: Sequence[float | str | date] = ()) -> Mapping[str, "Figure"]:
    """Give the report's figures, to restyle or to save.

    Args:
        runs: One run's results or folder. A list of them, or a dictionary by name, lays several
            runs over each other.
        times: The times of the profiles and contours, in s, as in "3 h", or as dates. By default,
            some that span the run.

    Returns:
        A mapping from names to matplotlib figures. Each is drawn when it is asked for.

    Raises:
        InputError: A run cannot be read, or a time cannot be used.

    Example:
        After `clayfem example terzaghi`:

        >>> results = clayfem.run("terzaghi.toml")
        >>> clayfem.figures(results, times=["50 days"])["settlement-root"].savefig("root.png")
    """
    with refusing():
        named = _named(runs)
        return Figures(views_of(named), [time_in(time, *named.values()) for time in times])


def cutaway(
    run: RunSource, time: float | str | date | None = None, *, magnification: float = 1.0
) -> "pyvista.PolyData":
    """Give the surface of the ground as a 3D body.

    An axisymmetric mesh is revolved by 270 degrees, and one in plane strain is extruded along y.

    Args:
        run: A run's results or folder.
        time: In s, as in "3 h", or a date. By default, the last.
        magnification: The factor on the displacements.

    Returns:
        A pyvista surface in m, with the scalar fields at that time.

    Raises:
        InputError: The run cannot be read or kept no fields, or the time is outside it.

    Example:
        After `clayfem example terzaghi`:

        >>> results = clayfem.run("terzaghi.toml")
        >>> body = clayfem.cutaway(results, magnification=2)
        >>> print(f"{body['settlement'].max():.2f} m")
        0.10 m
    """
    from clayfem.postprocess.view3d.body import ground_body

    (results,) = _named(run).values()
    (view,) = views_of(results).values()
    with refusing():
        snapshot = view.snapshot(None if time is None else time_in(time, results))
    return ground_body(view, snapshot, magnification)


def views_of(runs: RunSources) -> dict[str, RunView]:
    named = _named(runs)
    with refusing():
        units = Units.for_runs([*named.values()])
    return {name: RunView(results, units) for name, results in named.items()}


def time_in(value: float | str | date, *runs: Results) -> float:
    """A time or a date as the seconds from the start of these runs."""
    try:
        if not (day := as_date(value)):
            assert not isinstance(value, date)
            return amount(value, "s")
        start, *others = {record_of(run).setup.start for run in runs}
        if others:
            raise ValueError('the runs have different starts. Give a time, as in "30 days".')
        return time_of(day, start)
    except (ValueError, ResultsError) as error:
        raise InputError(f"time: {error}") from None


def amount(value: float | str, unit: str) -> float:
    try:
        return convert(value, unit) if isinstance(value, str) else float(value)
    except ValueError as error:
        raise InputError(str(error)) from None


@contextmanager
def refusing() -> Iterator[None]:
    try:
        yield
    except ResultsError as error:
        raise InputError(str(error)) from None


@contextmanager
def picture_folder(
    path: Path, names: Sequence[str], runs: Sequence[object]
) -> Iterator[OutputFolder]:
    """Adds to what the folder holds. The summary of results that are there is left as it is."""
    keeps_summary = _holds_results(path)
    with output_folder(path, names, amend=True) as folder, refusing():
        assert folder is not None
        if not keeps_summary:
            # It reaches the disk as "completed" only if the block ends well.
            made = {"made_from": list(map(str, runs)), "files": list(names)}
            folder.write_summary(summary_head("", None) | made)
        yield folder


def _holds_results(path: Path) -> bool:
    with suppress(OSError, ValueError, TypeError):
        return "made_from" not in json.loads((path / SUMMARY).read_bytes())
    return (path / SUMMARY).exists()


def _named(runs: RunSources) -> dict[str, Results]:
    """Runs go by their folders' names, or else by their numbers."""
    given = [runs] if isinstance(runs, Results | str | os.PathLike) else runs
    listed = given.values() if isinstance(given, Mapping) else given
    results = [run if isinstance(run, Results) else read_results(run) for run in listed]
    if not results:
        raise InputError("no run is given. Give the results or the folder of one.")
    if isinstance(given, Mapping):
        return dict(zip(map(str, given), results, strict=True))
    folders = [run.folder for run in results if run.folder]
    for names in (
        [folder.resolve().name.removesuffix("-results") for folder in folders],
        [folder.as_posix() for folder in folders],
        [f"run {number}" for number in range(1, len(results) + 1)],
    ):
        if len(set(names)) == len(results):
            break
    return dict(zip(names, results, strict=True))
