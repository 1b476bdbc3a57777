"""Tables of readings as people and instruments save them: the reader that all commands share.

    table = read_table("gauges.csv")
    days = table.column("time").seconds() / 86400
    settlement = table.find("the settlement", "settle|沈下").values("m", default="m")

Every column has one entry for each row, and a gap is NaN. Every fault is an InputError.
"""

import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from clayfem.core.errors import InputError
from clayfem.core.parameters import suggestion
from clayfem.inputs.tabular.column import UNSAVED, DataColumn, words_of
from clayfem.inputs.tabular.layout import find_layout
from clayfem.inputs.tabular.rows import Grid, read_delimited, split_sheet
from clayfem.inputs.text import cells as cell
from clayfem.inputs.text.decoding import read_bytes
from clayfem.inputs.text.units import is_known_unit

_MIDNIGHT = " 00:00:00"  # as a workbook gives a date


@dataclass(frozen=True)
class DataTable:
    source: str
    columns: tuple[DataColumn, ...]
    has_header: bool
    notes: tuple[tuple[str, ...], ...]  # the cells of title, setting and comment rows
    skipped: tuple[int, ...] = ()  # lines among the readings that hold no number or date

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    def column(self, key: str | int) -> DataColumn:
        """By its heading, with or without the unit and in any case, or by its number from 1."""
        for spell in (str, words_of):
            wanted = spell(cell.plain(str(key)))
            found = [c for c in self.columns if wanted == spell(c.label)]
            found = found or [c for c in self.columns if wanted == spell(c.name)]
            if len(found) == 1:
                return found[0]
        if found:
            raise InputError(
                f'{self.source}: {len(found)} columns are named "{key}". Give its number instead.'
            )
        if str(key).isdecimal() and 1 <= int(key) <= len(self.columns):
            return self.columns[int(key) - 1]
        mend = suggestion(str(key), [column.label for column in self.columns])
        raise InputError(f'{self.source}: there is no column "{key}". {mend}')

    def matching(self, *patterns: str) -> list[DataColumn]:
        """The columns that the first matching pattern finds. It searches a heading's words, in
        lower case and parted by single spaces: "VoidRatio_final" is "void ratio final"."""
        for pattern in patterns if self.has_header else ():
            if found := [c for c in self.columns if re.search(pattern, words_of(c.label))]:
                return found
        return []

    def find(self, what: str, *patterns: str) -> DataColumn:
        """The one column that holds `what`."""
        found = self.matching(*patterns)
        if len(found) == 1:
            return found[0]
        labels = ", ".join(f'"{column.label}"' for column in (found or self.columns)[:20])
        cause = "more than one" if found else "none"
        raise InputError(f"{self.source}: {cause} of {labels} looks like {what}. Name its column.")

    def setting(self, pattern: str) -> DataColumn | None:
        """A value above the table, as in "Height (mm),20" or "Height: 20 mm", as a column."""
        for note in self.notes:
            cells = [
                part.strip(" :=") for text in note for part in re.split("[:=]", text, maxsplit=1)
            ]
            cells = [text for text in cells if text]
            for index, label in enumerate(cells[:-1]):
                if re.search(pattern, words_of(label)) and cell.NUMBER.fullmatch(
                    cells[index + 1][:80]
                ):
                    unit = "".join(cells[index + 2 : index + 3]).strip("()[]")
                    unit = unit if is_known_unit(unit) else ""
                    marks = self.columns[0].table_marks
                    return _column(self.source, label, unit, (cells[index + 1],), (1,), marks)
        return None

    def rows(self, keep: NDArray[np.bool_]) -> "DataTable":
        """The table with only these rows."""
        chosen = np.flatnonzero(keep).tolist()
        lines = tuple(self.columns[0].lines[row] for row in chosen)
        columns = (
            replace(column, cells=tuple(column.cells[row] for row in chosen), lines=lines)
            for column in self.columns
        )
        return replace(self, columns=tuple(columns))


