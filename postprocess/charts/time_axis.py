"""An axis of time from the start of a run, and its ticks where it shows dates."""

from datetime import datetime, timedelta

from clayfem.core.dates import date_text
from clayfem.postprocess.charts.chart import Axis
from clayfem.postprocess.scales import Scale

_DAY = 86400
_SECONDS = (60, 300, 900, 3600, 3 * 3600, 6 * 3600, 12 * 3600, _DAY, 2 * _DAY, 7 * _DAY, 14 * _DAY)
_MONTHS = (1, 2, 3, 6, *(12 * factor * 10**power for power in range(4) for factor in (1, 2, 5)))


def elapsed_axis(clock: Scale, start: datetime | None, first: float, last: float) -> Axis:
    """`first` and `last` are in s. Minutes, and thousands of years, are not told by dates."""
    is_dated = start and last > 300 and start.year + last / (365 * _DAY) < 9000
    return Axis(
        f"Time since {date_text(start)}" if start else "Time",
        clock.unit,
        limits=(first / clock.size, last / clock.size),
        calendar=(start.replace(tzinfo=None), clock.size) if start and is_dated else None,
    )


def date_ticks(
    start: datetime, size: float, low: float, high: float, count: int
) -> dict[float, str]:
    """At most about `count` whole hours, days, months or years. `size` is the unit's, in s."""
    first, last = (start + timedelta(seconds=size * end) for end in (low, high))
    rough = (high - low) * size / count
    if seconds := next((step for step in _SECONDS if step >= rough), None):
        midnight, step = datetime(first.year, first.month, first.day), timedelta(seconds=seconds)
        numbers = range((first - midnight) // step, (last - midnight) // step + 1)
        dates = [midnight + number * step for number in numbers]
        labels = [date_text(one).rpartition(" ")[2] for one in dates]
    else:
        months = next((step for step in _MONTHS if 30.5 * _DAY * step >= rough), _MONTHS[-1])
        numbers = range(max(12 * first.year // months, 1) * months, 12 * last.year + 12, months)
        dates = [datetime(number // 12, number % 12 + 1, 1) for number in numbers if number >= 12]
        labels = [date_text(one)[: 7 if months < 12 else 4] for one in dates]
    return {
        (one - start).total_seconds() / size: label
        for one, label in zip(dates, labels, strict=True)
        if first <= one <= last
    }
