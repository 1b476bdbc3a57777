"""`[fit]`, `[sweep]` and `[design]`: the inputs that a study varies, and what it asks of them."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from clayfem.core.parameters import (
    Count,
    InputTable,
    Length,
    Number,
    ParameterError,
    known_as,
    one_or_more,
)
from clayfem.inputs.limits import MAX_SWEEP_RUNS
from clayfem.inputs.schema.measured import Amount, AmountOrDate, Moment, Text

_PAIRS = (("mean", "sd"), ("median", "factor"))


class Spread(InputTable):
    """The values that an input may take. Each amount is in that input's unit, or carries one."""

    min: AmountOrDate | None = Field(None, description="the least value")
    max: AmountOrDate | None = Field(None, description="the greatest value")
    scale: Literal["linear", "log"] | None = Field(
        None, description="the scale on which values from min to max are equally likely"
    )
    mean: AmountOrDate | None = Field(None, description="the mean of a normal distribution")
    sd: Amount | None = Field(None, description="its standard deviation")
    median: AmountOrDate | None = Field(None, description="the median of a lognormal distribution")
    factor: Annotated[Number, Field(gt=1)] | None = Field(
        None, description="90 % of its values lie within this factor of the median"
    )

    @property
    def has_centre(self) -> bool:
        return self.mean is not None or self.median is not None

    def check_spread(self) -> None:
        for pair in _PAIRS:
            for key, other in (pair, pair[::-1]):
                if getattr(self, key) is None and getattr(self, other) is not None:
                    raise ParameterError(key, f"missing. It goes with {other}: add it.")
        if self.mean is not None and self.median is not None:
            raise ParameterError("median", "mean and median each set a distribution. Remove one.")
        if self.has_centre and self.scale:
            raise ParameterError("scale", "a mean is linear, and a median logarithmic. Remove it.")
        if not self.has_centre and (self.min is None or self.max is None):
            raise ValueError(
                "its range is open. Give min and max, mean and sd, or median and factor."
            )


