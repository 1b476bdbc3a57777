"""Dates, in their usual spellings. Nothing depends on the machine's zone or on today's date."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache
from typing import Literal

from clayfem.core.dates import as_datetime
from clayfem.inputs.text.cells import DATE, is_gap, plain

DateOrder = Literal["day-first", "month-first", "year-first"]

# 20240315; or 45366, a spreadsheet's count of days, in a cell that has lost its format.
COMPACT_DATE = re.compile(r"(?:19|20)\d{6}|([2-6]\d{4}(?:[.,]\d+)?)")
SERIAL_EPOCH = datetime(1899, 12, 30)
_ERAS = {"r": 2018, "令和": 2018, "h": 1988, "平成": 1988, "s": 1925, "昭和": 1925}
_MONTHS = "january february march april may june july august september october november december"
# Hours east of Greenwich. Names that stand for two zones, such as CST, IST and BST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2}
_ZONES |= {"eest": 3, "hkt": 8, "sgt": 8, "jst": 9, "kst": 9}
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)?)?")
_TIME_OF_DAY = re.compile(r"(?:T|,? )(?=\d\d?[:時])", re.IGNORECASE)
_CLOCK = re.compile(
    r"(\d\d?)[:時](?:(\d\d?)(?:[:分](\d\d?(?:[.,]\d+)?)秒?|分)?)? ?(?:([ap])\.?m\.?)? ?(.*)"
)
_OFFSET = re.compile(r"\(?(?:gmt|utc)? ?([-+])(\d\d?)(?::?([0-5]\d))?\)?(?: \(?[a-z ]+\)?)?")
_NO_DATE = "is not a date. Write it as in 2024-03-15 14:30."
_NO_YEAR = "may have its year first or last. Write all four digits."

Fields = tuple[str, str, str]  # as they are written, but with the day before a month's name


class DateError(ValueError):
    def __init__(self, row: int, text: str) -> None:
        super().__init__(text)
        self.row = row


def parse_dates(
    cells: Sequence[str],
    order: DateOrder | None = None,
    near: datetime | None = None,
    epoch: datetime = SERIAL_EPOCH,
) -> list[datetime | None]:
    """None stands for a gap. `near` is a date that tells what a year of two digits means."""
    dates: list[datetime | None] = [None] * len(cells)
    # A logger repeats each day many times, so a day is read once.
    days: dict[str, list[tuple[int, str]]] = {}
    for row, cell in enumerate(cells):
        try:
            if _ISO.fullmatch(cell) and "24:" not in cell[11:14]:
                dates[row] = datetime.fromisoformat(cell)
            elif compact := COMPACT_DATE.fullmatch(cell):
                serial = timedelta(days=float(cell.replace(",", "."))) if compact[1] else None
                dates[row] = epoch + serial if serial else datetime.fromisoformat(cell)
            elif not is_gap(cell):
                day, *rest = _TIME_OF_DAY.split(cell, maxsplit=1)
                days.setdefault(day, []).append((row, "".join(rest)))
        except ValueError:
            raise DateError(row, _NO_DATE) from None
    written = {rows[0][0]: _fields(day, rows[0][0]) for day, rows in days.items()}
    order = order or _order(written, near)
    for rows, fields in zip(days.values(), written.values(), strict=True):
        row = rows[0][0]
        try:
            midnight = _day(fields, order, near)
            for row, clock in rows:
                since, zone = _clock(clock)
                dates[row] = (midnight.replace(tzinfo=zone) if zone else midnight) + since
        except LookupError:
            raise DateError(row, "has an unknown time zone. Write it as in +09:00.") from None
        except (ValueError, OverflowError):
            raise DateError(row, _NO_DATE) from None
    if len({one.tzinfo is None for one in dates if one}) > 1:
        row = next(row for row, one in enumerate(dates) if one and not one.tzinfo)
        raise DateError(row, "has no time zone, and other rows have. Give all or none a zone.")
    return dates


def as_date(value: object) -> datetime | None:
    """The date that a key or an option gives, or None if it gives something else.

    Raises ValueError where text can be read in two ways: it has no other rows to tell by.
    """
    if isinstance(value, date):
        return as_datetime(value)
    text = " ".join(plain(value[:80]).split()) if isinstance(value, str) else ""
    if not DATE.fullmatch(text):
        return None
    try:
        if not any(map(_is_year, _fields(_TIME_OF_DAY.split(text)[0], 0)[::2])):
            raise DateError(0, _NO_YEAR)
        return parse_dates([text])[0]
    except DateError as error:
        raise ValueError(f'"{text}" {error}'.replace(", and no other row tells", "")) from None


def _fields(day: str, row: int) -> Fields:
    if not DATE.fullmatch(day):
        raise DateError(row, _NO_DATE)
    day = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)\w*|(?<=\d)(st|nd|rd|th)", "", day.lower())
    if era := re.match(rf",? ?({'|'.join(_ERAS)})(\d+|元)", day):
        day = f"{_ERAS[era[1]] + int(era[2].replace('元', '1'))}{day[era.end() :]}"
    first, middle, last = re.findall(r"\d+|[a-z]+", day)
    if first.isalpha():
        return middle, first, last
    # The separators tell the order of 24年3月15日 and of 1.2.2024.
    if "年" in day:
        return f"{first}年", middle, last
    return f"{first}." if f"{first}." in day and middle.isdigit() else first, middle, last


def _is_year(field: str) -> bool:
    return len(field.rstrip(".")) > 2 or field.endswith("年")


def _order(written: dict[int, Fields], near: datetime | None) -> DateOrder:
    unsure = {row: fields for row, fields in written.items() if not _is_year(fields[0])}
    short = {row: fields for row, fields in unsure.items() if not _is_year(fields[2])}
    # Of 24/03/15, the year is the end that changes less often.
    firsts, lasts = ({fields[end] for fields in short.values()} for end in (0, 2))
    if short and all(fields[1].isalpha() for fields in short.values()):
        if len(firsts) <= len(lasts) or max(map(int, firsts)) > 31:
            return _order_by_sense(short, near, is_even=len(firsts) == len(lasts))
    elif short and len(firsts) <= len(lasts):
        raise DateError(min(short), _NO_YEAR)
    numeric = {row: fields for row, fields in unsure.items() if fields[1].isdigit()}
    if any(int(middle) > 12 for _, middle, _ in numeric.values()):
        return "month-first"
    if any(first.endswith(".") or int(first) > 12 for first, _, _ in numeric.values()):
        return "day-first"
    for row, (first, middle, _) in numeric.items():
        if int(first) != int(middle):
            raise DateError(
                row,
                "may have its day or its month first, and no other row tells. "
                "Write the dates year first, as in 2024-03-15.",
            )
    return "day-first"


def _order_by_sense(short: dict[int, Fields], near: datetime | None, is_even: bool) -> DateOrder:
    """Of 24-Apr-05: the order that gives dates at all, dates near the start, or rising dates."""
    readings: dict[DateOrder, list[datetime]] = {}
    for order in ("day-first", "year-first"):
        with suppress(ValueError):
            readings[order] = [_day(fields, order, near) for fields in short.values()]
    if len(readings) < 2:
        return next(iter(readings), "day-first")
    if near:
        start = near.replace(tzinfo=None)
        return min(readings, key=lambda order: max(abs(day - start) for day in readings[order]))
    rising = [order for order, days in readings.items() if days == sorted(days)]
    if len(rising) != 1 and not is_even:
        raise DateError(min(short), _NO_YEAR)
    return "day-first" if is_even else rising[0]


def _day(fields: Fields, order: DateOrder, near: datetime | None) -> datetime:
    day, month, year = fields
    if _is_year(day) or (order == "year-first" and not _is_year(year)):
        year, day = day, year
    elif order == "month-first" and month.isdigit():
        day, month = month, day
    elif order == "year-first" and month.isdigit():
        raise ValueError(year)
    if month.isalpha():
        month = str([name.startswith(month) for name in _MONTHS.split()].index(True) + 1)
    year, month, day = (field.rstrip(".年") for field in (year, month, day))
    if len(year) == 3:
        raise ValueError(year)
    earliest = near.year - 25 if near else 1969
    full = int(year) if len(year) == 4 else earliest + (int(year) - earliest) % 100
    return datetime(full, int(month), int(day))


@lru_cache(maxsize=100_000)
def _clock(text: str) -> tuple[timedelta, timezone | None]:
    """The time since midnight, and its zone. Raises LookupError for a zone that is not known."""
    if not (match := _CLOCK.fullmatch(text.lower() or "0:00")):
        raise ValueError(text)
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in match.group(1, 2, 3))
    if (hour, minute, second) > (24, 0, 0) or max(minute, second) >= 60:
        raise ValueError(text)
    if match[4] == "a" and hour > 12:
        raise ValueError(text)
    hour = hour % 12 + 12 * (match[4] == "p") if match[4] else hour
    since = timedelta(hours=hour, minutes=minute, seconds=second)
    if not match[5]:
        return since, None
    if offset := _OFFSET.fullmatch(match[5]):
        east = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return since, timezone(east if offset[1] == "+" else -east)
    if not match[5].strip("()")[:1].isalpha():
        raise ValueError(text)
    return since, timezone(timedelta(hours=_ZONES[match[5].strip("()")]))
