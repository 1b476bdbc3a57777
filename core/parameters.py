"""How a table of parameters declares its keys, units and bounds."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator

# No value of a soil comes near these, and products of values within them do not overflow.
SMALLEST, LARGEST = 1e-30, 1e30


class ParameterError(ValueError):
    """A fault in `key`, which is relative to the table at hand. The text gives cause and mend."""

    def __init__(self, key: str, text: str) -> None:
        super().__init__(key, text)
        self.key = key
        self.text = text


def suggestion(word: str, known: Iterable[str]) -> str:
    """The mend for a name that is not among the known ones."""
    names = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:100].lower(), names, n=1)
    if close:
        return f'Did you mean "{names[close[0]]}"?'
    listed = ", ".join([*names.values()][:40])
    return f"Use one of: {listed}." if names else "None is defined: add one."


def known_as(word: Any, known: Iterable[str]) -> Any:
    """The known name that `word` is, but for letter case, width or hyphens; or else `word`."""
    known = list(known)
    if not isinstance(word, str) or word in known:
        return word
    alike = [name for name in known if _folded(name) == _folded(word)]
    return alike[0] if len(alike) == 1 else word


def _folded(word: str) -> str:
    return re.sub(r"[-_\s]+", " ", unicodedata.normalize("NFKC", word).casefold()).strip()


def respelled(table: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """The table, with its keys spelled as the known ones."""
    known, mended = list(known), dict[str, Any]()
    for key, value in table.items():
        if (name := known_as(key, known)) in mended:
            raise ParameterError(name, "it is given twice, in two spellings. Remove one.")
        mended[name] = value
    return mended


def refuse_unknown_keys(table: Mapping[str, object], known: Iterable[str]) -> None:
    known = list(known)
    for key in table:
        if key not in known:
            raise ParameterError(str(key), f"unknown key. {suggestion(str(key), known)}")


class InputTable(BaseModel):
    """A table of an input file: checked when made, and then constant."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def known_keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, table: Any) -> Any:
        return cls.with_known_keys(table) if isinstance(table, Mapping) else table

    @classmethod
    def with_known_keys(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        """The table, with its keys and its choices spelled as they are declared."""
        table = respelled(given, cls.known_keys())
        refuse_unknown_keys(table, cls.known_keys())
        for key, field in zip(cls.known_keys(), cls.model_fields.values(), strict=True):
            if key in table:
                table[key] = known_as(table[key], _choices(field.annotation))
        return table


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for part in get_args(annotation) for choice in _choices(part)]


@dataclass(frozen=True, kw_only=True)
class _Measured(BeforeValidator):
    unit: str

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        return {**handler(schema), "type": ["number", "string"], "x-unit": self.unit}


def measured_in(unit: str) -> BeforeValidator:
    """Mark a number as a quantity, so that an input file may give it in any unit.

    Args:
        unit: The unit of a bare number, to which text such as "3 cm" is converted. "" is a plain
            number, so that "5 %" is 0.05.

    Returns:
        A validator for `typing.Annotated`. A value in a unit of another kind makes the reading of
        the input raise InputError.

    Example:
        >>> from typing import Annotated
        >>> Modulus = Annotated[float, clayfem.measured_in("kPa")]
    """

    def convert(value: object, info: ValidationInfo) -> object:
        if isinstance(value, bool):
            raise ValueError(f"{str(value).lower()} is not a number. Give a number.")
        if isinstance(value, date) and unit == "s":
            raise ValueError(f'{value} is a date. Give a length of time, as in "30 days".')
        if isinstance(value, str) and info.context:
            value = info.context["convert"](value, unit)
        if isinstance(value, int | float) and value and not SMALLEST <= abs(value) <= LARGEST:
            raise ValueError(
                f"{str(value)[:30]} is no physical value. Give 0, or a size from {SMALLEST:g} to "
                f"{LARGEST:g}."
            )
        return value

    return _Measured(convert, unit=unit)


def pair(example: str) -> BeforeValidator:
    def check(value: object) -> object:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError(f"{value} is not a pair. Give two values, as in {example}.")
        return value

    return BeforeValidator(check)


def one_or_more(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _whole(value: object) -> object:
    """A count may be written as 1e3 or "40"."""
    if isinstance(value, str) and value.isdecimal() and len(value) < 19:
        return int(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


Number = Annotated[float, measured_in("")]
Positive = Annotated[Number, Field(gt=0)]
Angle = Annotated[float, measured_in("deg")]
Length = Annotated[float, measured_in("m")]
Time = Annotated[float, measured_in("s")]
Rate = Annotated[float, measured_in("1/s"), Field(gt=0)]
Stress = Annotated[float, measured_in("kPa")]
StressGradient = Annotated[float, measured_in("kPa/m")]
UnitWeight = Annotated[float, measured_in("kN/m3"), Field(ge=0)]
Conductivity = Annotated[float, measured_in("m/s"), Field(ge=0)]
Count = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Poisson = Annotated[Number, Field(gt=-1, lt=0.5)]
OptionalVoidRatio = Annotated[
    Positive | None, Field(description="the initial void ratio, for the void_ratio output alone")
]