class FitParameter(Spread):
    start: AmountOrDate | None = Field(
        None, description="the first guess; by default, the file's value"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check_spread()
        return self


class SweepParameter(Spread):
    values: Annotated[list[Any], Field(min_length=1)] | None = Field(
        None, description="the values to take, of any kind; a bare list means the same"
    )
    count: Annotated[Count, Field(ge=2, le=MAX_SWEEP_RUNS)] | None = Field(
        None, description="in a grid or a list, the number of values from min to max"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.values is None:
            self.check_spread()
        elif others := sorted(self.model_fields_set - {"values"}):
            raise ParameterError(others[0], "it has no meaning beside values. Remove one.")
        return self


def _by_dotted_key(kind: type[Spread]) -> BeforeValidator:
    """TOML nests a dotted key that has no quotes. This joins it up again."""

    def entries(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for name, entry in table.items():
            key, known = f"{prefix}{name}", kind.known_keys()
            if isinstance(entry, list) and kind is SweepParameter:
                yield key, {"values": entry}
            elif not isinstance(entry, Mapping):
                raise ParameterError(key, "it has no range. Write it as { min = ..., max = ... }.")
            elif entry and all(
                isinstance(inner, Mapping)
                or (isinstance(inner, list) and known_as(word, known) not in known)
                for word, inner in entry.items()
            ):
                yield from entries(entry, f"{key}.")
            else:
                yield key, entry

    def flatten(table: object) -> object:
        if not isinstance(table, Mapping):
            return table
        flat: dict[str, Any] = {}
        for key, entry in entries(table, ""):
            if flat.setdefault(key, entry) is not entry:
                raise ParameterError(key, "it is given twice. Remove one.")
        return flat

    nested = dict[str, dict[str, Any] | list[Any]]
    forms: Any = kind | list[Any] | nested if kind is SweepParameter else kind | nested
    return BeforeValidator(flatten, json_schema_input_type=dict[str, forms])


_LISTED = BeforeValidator(one_or_more)


class FitTable(InputTable):
    parameters: Annotated[dict[str, FitParameter], _by_dotted_key(FitParameter)] = Field(
        min_length=1, description="the inputs to fit, each by its key as --set writes it"
    )
    cutoff: Moment | None = Field(
        None, description="a time or a date; later readings are withheld to test the forecast"
    )
    forecast: Text | None = Field(
        None,
        description="the probe or load whose settlement is forecast; by default the first gauged",
    )
    target_settlement: Annotated[tuple[Annotated[Length, Field(gt=0)], ...], _LISTED] = Field(
        (), description="one or more settlements, whose time is wanted"
    )
    target_degree: Annotated[tuple[Annotated[Number, Field(gt=0, lt=1)], ...], _LISTED] = Field(
        (0.9,), description="one or more fractions of the final settlement, whose time is wanted"
    )
    model_error: bool = Field(
        True, description="whether the forecast's band allows for the model's own error"
    )


class SweepResult(InputTable):
    of: Text = Field(description='a column of the history, such as "centre.settlement"')
    at: AmountOrDate | None = Field(
        None,
        description='"end", "peak", "least", a time, a date, or a stage, for its end; by default '
        '"end", but "least" for safety.factor',
    )
    name: Text | None = Field(None, description="its name in the table and in the report")
    limit: Amount | None = Field(
        None, description="the value that it should not exceed; for safety.factor, fall below (1)"
    )


class SweepTable(InputTable):
    parameters: Annotated[dict[str, SweepParameter], _by_dotted_key(SweepParameter)] = Field(
        min_length=1, description="the inputs to vary, each by its key as --set writes it"
    )
    method: Literal["grid", "list", "latin-hypercube", "sobol"] = Field(
        "grid", description="every combination, the lists side by side, or a sample"
    )
    samples: Annotated[Count, Field(ge=2, le=MAX_SWEEP_RUNS)] | None = Field(
        None, description="the number of runs in a sample"
    )
    seed: Annotated[Count, Field(ge=0)] = Field(0, description="one seed gives one sample")
    result: list[SweepResult] = Field(
        default=[], description="the table's results; by default, settlements and peak pressures"
    )

    @property
    def is_sample(self) -> bool:
        return self.method in ("latin-hypercube", "sobol")

    @model_validator(mode="after")
    def _check(self) -> Self:
        sampling = 'method = "latin-hypercube" or "sobol"'
        if self.is_sample and self.samples is None:
            raise ParameterError("samples", "missing. Add the number of runs, as in samples = 64.")
        if not self.is_sample and self.samples is not None:
            raise ParameterError("samples", f"a {self.method} takes none. Set {sampling}.")
        for name, entry in self.parameters.items():
            key = f"parameters.{name}"
            if self.is_sample and entry.count:
                raise ParameterError(f"{key}.count", "samples sets the runs here. Remove it.")
            if not self.is_sample and entry.has_centre:
                raise ParameterError(key, f"a distribution has to be sampled. Set {sampling}.")
            if not self.is_sample and entry.values is None and entry.count is None:
                raise ParameterError(f"{key}.count", f"missing. Add it, or set {sampling}.")
        return self


class RequireTable(InputTable):
    of: Text = Field(description='a column of the history, such as "centre.settlement"')
    at: AmountOrDate | None = Field(None, description="when it is taken, as in a sweep's result")
    since: AmountOrDate | None = Field(
        None, description="a time, a date, or a stage for its end; the change from then is taken"
    )
    at_least: AmountOrDate | None = Field(
        None, description='the least that will do; "90 %" is that share of the final settlement'
    )
    at_most: AmountOrDate | None = Field(None, description="the most that will do, likewise")
    name: Text | None = Field(None, description="its name in the table and in the report")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.at_least is None and self.at_most is None:
            raise ValueError("it sets no limit. Give at_least or at_most.")
        return self


class DesignTable(InputTable):
    vary: Text = Field(description="the input to find, by its key as --set writes it")
    min: AmountOrDate = Field(description="the least value to try")
    max: AmountOrDate = Field(description="the greatest value to try")
    require: list[RequireTable] = Field(
        min_length=1, description="the requirements, all of which must be met"
    )
    tolerance: Number = Field(
        0.002, ge=1e-5, le=0.1, description="the share of itself to which the value is found"
    )
