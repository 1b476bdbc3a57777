"""A laboratory test on one point of soil."""

from collections.abc import Mapping

from clayfem.api.outcome import completed
from clayfem.inputs.build.element_case import read_element_test
from clayfem.inputs.text.document import Source
from clayfem.models.element_test import SpecimenFailedError
from clayfem.postprocess.files.csv_files import columns_as_csv
from clayfem.postprocess.files.output import AS_RUN, Output, output_folder
from clayfem.postprocess.results import HISTORY, Results, as_columns, summary_head


def element(
    source: Source, output: Output = None, *, overrides: Mapping[str, object] | None = None
) -> Results:
    """Run an element test. The arguments and errors are those of `run`."""
    document, test, warnings = read_element_test(source, overrides)
    with output_folder(output, [HISTORY, AS_RUN]) as folder:
        rows, reason = [], None
        try:
            for row in test.rows():
                rows.append(row)
        except SpecimenFailedError as error:
            reason = f"at a strain of {rows[-1]['strain']:.4g}: {error}."
        history = as_columns(rows)
        summary = summary_head(document.data.get("title", ""), reason) | {
            "steps": len(rows) - 1,
            "final": rows[-1],
            "warnings": warnings,
        }
        if folder:
            folder.write_text(AS_RUN, document.text)
            folder.write_text(HISTORY, columns_as_csv(history))
            folder.write_summary(summary)
    return completed(Results(history, summary, folder=folder.path if folder else None))
