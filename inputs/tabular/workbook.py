"""A sheet of an xlsx workbook as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils.datetime import from_excel

from clayfem.core.errors import InputError
from clayfem.core.parameters import suggestion
from clayfem.inputs.limits import MAX_FILE_BYTES
from clayfem.inputs.tabular.rows import Grid, Row, check_cell_count, collect
from clayfem.inputs.text.cells import is_value, plain

# Excel's built-in formats of dates and times for East Asia and Thailand, which openpyxl lacks.
_LOCAL_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}

Place = tuple[int, int]  # a row from 1, and a column from 0


def read_workbook(raw: bytes, path: Path, sheet: str) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(item.file_size for item in archive.infolist()) > 4 * MAX_FILE_BYTES:
                raise InputError(f"{path}: the workbook is too large. Save the sheet as CSV.")
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            named = [title for title in pages if title.casefold() == sheet.casefold()]
            if sheet and not named:
                raise InputError(f'{path}: no sheet is named "{sheet}". {suggestion(sheet, pages)}')
            grids = {title: _grid(pages[title], raw, path) for title in named or pages}
    except InputError:
        raise
    except Exception:  # A damaged archive raises whatever its XML runs into.
        raise InputError(f"{path}: it is not a sound xlsx workbook. Save it again.") from None
    filled = [
        title
        for title, grid in grids.items()
        if sum(any(map(is_value, row.cells)) for row in grid.rows[:1000]) > 1
    ]
    if len(filled) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(filled)} all hold numbers. "
            f'Name one, as in "{path.name}#{filled[0]}".'
        )
    if filled:
        return grids[filled[0]]
    return max(grids.values(), key=lambda grid: len(grid.rows), default=Grid([], ""))


def _grid(page: Any, raw: bytes, path: Path) -> Grid:
    values = formulas = 0
    with page._get_source() as source:
        while chunk := source.read(1 << 20) + source.readline(1 << 10):
            values += chunk.count(b"</v>") + chunk.count(b"</is>")
            formulas += chunk.count(b"</f>") + chunk.count(b":f>")
    check_cell_count(values, path)
    blanks, zeros = set[Place](), set[Place]()

    def rows() -> Iterator[Row]:
        for number, row in _numbered_rows(page):
            for index, cell in enumerate(row if formulas else ()):
                # A formula that gives "" is stored as text.
                if cell is not EMPTY_CELL and cell.data_type == "n" and not cell.value:
                    (blanks if cell.value is None else zeros).add((number, index))
            cells = [_cell_text(cell, page.parent) for cell in row]
            yield Row(number, cells, bool(cells) and cells[0].startswith("# "))

    kept = collect(rows(), path)
    # Some libraries store 0 for every formula, and ask for the workbook to be calculated.
    zeros = zeros if zeros and _asks_for_calculation(raw) else set()
    places = _formulas(raw, page.title) if blanks or zeros else {}
    missing = blanks | zeros if places.keys() <= blanks | zeros else blanks
    unsaved = {place: name for place, name in places.items() if place in missing}
    return Grid(kept, "", page.parent.epoch, unsaved)


def _numbered_rows(page: Any) -> Iterator[tuple[int, Any]]:
    page.reset_dimensions()  # Some programs state a sheet's size wrongly.
    return enumerate(page.iter_rows(), 1)


def _asks_for_calculation(raw: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return any(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name)) for name in parts)


def _formulas(raw: bytes, title: str) -> dict[Place, str]:
    """The name of each cell that holds one. openpyxl gives formulas or values, but not both."""
    page = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)[title]
    return {
        (number, index): cell.coordinate
        for number, row in _numbered_rows(page)
        for index, cell in enumerate(row)
        if cell.data_type == "f"
    }


def _cell_text(cell: Any, book: Any) -> str:
    value = cell.value
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    if isinstance(value, int | float):
        if cell.style_array.numFmtId in _LOCAL_DATES:
            value = from_excel(value, book.epoch)
        elif "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
            return f"{100 * value:.15g}%"
    return "" if value is None else " ".join(plain(str(value)).split())
