"""Dates as times from the start of a run, and back."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta


def as_datetime(day: date) -> datetime:
    """A day alone is the midnight with which it begins."""
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def seconds_since(start: datetime, dates: Sequence[datetime | None]) -> list[float]:
    """A gap is NaN. Where only one side states a zone, both are by that clock."""
    first = next(filter(None, dates), start)
    if not first.tzinfo:
        start = start.replace(tzinfo=None)
    elif not start.tzinfo:
        # Summer time may come and go, so the nearest date tells the zone.
        if len({one.tzinfo for one in dates if one}) > 1:
            first = min(filter(None, dates), key=lambda one: abs(one.replace(tzinfo=None) - start))
        start = start.replace(tzinfo=first.tzinfo)
    return [(one - start).total_seconds() if one else float("nan") for one in dates]


def time_of(day: date, start: datetime | None) -> float:
    """Raises ValueError, with the cause and the mend."""
    moment = as_datetime(day)
    if start is None:
        raise ValueError(
            f"{date_text(moment)} is a date, and the analysis has no start. Above the first "
            '[table] of its file, write as in start = 2024-04-01; or give a time, as in "30 days".'
        )
    (seconds,) = seconds_since(start, [moment])
    if seconds < 0:
        raise ValueError(
            f"{date_text(moment)} is before start, which is {date_text(start)}. Move one of them."
        )
    return seconds


def date_at(start: datetime, seconds: float) -> datetime | None:
    """To the second, by the start's clock. None is beyond the year 9999."""
    try:
        exact = start.replace(tzinfo=None) + timedelta(seconds=seconds + 0.5)
    except (OverflowError, ValueError):
        return None
    return exact.replace(microsecond=0)


def date_text(moment: datetime) -> str:
    """With no more of the time of day than it has."""
    text = moment.replace(tzinfo=None).isoformat(" ", "seconds")
    return text.removesuffix(":00").removesuffix(" 00:00")


def exact_text(seconds: float, start: datetime | None) -> str:
    """A time from the start, as errors and warnings quote it."""
    moment = start and date_at(start, seconds)
    return date_text(moment) if moment else f"{seconds:g} s"
