"""What the laboratory functions share: their options, their faults and their files."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from clayfem.core.errors import InputError, blamed_on
from clayfem.inputs.schema.files import InputFile, validate
from clayfem.lab.methods.assumptions import SourcedValues
from clayfem.lab.methods.fitting import LabError
from clayfem.lab.readers.settings import Settings
from clayfem.lab.readers.sheet import File
from clayfem.lab.reports.findings import MATERIAL, PICTURE, TABLE, Findings
from clayfem.postprocess.charts.figure import chart_figure, save_figure
from clayfem.postprocess.files.csv_files import columns_as_csv
from clayfem.postprocess.files.output import Output, output_folder
from clayfem.postprocess.page import REPORT
from clayfem.postprocess.results import Results, summary_head


class Reduction:
    """The reduction of one test's readings, from its options to its files."""

    def __init__(self, title: str, settings: Settings) -> None:
        self.title, self.settings = title, settings

    def given(self, *names: str) -> SourcedValues:
        values = {name: self.settings.number(name) for name in names}
        return {name: (value, "given") for name, value in values.items() if value is not None}

    def finish(self, findings: Findings, output: Output) -> Results:
        fragment, material = self._fragment(findings)
        unused = [f"{flag} has no effect here." for flag in self.settings.unused()]
        findings.warnings = [*dict.fromkeys(self.settings.warnings + unused + findings.warnings)]
        summary = summary_head(self.title, None) | findings.summary
        summary |= {
            "material": material,
            "headlines": [[one.label, one.value, one.note] for one in findings.answers],
            "warnings": findings.warnings,
        }
        columns = findings.columns()
        files = findings.files | ({MATERIAL: fragment} if fragment else {})
        with output_folder(output, [TABLE, REPORT, PICTURE, *files]) as folder:
            if folder:
                files[TABLE] = columns_as_csv(findings.cells())
                files[REPORT] = findings.page(self.title, fragment).html()
                for name, text in files.items():
                    folder.write_text(name, text)
                figure = chart_figure(*findings.charts, columns=min(len(findings.charts), 2))
                with folder.writing(PICTURE) as path:
                    summary["warnings"] += save_figure(figure, path, dpi=110)
                folder.write_summary(summary)
        return Results(columns, summary, folder=folder.path if folder else None)

    def _fragment(self, findings: Findings) -> tuple[str | None, dict[str, object] | None]:
        """The material's text and table, if `clayfem run` would take it."""
        if (material := findings.material) is None:
            return None, None
        name = self.settings.value("name") or "clay"
        material.complete(self.given("unit_weight", "permeability"))
        text = material.text(self.title, name)
        tables = tomllib.loads(text)
        try:
            with blamed_on("No material is written", tables):
                validate(InputFile, tables)
        except InputError as error:
            findings.warnings.append(str(error))
            return None, None
        if assumed := material.assumed():
            findings.warnings.append(
                f"{MATERIAL} assumes {', '.join(assumed)}, which this test does not measure."
            )
        return text, tables["material"][name]


@contextmanager
def started(
    method: str, title: str, file: File | None, options: Mapping[str, object]
) -> Iterator[Reduction]:
    with blaming(file):
        title = title if file is None else f"{title}: {Path(file).name}"
        yield Reduction(title, Settings(method, options))


@contextmanager
def blaming(file: File | None) -> Iterator[None]:
    try:
        yield
    except LabError as error:
        raise InputError(str(error) if file is None else f"{file}: {error}") from None
