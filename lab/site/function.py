"""The public function: an AGS4 file to a draft input file."""

from pathlib import Path

import numpy as np

from clayfem.core.errors import InputError
from clayfem.lab.readers.sheet import File
from clayfem.lab.site.ags import listed
from clayfem.lab.site.design import reduce_site
from clayfem.lab.site.draft import DRAFT, draft_text
from clayfem.lab.site.investigation import hole_key, read_investigation
from clayfem.lab.site.report import findings, measurement_columns, page, ranked_holes
from clayfem.postprocess.files.csv_files import columns_as_csv
from clayfem.postprocess.files.output import Output, output_folder
from clayfem.postprocess.files.own_files import changed_files
from clayfem.postprocess.page import REPORT
from clayfem.postprocess.results import Results, summary_head

TESTS = "tests.csv"


def site(file: File, output: Output = None, *, hole: str | None = None) -> Results:
    """Draft an input file from one hole of a site investigation.

    Args:
        file: An AGS4 file.
        output: The folder to write to. With None, nothing is written.
        hole: The hole's LOCA_ID. By default, the best tested.

    Returns:
        Results whose `summary` is summary.json, with the text of site.toml under "draft", and
        whose `history` holds the columns of tests.csv.

    Raises:
        InputError: The file is not AGS4, the hole has no strata, or the folder cannot be used.

    Example:
        After `clayfem example site`:

        >>> found = clayfem.site("site.ags")
        >>> clay = found.summary["layers"][2]
        >>> found.summary["hole"], clay["name"], round(clay["values"]["Cc"]["value"], 1)
        ('BH1', '3-soft-clay', 0.6)
    """
    path = Path(file)
    reduced = reduce_site(read_investigation(path))
    logged = [row["name"] for row in ranked_holes(reduced) if row["strata"]]
    wanted = hole_key(logged[0] if hole is None else str(hole))
    name = next((name for name in logged if hole_key(name) == wanted), None)
    if name is None:
        raise InputError(
            f'{path}: no hole with strata is named "{hole}". Those that have strata, the best '
            f"tested first, are {listed(logged, 60)}."
        )
    ground, layers = reduced.grounds[name], reduced.layers(name)
    title = f"{reduced.investigation.project}: hole {name}"
    draft = draft_text(title, path.name, ground, layers)
    summary = summary_head(title, None) | findings(reduced, ground, layers)
    summary["draft"] = draft
    columns = measurement_columns(reduced)
    with output_folder(output, [DRAFT, REPORT, TESTS]) as folder:
        if folder:
            if folder.earlier and DRAFT in changed_files(folder.earlier):
                summary["warnings"].append(f"Your edited {DRAFT} is kept in {folder.earlier.name}.")
            folder.write_text(DRAFT, draft)
            folder.write_text(TESTS, columns_as_csv(columns))
            folder.write_text(REPORT, page(reduced, ground, layers, summary, draft).html())
            folder.write_summary(summary)
    history = {key: np.array(values) for key, values in columns.items()}
    return Results(history, summary, folder=folder.path if folder else None)
