"""Units that suit a problem's size, and numbers written for people."""

import math
from datetime import datetime
from typing import NamedTuple

from clayfem.core.dates import date_at, date_text

YEAR = 365.25 * 86400


class Scale(NamedTuple):
    unit: str
    size: float  # in m, s or kPa

    def text(self, value: float) -> str:
        return f"{rounded(value / self.size)} {self.unit}"


KILOPASCAL = Scale("kPa", 1.0)


def unit_of(column: str) -> str:
    """That in which a column of the history ends, if any."""
    units = ("kN/m", "kNm/m", "m", "kPa", "s")
    return next((one for one in units if column.endswith(unit_suffix(one))), "")


def unit_suffix(unit: str) -> str:
    return f"_{unit.replace('/', '_per_')}" * bool(unit)


def length_scale(largest: float) -> Scale:
    return Scale("m", 1.0) if abs(largest) >= 1 else Scale("mm", 1e-3)


def time_scale(longest: float) -> Scale:
    for scale in (Scale("years", YEAR), Scale("days", 86400), Scale("h", 3600), Scale("min", 60)):
        if longest >= 2 * scale.size:
            return scale
    return Scale("s", 1.0)


def length_text(value: float) -> str:
    return length_scale(value).text(round(value, 12))


def time_text(value: float) -> str:
    return time_scale(value).text(value)


def day_text(time: float, start: datetime | None) -> str:
    """The date, with the time of day while that still matters. Empty where there is none."""
    if not (moment := start and date_at(start, time)):
        return ""
    return date_text(moment.replace(second=0)) if time < 10 * 86400 else moment.date().isoformat()


def moment_text(time: float, start: datetime | None, elapsed: str = "") -> str:
    """A time from the start, with its date. `elapsed` is that time, in other words than usual."""
    day, elapsed = day_text(time, start), elapsed or time_text(time)
    return f"{day} ({elapsed})" if day else elapsed


def rounded(value: float, digits: int = 3) -> str:
    """To some significant digits, with an exponent only where zeros would be hard to count."""
    if 10 ** (digits - 1) <= abs(value) < 1e7:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}" if math.isfinite(value) else "none"
