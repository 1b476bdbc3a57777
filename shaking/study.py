"""The response of a column to shaking, and its inverse analysis."""

from dataclasses import replace
from typing import Any, NamedTuple

from clayfem.core.errors import blamed_on
from clayfem.inputs.tabular.rows import split_sheet
from clayfem.inputs.text.decoding import read_bytes
from clayfem.postprocess.files.csv_files import columns_as_csv
from clayfem.postprocess.files.output import AS_RUN, Output, output_folder
from clayfem.postprocess.page import REPORT
from clayfem.postprocess.results import summary_head
from clayfem.shaking.inverse.inversion import Inversion, Sensors, invert
from clayfem.shaking.readers import layers
from clayfem.shaking.readers.case import ShakingCase
from clayfem.shaking.readers.run_grounds import Consolidate, grounds_from_run
from clayfem.shaking.reports import tables
from clayfem.shaking.reports.inverse_sections import FRAGMENT, fitted_column
from clayfem.shaking.reports.report import ShakingResults, shaking_page
from clayfem.shaking.response.analysis import ForwardResults, shake_all
from clayfem.shaking.response.ground import Discretizer, SoilProfile

_FAILURES_TOLD = 5


class _Products(NamedTuple):
    found: ForwardResults | Inversion
    tables: dict[str, tables.Columns]
    summary: dict[str, Any]
    texts: dict[str, str]


def shake_case(case: ShakingCase, output: Output, consolidate: Consolidate) -> ShakingResults:
    file = case.file
    with blamed_on(case.document.source, case.document.data):
        grounds = _grounds(case, consolidate)
        layers.check_grounds(file, case.soils, grounds)
        discretizer = layers.discretizer_of(file, case.soils, grounds)
    if case.sensors:
        found, columns, numbers, texts = _inverse(case, case.sensors, discretizer, grounds[0])
    else:
        found, columns, numbers, texts = _forward(case, discretizer, grounds)
    reasons = [f"at {failure}" for failure in found.failures[:_FAILURES_TOLD]]
    if untold := len(found.failures) - len(reasons):
        reasons.append(f"{untold} more are in the summary.")
    summary = summary_head(file.title, "\n".join(reasons) or None) | numbers
    summary["failures"] = tables.failure_summary(found.failures)
    summary["warnings"] = [*case.warnings, *found.warnings()]
    files: dict[str, bytes] = {}
    if output is not None:
        if file.output.report:
            listings = {**texts, AS_RUN: case.document.text}
            texts = texts | {REPORT: shaking_page(found, summary, listings).html()}
        texts = texts | {name: columns_as_csv(own) for name, own in columns.items()}
        files = input_as_run(case) | {name: text.encode("utf-8") for name, text in texts.items()}
    with output_folder(output, files) as folder:
        if folder:
            for name, content in files.items():
                folder.write_bytes(name, content)
            folder.write_summary(summary)
    return ShakingResults(columns, summary, folder.path if folder else None)


def _grounds(case: ShakingCase, consolidate: Consolidate) -> list[SoilProfile]:
    if case.file.column.run is None:
        return [layers.listed_ground(case.file)]
    return grounds_from_run(case, case.document.beside(case.file.column.run), consolidate)


def _forward(case: ShakingCase, discretizer: Discretizer, grounds: list[SoilProfile]) -> _Products:
    sites, factor = discretizer.sites(grounds, case.file.column.first_frequency)
    case.warnings += layers.site_cautions(sites, factor, case.soils)
    shaken = shake_all(sites, case.shakings, case.iteration, case.wanted)
    numbers = {"g0_factor": factor, **tables.forward_summary(shaken)}
    return _Products(shaken, tables.forward_tables(shaken), numbers, {})


def _inverse(
    case: ShakingCase, sensors: Sensors, discretizer: Discretizer, ground: SoilProfile
) -> _Products:
    column, limit = case.file.column, case.file.solver.strain_limit
    inversion = invert(ground, discretizer, sensors, column.first_frequency, limit)
    texts = {}
    if inversion.fits:
        texts[FRAGMENT] = fitted_column(inversion, case.soils, *layers.column_tables(case.file))
    columns = {"inverse.csv": tables.inverse_table(inversion)}
    return _Products(inversion, columns, tables.inverse_summary(inversion), texts)


def input_as_run(case: ShakingCase) -> dict[str, bytes]:
    """The files from which the analysis can be repeated. A run stays where it is."""
    document, files = case.document, {}
    names: dict[str, object] = {}
    for number, (key, source) in enumerate(case.paths.items(), 1):
        path, sheet = split_sheet(source)
        name = f"data-as-run-{number}/{path.name}"
        files[name] = read_bytes(path)
        names[key] = f"{name}#{sheet}" if sheet else name
    if run := case.file.column.run:
        names["column.run"] = document.beside(run).absolute().as_posix()
    for key, value in names.items():
        document = replace(document, text=document.text_with(key, value))
    return {AS_RUN: document.text.encode("utf-8"), **files}
