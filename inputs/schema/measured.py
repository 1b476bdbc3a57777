"""`[[measured]]`: where a gauge's readings are, and what it reads."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from clayfem.core.parameters import InputTable, Number, ParameterError, measured_in, suggestion
from clayfem.inputs.tabular.dates import DateOrder, as_date

# The unit in which each quantity is read. A force is then turned into a pressure.
QUANTITIES = {
    "load": {"settlement": "m", "pressure": "kPa", "force": "kN"},
    "line": {"settlement": "m", "u_r": "m"},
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


class AgainstTable(InputTable):
    column: Text = Field(
        description="the heading of a load's pressure, force or settlement; its unit tells which"
    )
    load: Text | None = Field(
        None, description="that load; by default the gauge's, or the only one"
    )
    unit: Text | None = Field(None, description="the column's unit, if its heading has none")
    sign: Literal[1, -1] = Field(1, description="-1 where it counts the other way")
    zero: Amount = Field(0.0, description='its datum reading, with its unit, or "first"')
    tolerance: Number = Field(
        0.02, gt=0, le=0.2, description="how far a steady load wanders, as a share of its range"
    )


class AlongTable(InputTable):
    r: Amount = Field(description="the points' r: a length, or the heading of a column")
    z: Amount | None = Field(None, description="their level, likewise")
    depth: Amount | None = Field(
        None, description="their depth, likewise: below z, or else below the ground's first surface"
    )
    unit: Text | None = Field(None, description="the unit of those columns, if they state none")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.z is None and self.depth is None:
            raise ParameterError("depth", "missing. Give it or z; the surface is depth = 0.")
        return self


def _bare_column(value: object) -> object:
    return value if isinstance(value, Mapping) else {"column": value}


class MeasuredTable(InputTable):
    name: Text | None = Field(None, description="the gauge's name; by default, its column's")
    file: Text = Field(description='a CSV or xlsx table; "book.xlsx#Sheet" names a sheet')
    column: Text = Field(description="the heading of the readings, or their column's number")
    probe: Text | None = Field(None, description="the probe that the gauge reads")
    load: Text | None = Field(None, description="the load that the gauge reads, in place of probe")
    quantity: Text = Field(description='such as "settlement" or "excess_pore_pressure"')
    unit: Text | None = Field(None, description="the readings' unit, if the heading has none")
    sign: Literal[1, -1] = Field(1, description="-1 where the gauge counts the other way")
    zero: Amount = Field(
        0.0, description='the datum reading, with its unit, or "first"; along a line, also "last"'
    )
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
    against: (
        Annotated[
            AgainstTable, BeforeValidator(_bare_column, json_schema_input_type=str | AgainstTable)
        ]
        | None
    ) = Field(None, description="in a loading test, the column that takes the place of time")
    area: Annotated[float, measured_in("m2"), Field(gt=0)] | None = Field(
        None, description="on which a measured force acts; by default, the load's"
    )
    along: AlongTable | None = Field(
        None, description="the points of a line that was read at one time, in place of probe"
    )
    at: AmountOrDate | None = Field(
        None, description='when the line was read: a time, a date, a stage for its end, or "end"'
    )
    since: AmountOrDate | None = Field(
        None,
        description="when the line had its base reading, likewise; or the stage after which a "
        "loading test begins",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [self.probe, self.load, self.along].count(None) != 2:
            raise ValueError(
                "give either probe or load: the name of what the gauge reads; or along, for a line."
            )
        if self.along and self.against:
            raise ParameterError("against", "a line is read at one time. Remove it, or along.")
        if self.along and self.at is None:
            raise ParameterError("at", 'missing. Say when the line was read, as in "30 days".')
        for key, is_wanted, place in (
            ("at", self.along, "along"),
            ("since", self.along or self.against, "along or against"),
        ):
            if getattr(self, key) is not None and not is_wanted:
                raise ParameterError(key, f"it goes with {place}. Add that, or remove it.")
        if self.zero == "last" and not self.along:
            raise ParameterError("zero", 'only a line counts from its last reading. Use "first".')
        known = QUANTITIES[self.kind]
        if self.quantity not in known:
            raise ParameterError(
                "quantity",
                f'a {self.kind} has no "{self.quantity}". {suggestion(self.quantity, known)}',
            )
        return self

    @property
    def kind(self) -> str:
        return "line" if self.along else "load" if self.probe is None else "probe"
