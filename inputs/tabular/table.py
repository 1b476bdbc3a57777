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
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from clayfem.core.errors import InputError
from clayfem.core.parameters import LARGEST, suggestion
from clayfem.inputs.tabular.dates import COMPACT_DATE, DateError, DateOrder, parse_dates
from clayfem.inputs.tabular.layout import find_layout
from clayfem.inputs.tabular.rows import read_rows
from clayfem.inputs.text import cells as cell
from clayfem.inputs.text.units import factor, is_known_unit

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class DataColumn:
    source: str
    label: str  # the whole heading; "column 2" without one
    name: str  # the heading without its unit
    unit: str | None
    unit_is_sure: bool  # The h of "sigma_h" need not be hours.
    cells: tuple[str, ...]
    lines: tuple[int, ...]
    table_marks: frozenset[cell.Mark]  # the decimal marks that the whole table proves

    @cached_property
    def is_dates(self) -> bool:
        first = next((text for text in self.cells if not cell.is_gap(text)), "")
        is_named = re.search(r"\bdate|日付|年月日", _words(self.name)) and not is_known_unit(
            self.unit or "", like="s"
        )
        compact = is_named and COMPACT_DATE.fullmatch(first)
        return bool(cell.DATE.fullmatch(first) or compact)

    @cached_property
    def is_numbers(self) -> bool:
        filled = [text for text in self.cells[:1000] if not cell.is_gap(text)]
        return not self.is_dates and 2 * sum(map(cell.is_value, filled)) > len(filled)

    def numbers(self) -> Floats:
        """The numbers as they are written."""
        return self._parsed[0].copy()

    def values(self, wanted: str, unit: str | None = None, *, default: str | None = None) -> Floats:
        """The numbers in the unit `wanted`; "" is a plain number, so that 5 % is 0.05.

        `unit` overrules the heading's. `default` serves where the file states none.
        """
        numbers, own_units = self._parsed
        scales = {"": np.nan}
        if any(not own and not np.isnan(x) for own, x in zip(own_units, numbers, strict=True)):
            scales[""] = self._scale(wanted, unit, default)
        for row, own in enumerate(own_units):
            if own not in scales:
                try:
                    scales[own] = factor(own, wanted)
                except ValueError as error:
                    raise self.fault(f"cannot be read: {error}", row) from None
        return np.asarray(numbers * [scales[own] for own in own_units], dtype=float)

    def states_unit(self, wanted: str) -> bool:
        """Whether the file itself gives this column a unit."""
        if any(self._parsed[1]) or self.unit_is_sure:
            return True
        return self.unit is not None and is_known_unit(self.unit, like=wanted)

    def dates(self, order: DateOrder | None = None) -> NDArray[np.datetime64]:
        """A gap is NaT. `order` is needed only where 01/02/2024 can be read both ways."""
        try:
            return np.array(parse_dates(self.cells, order), dtype="datetime64[us]")
        except DateError as error:
            raise self.fault(str(error), error.row) from None

    def seconds(
        self,
        unit: str | None = None,
        *,
        default: str | None = None,
        start: datetime | None = None,
        order: DateOrder | None = None,
    ) -> Floats:
        """Elapsed time. Dates count from `start`, or else from the earliest of them."""
        if not self.is_dates:
            return self.values("s", unit, default=default)
        dates = self.dates(order)
        origin = dates[~np.isnat(dates)].min() if start is None else np.datetime64(start, "us")
        return np.asarray((dates - origin) / np.timedelta64(1, "s"), dtype=float)

    def fault(self, text: str, row: int | None = None) -> InputError:
        """An error about this column, or about its cell in `row`, which `text` goes on from."""
        if row is None:
            return InputError(f'{self.source}: "{self.label}": {text}')
        place = f'line {self.lines[row]}, "{self.label}"'
        return InputError(f'{self.source}: {place}: "{self.cells[row][:60]}" {text}')

    def _scale(self, wanted: str, unit: str | None, default: str | None) -> float:
        if unit is None:
            stated = self.unit_is_sure or is_known_unit(self.unit or "?", like=wanted)
            unit = self.unit if stated else default
        if unit is None:
            raise self.fault(
                f'its unit cannot be told. Put it in the heading, as in "{self.name} '
                f'({wanted or "%"})".'
            )
        try:
            return factor(unit, wanted)
        except ValueError as error:
            raise self.fault(str(error)) from None

    @cached_property
    def _parsed(self) -> tuple[Floats, list[str]]:
        """Each cell's number, and the unit that it carries itself."""
        numbers, units = np.full(len(self.cells), np.nan), [""] * len(self.cells)
        # Most long columns are a logger's plain numbers.
        if "," not in self.table_marks and all(map(cell.SIMPLE.fullmatch, self.cells)):
            simple = np.array(self.cells, float)
            if np.abs(simple).max(initial=0) <= LARGEST:
                return simple, units
        marks = cell.decimal_marks(self.cells)
        for row, text in enumerate(self.cells):
            if match := len(text) < 80 and cell.NUMBER.fullmatch(text):
                mark = cell.decimal_mark(match[1]) or self._mark(match[1], marks, row)
                try:
                    numbers[row] = cell.to_float(match[1], match[2], mark)
                except ValueError:
                    numbers[row] = np.inf
                units[row] = match[3] or ""
                if abs(numbers[row]) <= LARGEST and (not match[3] or is_known_unit(match[3])):
                    continue
            elif (clock := cell.CLOCK.fullmatch(text)) and not clock[5]:
                numbers[row], units[row] = self._clock_seconds(clock, row), "s"
                continue
            if not cell.is_gap(text):
                raise self.fault("is not a number. Mend it, or leave the cell empty.", row)
        return numbers, units

    def _mark(self, digits: str, own: set[cell.Mark], row: int) -> cell.Mark:
        if not cell.is_ambiguous(digits):
            return "."
        marks = own or self.table_marks
        if "." in digits and "," not in marks:
            return "."
        if len(marks) == 1 and (own or "," in digits):
            return next(iter(marks))
        if "." in digits and not own and "." in marks:
            return "."
        raise self.fault(
            "may hold a decimal mark or a thousands separator, and no other cell tells. "
            "Save the numbers with decimal points and without separators.",
            row,
        )

    def _clock_seconds(self, clock: re.Match[str], row: int) -> float:
        fraction = float((clock[4] or "0").replace(",", "."))
        if clock[3]:
            return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3]) + fraction
        heading = f"{self.label} {self.unit}".lower()
        hours = re.search(r"h:m|\bh(ou)?rs?\b|\bh\b", heading)
        if not (hours or clock[4] or re.search(r"m:s|min", heading)):
            raise self.fault("may be h:mm or mm:ss. Write it as h:mm:ss.", row)
        return (60 * int(clock[1]) + int(clock[2]) + fraction) * (60 if hours else 1)


@dataclass(frozen=True)
class DataTable:
    source: str
    columns: tuple[DataColumn, ...]
    has_header: bool
    notes: tuple[tuple[str, ...], ...]  # the cells of title, setting and comment rows

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    def column(self, key: str | int) -> DataColumn:
        """By its heading, with or without the unit and in any case, or by its number from 1."""
        for spell in (str, _words):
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
            if found := [c for c in self.columns if re.search(pattern, _words(c.label))]:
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
                if re.search(pattern, _words(label)) and cell.NUMBER.fullmatch(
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
    rows, separator = read_rows(Path(path))
    notes, names, units, body = find_layout(rows, separator, source)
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
            stamps = (" ".join(pair).strip() for pair in zip(columns[-1].cells, cells, strict=True))
            columns[-1] = replace(columns[-1], cells=tuple(stamps))
        columns.append(_column(source, label, unit, cells, lines, frozenset(marks)))
    return DataTable(source, tuple(columns), bool(names), tuple(tuple(n.cells) for n in notes))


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
        and not any(":" in text for text in before.cells)
        and all(not text or cell.CLOCK.fullmatch(text) for text in cells)
    )


def _words(label: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
