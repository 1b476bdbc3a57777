"""A column of dates, in their usual spellings."""

import re
import warnings
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Literal

from clayfem.inputs.text.cells import DATE, is_gap

DateOrder = Literal["day-first", "month-first"]

# 20240315; or 45366, a spreadsheet's count of days, in a cell that has lost its format.
COMPACT_DATE = re.compile(r"(?:19|20)\d{6}|([2-6]\d{4}(?:[.,]\d+)?)")
_ERAS = {"r": 2018, "令和": 2018, "h": 1988, "平成": 1988, "s": 1925, "昭和": 1925}
_ERA = re.compile(rf"({'|'.join(_ERAS)})(\d\d?|元)(?=[-/.年])", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?!\d)")
_KANJI = str.maketrans({"年": "-", "月": "-", "日": " ", "時": ":", "分": ":", "秒": ""})


class DateError(ValueError):
    def __init__(self, row: int, text: str) -> None:
        super().__init__(text)
        self.row = row


def parse_dates(cells: Sequence[str], order: DateOrder | None) -> list[datetime | None]:
    """None stands for a gap. Times that state their zone are brought to UTC."""
    day_first = (order or _order(cells)) == "day-first"
    dates: list[datetime | None] = []
    for row, cell in enumerate(cells):
        try:
            dates.append(None if is_gap(cell) else _parse(cell, day_first))
        except (ValueError, ArithmeticError, Warning):
            raise DateError(row, "is not a date. Write it as in 2024-03-15 14:30.") from None
    zoned = [bool(date.tzinfo) for date in dates if date]
    if any(zoned) and not all(zoned):
        row = next(row for row, date in enumerate(dates) if date and not date.tzinfo)
        raise DateError(row, "has no time zone, and other rows have. Give all or none a zone.")
    return [date and date.replace(tzinfo=None) for date in dates]


def _order(cells: Sequence[str]) -> DateOrder:
    found = [(row, match) for row, cell in enumerate(cells) if (match := _YEAR_LAST.match(cell))]
    short = [(row, match) for row, match in found if len(match[4]) == 2]
    # Of 24/03/15, the year is the end that changes less often.
    if short and len({match[1] for _, match in short}) <= len({match[4] for _, match in short}):
        raise DateError(short[0][0], "may have its year first or last. Write all four digits.")
    if any(int(match[3]) > 12 for _, match in found):
        return "month-first"
    if any(int(match[1]) > 12 or match[2] == "." for _, match in found):
        return "day-first"
    for row, match in found:
        if int(match[1]) != int(match[3]):
            raise DateError(
                row,
                "may have its day or its month first, and no other row tells. "
                "Write the dates year first, as in 2024-03-15.",
            )
    return "day-first"


def _parse(cell: str, day_first: bool) -> datetime:
    compact = COMPACT_DATE.fullmatch(cell)
    if not (compact or DATE.fullmatch(cell)):
        raise ValueError(cell)
    if compact and compact[1]:
        return datetime(1899, 12, 30) + timedelta(days=float(cell.replace(",", ".")))
    if era := _ERA.match(cell):
        cell = f"{_ERAS[era[1].lower()] + int(era[2].replace('元', '1'))}{cell[era.end() :]}"
    elif last := _YEAR_LAST.match(cell):
        day, month = (last[1], last[3]) if day_first else (last[3], last[1])
        year = int(last[4]) + (0 if len(last[4]) == 4 else 1900 if int(last[4]) > 68 else 2000)
        cell = f"{year}-{month:0>2}-{day:0>2}{cell[last.end() :]}"
    cell = cell.translate(_KANJI).replace("- ", "-").strip(": ")
    try:
        date = datetime.fromisoformat(cell)
    except ValueError:
        from dateutil import parser

        # The parser would swap an impossible month with the day.
        if (parts := re.match(r"\d{4}\D+(\d+)\D", cell)) and int(parts[1]) > 12:
            raise
        with warnings.catch_warnings(action="error"):
            date = parser.parse(cell)
    return date.astimezone(UTC) if date.tzinfo else date
