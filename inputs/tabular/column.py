"""One column of a table: its cells as numbers in a unit, or as dates."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.dates import seconds_since
from clayfem.core.errors import InputError
from clayfem.core.parameters import LARGEST
from clayfem.inputs.tabular.dates import (
    COMPACT_DATE,
    SERIAL_EPOCH,
    DateError,
    DateOrder,
    parse_dates,
)
from clayfem.inputs.text import cells as cell
from clayfem.inputs.text.units import factor, is_known_unit

UNSAVED = (
    "cell {} holds a formula whose value was not saved. Open the workbook in a spreadsheet "
    "program, and save it."
)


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
    epoch: datetime = SERIAL_EPOCH
    unsaved: str = ""  # the first cell whose formula has no value

    @cached_property
    def is_dates(self) -> bool:
        first = next((text for text in self.cells if not cell.is_gap(text)), "")
        is_named = re.search(r"\bdate|日付|年月日", words_of(self.name)) and not is_known_unit(
            self.unit or "", like="s"
        )
        compact = is_named and COMPACT_DATE.fullmatch(first)
        return bool(cell.DATE.fullmatch(first) or compact)

    @cached_property
    def is_numbers(self) -> bool:
        filled = [text for text in self.cells[:1000] if not cell.is_gap(text)]
        return not self.is_dates and 2 * sum(map(cell.is_value, filled)) > len(filled)

    @property
    def cell_unit(self) -> str | None:
        """The first unit that a cell carries itself."""
        return next(filter(None, self._parsed[1]), None)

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

    def dates(
        self, order: DateOrder | None = None, near: datetime | None = None
    ) -> list[datetime | None]:
        """A gap is None. `order` is needed only where 01/02/2024 can be read both ways."""
        self.check_saved()
        try:
            return parse_dates(self.cells, order, near, self.epoch)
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
        dates = self.dates(order, start)
        return np.array(seconds_since(start or min(filter(None, dates)), dates))

    def check_saved(self) -> None:
        if self.unsaved:
            raise self.fault(UNSAVED.format(self.unsaved))

    def check_filled(self) -> None:
        self.check_saved()
        if all(map(cell.is_gap, self.cells)):
            raise InputError(
                f'{self.source}: the column "{self.label}" is empty. Fill it in, or name another.'
            )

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
        self.check_saved()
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


def words_of(label: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", label)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
