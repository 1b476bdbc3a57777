"""The kinds of value that take a date."""

import math
import re
from datetime import date, datetime
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationInfo, WrapValidator

from clayfem.core.dates import time_of
from clayfem.core.parameters import ParameterError
from clayfem.inputs.schema.key_types import Duration
from clayfem.inputs.tabular.dates import as_date
from clayfem.inputs.text.units import convert


class FromStart(float):
    """A time that was given as a date, and so counts from the start of the run."""


class _OrDate:
    """Tells the JSON Schema that a date may stand here."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        return {**handler(schema), "x-date": True}


def _start(value: object, info: ValidationInfo) -> datetime:
    """It goes into the context, for the dates that are read after it."""
    context = {} if info.context is None else info.context
    context["start"] = datetime.min  # If this one is wrong, the others are not to blame.
    if not (start := as_date(value)):
        raise ValueError(f"{str(value)[:60]} is not a date. Write it as in start = 2024-04-01.")
    context["start"] = start
    return start


def _instant(value: object, as_time: Any, info: ValidationInfo) -> Any:
    start = (info.context or {}).get("start")
    if day := as_date(value):
        return FromStart(time_of(day, start))
    digits = str(value) if start and isinstance(value, int | str) else ""
    if re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", digits):
        day_text = f"{digits[:4]}-{digits[4:6]}-{digits[6:]}"
        raise ValueError(f'{digits} may be a date or seconds. Write {day_text}, or "{digits} s".')
    return as_time(value)


def _time_or_date(value: object, as_time: Any) -> Any:
    return as_date(value) or as_time(value)


def time_in(given: float | str | date, start: datetime | None, key: str) -> float:
    """A time from the start, which may be given as a date."""
    try:
        time = time_of(day, start) if (day := as_date(given)) else None
    except ValueError as error:
        raise ParameterError(key, str(error)) from None
    return amount_in(given, "s", key) if time is None else time


def amount_in(given: float | str | date, unit: str, key: str) -> float:
    if isinstance(given, date):
        raise ParameterError(key, f"{given} is a date, and this input is none. Give an amount.")
    try:
        value = convert(given, unit) if isinstance(given, str) else float(given)
    except ValueError as error:
        raise ParameterError(key, str(error)) from None
    if not math.isfinite(value):
        raise ParameterError(key, f"{given} is not a finite number. Give one.")
    return value


Start = Annotated[datetime, PlainValidator(_start), _OrDate()]
# A time from the start of the run, or a date, which is turned into one.
Instant = Annotated[Duration, WrapValidator(_instant), _OrDate()]
# The same, in a file that does not know the start: a date stays one.
TimeOrDate = Annotated[Duration, WrapValidator(_time_or_date), _OrDate()]
