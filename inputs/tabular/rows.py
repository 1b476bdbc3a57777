"""Rows of cells, and delimited text as such rows."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from clayfem.core.errors import InputError
from clayfem.inputs.limits import MAX_TABLE_CELLS
from clayfem.inputs.tabular.dates import SERIAL_EPOCH
from clayfem.inputs.text.cells import is_value, plain
from clayfem.inputs.text.decoding import decode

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
_FILLED_LINE = re.compile(r"^[\t ,;|\"#!/%]*+[^\s].*", re.MULTILINE)
_LONGEST_WORD = re.compile(r"\S{200}")


class Row(NamedTuple):
    line: int
    cells: list[str]  # stripped, and without the empty ones at the end
    comment: bool = False


class Grid(NamedTuple):
    rows: list[Row]  # those that are not empty
    separator: str
    epoch: datetime = SERIAL_EPOCH  # day 0 of a spreadsheet's dates
    unsaved: Mapping[tuple[int, int], str] = {}  # formulas with no value, by line and cell


def split_sheet(path: Path) -> tuple[Path, str]:
    """The file and the sheet that "book.xlsx#Name" names."""
    name, _, sheet = path.name.rpartition("#")
    return (
        (path.with_name(name), sheet) if name.lower().endswith((".xlsx", ".xlsm")) else (path, "")
    )


def read_delimited(raw: bytes, path: Path) -> Grid:
    text = plain(decode(raw, str(path)))
    if len(text) > 10 * _LONGEST_LINE:
        # The first rows tell the width, so a table that is too large need not be parsed.
        head = _grid(text[: 2 * _LONGEST_LINE].rpartition("\n")[0], path)
        width = max((len(row.cells) for row in head.rows), default=0)
        if width * text.count("\n") > MAX_TABLE_CELLS:
            check_cell_count(width * sum(1 for _ in _FILLED_LINE.finditer(text)), path)
    return _grid(text, path)


def _grid(text: str, path: Path) -> Grid:
    lines = text.split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"{path}: a line has over {_LONGEST_LINE:,} characters. Is it a table?")
    separator = _separator(lines)
    return Grid(collect(_text_rows(lines, separator), path), separator)


def collect(rows: Iterable[Row], path: Path) -> list[Row]:
    kept, width = [], 0
    for row in rows:
        cells = row.cells
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append(row)
            if len(cells) > width or not len(kept) % 1000:
                width = max(width, len(cells))
                check_cell_count(width * len(kept), path)
    check_cell_count(width * len(kept), path)
    return kept


def check_cell_count(count: int, path: Path) -> None:
    if count > MAX_TABLE_CELLS:
        raise InputError(
            f"{path}: it has over {MAX_TABLE_CELLS:,} cells, the limit. Split it or thin it."
        )


def _text_rows(lines: list[str], separator: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if line[:1].isdigit():  # nearly every line of a long table
            yield Row(number, _split(line, separator))
            continue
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
    return [*map(str.strip, cells)]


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
