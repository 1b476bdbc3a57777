"""A laboratory test on one point of soil."""

from collections.abc import Mapping

from clayfem.api.outcome import completed
from clayfem.inputs.build.element_case import read_element_test
from clayfem.inputs.review.assumptions import value_of
from clayfem.inputs.text.document import Source
from clayfem.models.element_test import SpecimenFailedError
from clayfem.postprocess.files.csv_files import columns_as_csv
from clayfem.postprocess.files.output import AS_RUN, Output, output_folder
from clayfem.postprocess.results import HISTORY, Results, as_columns, summary_head


def element(
    source: Source, output: Output = None, *, overrides: Mapping[str, object] | None = None
) -> Results:
    """Simulate a laboratory test on one point of soil.

    Args:
        source: The path of an input file, or a dictionary laid out like one.
        output: The folder to write to. With None, nothing is written.
        overrides: Values by key, as `--set` takes them: `{"material.clay.kappa": 0.02}`. None
            removes a key.

    Returns:
        Results with a row of `history` for each step, and the last in `summary["final"]`. There are
        no fields.

    Raises:
        InputError: The input or the folder cannot be used. Nothing is written.
        AnalysisStoppedError: The specimen fails before the end of the test. Its `results` hold what
            was computed.

    Example:
        After `clayfem example triaxial`:

        >>> results = clayfem.element("triaxial.toml", overrides={"test.strain": "2 %"})
        >>> print(f"{results.summary['final']['strain']:.3f}")
        0.020
    """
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
            "assumed": {key: value_of(test.law, key) for key in test.law.assumed()},
            "warnings": warnings,
        }
        if folder:
            folder.write_text(AS_RUN, document.text)
            folder.write_text(HISTORY, columns_as_csv(history))
            folder.write_summary(summary)
    return completed(Results(history, summary, folder=folder.path if folder else None))