@contextmanager
def _without_collection() -> Iterator[None]:
    """The garbage collector would walk all the rows again and again, and find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collection()
def read_table(path: str | os.PathLike[str]) -> DataTable:
    """Read delimited text or an xlsx workbook. "book.xlsx#Name" names one of several sheets."""
    source = os.fspath(path)
    rows, separator, epoch, unsaved = _read_grid(Path(path))
    try:
        notes, names, units, body = find_layout(rows, separator, source)
    except InputError:
        for name in unsaved.values():
            raise InputError(f"{source}: {UNSAVED.format(name)}") from None
        raise
    above = max((row.line for row in rows[:2000] if row.line < body[0].line), default=0)
    formulas = {at[1]: name for at, name in reversed([*unsaved.items()]) if at[0] > above}
    width = max(len(names), *(len(row.cells) for row in body))
    lines = tuple(row.line for row in body)
    grid = [
        tuple([row.cells[index] if index < len(row.cells) else "" for row in body])
        for index in range(width)
    ]
    marks = cell.decimal_marks(text for cells in grid for text in cells[:: len(body) // 2000 + 1])
    if not marks and separator in (";", ","):
        marks = {","} if separator == ";" and "," in "".join(map("".join, grid)) else set()
    columns: list[DataColumn] = []
    for index, cells in enumerate(grid):
        label, unit = ("".join(row[index : index + 1]) for row in (names, units))
        if not label and not any(cells):
            continue
        label = label or f"column {len(columns) + 1}"
        if columns and _is_time_of_day(columns[-1], label, cells):
            columns[-1] = _with_times_of_day(columns[-1], cells, formulas.get(index, ""))
        column = _column(source, label, unit, cells, lines, frozenset(marks))
        columns.append(replace(column, epoch=epoch, unsaved=formulas.get(index, "")))
    skipped = tuple(row.line for row in notes if lines[0] < row.line < lines[-1])
    return DataTable(
        source, tuple(columns), bool(names), tuple(tuple(n.cells) for n in notes), skipped
    )


def _read_grid(path: Path) -> Grid:
    path, sheet = split_sheet(path)
    raw = read_bytes(path)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: it is an old or locked Excel workbook. Save it as xlsx or CSV.")
    if not raw.startswith(b"PK\x03\x04"):
        return read_delimited(raw, path)
    from clayfem.inputs.tabular.workbook import read_workbook

    return read_workbook(raw, path, sheet)


def _column(
    source: str,
    label: str,
    unit: str,
    cells: tuple[str, ...],
    lines: tuple[int, ...],
    marks: frozenset[cell.Mark],
) -> DataColumn:
    name, own, sure = _split_heading(label)
    if unit and not (unit == "-" and sure):
        name, own, sure = name if sure else label, unit, True
    return DataColumn(source, label, name, own, sure, cells, lines, marks)


def _split_heading(label: str) -> tuple[str, str | None, bool]:
    """The name, the unit, and whether that is surely meant as a unit."""
    if len(label) > 200:
        return label, None, False
    brackets = list(re.finditer(r"[(\[]([^()\[\]]*)[)\]]", label))
    for match in reversed(brackets):
        if is_known_unit(match[1]) or match[1].strip() == "-":
            name = f"{label[: match.start()].rstrip()}{label[match.end() :]}".strip(" _,")
            return name or label, match[1].strip(), True
    if brackets and brackets[-1].end() == len(label) and brackets[-1].start():
        return label[: brackets[-1].start()].strip(" _,"), brackets[-1][1].strip(), True
    for match in re.finditer(r" in |[_ ,/:]+|(?=%)", label):
        tail = re.sub(r"_per_|_", "/", label[match.end() :])
        # In "sigma_h_kPa" and "sigma_v_mm" the letter is a subscript.
        subscript = re.match(r"[hvtdNg]/", tail, re.IGNORECASE) and "_" in label[match.end() :]
        if match.start() and is_known_unit(tail) and not subscript:
            return label[: match.start()], tail, False
    return label, label if is_known_unit(label) and len(label) > 1 else None, False


def _is_time_of_day(before: DataColumn, label: str, cells: tuple[str, ...]) -> bool:
    """Loggers part the date from the time of day, and the date is of little use alone."""
    return (
        before.is_dates
        and not re.search("elapsed|duration|経過", label.lower())
        and not any(":" in text.removesuffix(_MIDNIGHT) for text in before.cells)
        and any(cells)
        and all(not text or cell.CLOCK.fullmatch(text) for text in cells)
    )


def _with_times_of_day(dates: DataColumn, clocks: tuple[str, ...], unsaved: str) -> DataColumn:
    pairs = zip(dates.cells, clocks, strict=True)
    stamps = tuple(f"{day.removesuffix(_MIDNIGHT)} {clock}".strip() for day, clock in pairs)
    return replace(dates, cells=stamps, unsaved=dates.unsaved or unsaved)
