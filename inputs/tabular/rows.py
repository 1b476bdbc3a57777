"""A text file or a workbook as rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

from clayfem.core.errors import InputError
from clayfem.core.parameters import suggestion
from clayfem.inputs.limits import MAX_FILE_BYTES, MAX_TABLE_CELLS
from clayfem.inputs.text.cells import is_value, plain
from clayfem.inputs.text.decoding import decode, read_bytes

COMMENT = ("#", "!", "//", "% ")
SPACES = " "
_ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!")  # a spreadsheet's

# A bracketed unit stays with its name, and a time of day with its date.
_WORD = re.compile(
    r'"[^"]{0,200}"|\S+[-/.]\d+ \d\d?:\d\d\S*(?: [AP]M)?'
    r"|[^\s(\[]\S* ?[(\[][^)\]]{0,30}[)\]]|\S+"
)
_TWO_NUMBERS = re.compile(r"\d\s+[-+]?\d+$")
_LONGEST_LINE = 100_000
_LONGEST_WORD = re.compile(r"\S{200}")


class Row(NamedTuple):
    line: int
    cells: list[str]  # stripped, and without the empty ones at the end
    comment: bool = False


def split_sheet(path: Path) -> tuple[Path, str]:
    """The file and the sheet that "book.xlsx#Name" names."""
    name, _, sheet = path.name.rpartition("#")
    return (
        (path.with_name(name), sheet) if name.lower().endswith((".xlsx", ".xlsm")) else (path, "")
    )


def read_rows(path: Path) -> tuple[list[Row], str]:
    """The rows that are not empty, and their separator. "book.xlsx#Name" names a sheet."""
    path, sheet = split_sheet(path)
    raw = read_bytes(path)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: it is an old or locked Excel workbook. Save it as xlsx or CSV.")
    if raw.startswith(b"PK\x03\x04"):
        return _workbook_rows(raw, path, sheet), ""
    lines = plain(decode(raw, str(path))).split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"{path}: a line has over {_LONGEST_LINE:,} characters. Is it a table?")
    separator = _separator(lines)
    return _collect(_text_rows(lines, separator), path), separator


def _collect(rows: Iterable[Row], path: Path) -> list[Row]:
    kept, width = [], 0
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
        if row.cells:
            kept.append(row)
            width = max(width, len(row.cells))
        if width * len(kept) > MAX_TABLE_CELLS:
            raise InputError(
                f"{path}: it has over {MAX_TABLE_CELLS:,} cells, the limit. Split it or thin it."
            )
    return kept


def _text_rows(lines: list[str], separator: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        start = line.lstrip()
        comment = start.startswith(COMMENT) and not start.startswith((*_ERRORS, f"#{separator}#"))
        if comment and separator != SPACES and start.startswith(f"#{separator}"):
            comment = False  # a column headed "#"
        cells = _split(start.lstrip("#!/% ") if comment else line, separator)
        yield Row(number, cells, comment)


def _split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        simple = not any(sign in line for sign in '"([:') or _LONGEST_WORD.search(line)
        return line.split() if simple else [word.strip('"') for word in _WORD.findall(line)]
    if '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def _separator(lines: list[str]) -> str:
    if hint := re.fullmatch(r'"?sep=([,;|\t])"?', lines[0]):
        return hint[1]
    filled = [line for line in lines if line.strip() and not line.lstrip().startswith(COMMENT)]
    sample = [line[:2000] for line in filled[:: len(filled) // 300 + 1]]

    def parted(separator: str) -> int:
        rows = (_split(line.strip(" "), separator) for line in sample)
        return sum(
            len(cells) > 1
            and any(map(is_value, cells))
            # "10 0,5" is two numbers with a decimal comma.
            and not (separator == "," and any(map(_holds_two_numbers, cells)))
            for cells in rows
        )

    counts = {separator: parted(separator) for separator in ("\t", ";", "|", ",", SPACES)}
    most = max(*counts.values(), sum(is_value(line.strip()) for line in sample))
    return next((separator for separator, count in counts.items() if 2 * count > most), "\t")


def _holds_two_numbers(cell: str) -> bool:
    return bool(_TWO_NUMBERS.search(cell)) and all(map(is_value, cell.split()))


def _workbook_rows(raw: bytes, path: Path, sheet: str) -> list[Row]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(item.file_size for item in archive.infolist()) > 4 * MAX_FILE_BYTES:
                raise InputError(f"{path}: the workbook is too large. Save the sheet as CSV.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            named = [title for title in pages if title.casefold() == sheet.casefold()]
            if sheet and not named:
                raise InputError(f'{path}: no sheet is named "{sheet}". {suggestion(sheet, pages)}')
            sheets = {title: _collect(_sheet_rows(pages[title]), path) for title in named or pages}
    except InputError:
        raise
    except Exception:  # A damaged archive raises whatever its XML runs into.
        raise InputError(f"{path}: it is not a sound xlsx workbook. Save it again.") from None
    filled = [
        title
        for title, rows in sheets.items()
        if sum(any(map(is_value, row.cells)) for row in rows[:1000]) > 1
    ]
    if len(filled) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(filled)} all hold numbers. "
            f'Name one, as in "{path.name}#{filled[0]}".'
        )
    return sheets[filled[0]] if filled else max(sheets.values(), key=len, default=[])


def _sheet_rows(page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # Some programs state a sheet's size wrongly.
    for number, row in enumerate(page.iter_rows(), 1):
        cells = [_cell_text(cell) for cell in row]
        yield Row(number, cells, bool(cells) and cells[0].startswith("# "))


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    if isinstance(value, int | float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{100 * value:.15g}%"
    return "" if value is None else " ".join(plain(str(value)).split())
