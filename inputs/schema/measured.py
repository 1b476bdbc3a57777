"""`[[measured]]`: where a gauge's readings are, and what it reads."""

from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from clayfem.core.parameters import InputTable, ParameterError, suggestion
from clayfem.inputs.tabular.dates import DateOrder, as_date

# The unit of each quantity's column in the history.
QUANTITIES = {
    "load": {"settlement": "m", "pressure": "kPa"},
    "probe": {"settlement": "m", "u_r": "m"}
    | dict.fromkeys(
        (
            "pore_pressure",
            "excess_pore_pressure",
            "p_eff",
            "p_total",
            "q",
            "sigma_v_eff",
            "sigma_h_eff",
        ),
        "kPa",
    ),
}


def _as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _amount(value: object) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return value
    raise ValueError(f'{value} is not an amount. Give a number, or text such as "2 mm".')


def _moment(value: object) -> datetime | float | str:
    with suppress(ValueError):  # ISO 8601 has forms that no table uses.
        return datetime.fromisoformat(value if isinstance(value, str) and "-" in value else "")
    return as_date(value) or _amount(value)


def _amount_or_date(value: object) -> date | float | str:
    """Text is left as it is, since it may be a name."""
    return value if isinstance(value, date) else _amount(value)


Text = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]
Amount = Annotated[float | str, PlainValidator(_amount)]
AmountOrDate = Annotated[date | float | str, PlainValidator(_amount_or_date)]
Moment = Annotated[datetime | float | str, PlainValidator(_moment)]


class MeasuredTable(InputTable):
    name: Text | None = Field(None, description="the gauge's name; by default, its column's")
    file: Text = Field(description='a CSV or xlsx table; "book.xlsx#Sheet" names a sheet')
    column: Text = Field(description="the heading of the readings, or their column's number")
    probe: Text | None = Field(None, description="the probe that the gauge reads")
    load: Text | None = Field(None, description="the load that the gauge reads, in place of probe")
    quantity: Text = Field(description='such as "settlement" or "excess_pore_pressure"')
    unit: Text | None = Field(None, description="the readings' unit, if the heading has none")
    sign: Literal[1, -1] = Field(1, description="-1 where the gauge counts the other way")
    zero: Amount = Field(0.0, description='the datum reading, with its unit, or "first"')
    accuracy: Amount | None = Field(
        None,
        description='the standard error of a reading, such as "2 mm" or "2 %"; it weights a fit',
    )
    time: Text | None = Field(
        None, description="the column of times or dates, if it is not recognized"
    )
    time_unit: Text | None = Field(None, description="the times' unit, if the heading has none")
    start: Moment | None = Field(
        None,
        description="the table's date, or elapsed time, at which the first stage begins; by "
        "default, the file's start, or 0",
    )
    date_order: DateOrder | None = Field(None, description="how to read 01/02/2024")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.probe is None) == (self.load is None):
            raise ValueError("give either probe or load: the name of what the gauge reads.")
        known = QUANTITIES[self.kind]
        if self.quantity not in known:
            raise ParameterError(
                "quantity",
                f'a {self.kind} has no "{self.quantity}". {suggestion(self.quantity, known)}',
            )
        return self

    @property
    def kind(self) -> str:
        return "load" if self.probe is None else "probe"
