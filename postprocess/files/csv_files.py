"""Tables of results as CSV, in which a user's text stays text when a spreadsheet opens them."""

import csv
import io
from collections.abc import Iterable, Mapping
from pathlib import Path

from clayfem.postprocess.files.own_files import append_whole

# A Japanese spreadsheet takes the full-width signs for formulas too.
_FORMULA_STARTS = tuple("=+-@\t\n'\uff1d\uff0b\uff0d\uff20")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def columns_as_csv(columns: Mapping[str, Iterable[object]]) -> str:
    return csv_text([columns, *zip(*columns.values(), strict=True)])


def append_row(path: Path, row: Mapping[str, object]) -> None:
    """Add a whole row or none of it. The first row brings the header."""
    has_header = path.exists() and path.stat().st_size
    append_whole(path, csv_text([row.values()] if has_header else [row, row.values()]))


def _cell(value: object) -> object:
    if isinstance(value, str):
        text = value.replace("\r", "\n")  # The writer would leave a bare return unquoted.
        return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text
    return f"{value:.12g}" if isinstance(value, float) else value
