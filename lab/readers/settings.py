"""A method's options, checked and in m, s, kN and kPa."""

import os
from collections.abc import Mapping
from numbers import Real
from typing import Any

from clayfem.core.errors import InputError
from clayfem.core.parameters import suggestion
from clayfem.inputs.tabular.table import DataTable
from clayfem.inputs.text.units import convert
from clayfem.lab.readers.options import OPTIONS, Option


class Settings:
    def __init__(self, method: str, given: Mapping[str, object]) -> None:
        self.warnings: list[str] = []
        self._options = {option.name: option for option in OPTIONS[method]}
        self._values: dict[str, Any] = {}
        self._headers: list[DataTable] = []
        self._used = {"name", "unit_weight", "permeability"}
        for name, value in given.items():
            if name not in self._options:
                raise InputError(f"{name}: unknown option. {suggestion(name, self._options)}")
            if value is not None and value is not False:
                try:
                    self._values[name] = _checked(self._options[name], value)
                except ValueError as error:
                    raise InputError(f"{self._options[name].flag}: {error}") from None

    def has(self, name: str) -> bool:
        return name in self._values

    def value(self, name: str) -> Any:
        """As it was given, or None."""
        self._used.add(name)
        return self._values.get(name)

    def number(self, name: str) -> float | None:
        """As it was given, or else as a file's header has it."""
        if (value := self.value(name)) is not None:
            return float(value)
        stated = (self.stated(name, table) for table in self._headers)
        return next((value for value in stated if value is not None), None)

    def number_or(self, name: str, default: float) -> float:
        value = self.number(name)
        return default if value is None else value

    def need(self, name: str, reason: str) -> float:
        if (value := self.number(name)) is None:
            option = self._options[name]
            raise InputError(f"{reason}. Give {option.flag}: {option.help}.")
        return value

    def look_in(self, table: DataTable) -> None:
        self._headers.append(table)

    def stated(self, name: str, table: DataTable) -> float | None:
        """The value that stands above this table."""
        option = self._options[name]
        if not option.heading or (cell := table.setting(option.heading)) is None:
            return None
        try:
            return _number(option, cell.values(option.unit, default=None if option.unit else "")[0])
        except InputError:
            raise
        except ValueError as error:
            raise cell.fault(f"{error} Or give {option.flag}.") from None

    def unused(self) -> list[str]:
        """The flags that were given and had no effect."""
        return [self._options[name].flag for name in self._values if name not in self._used]


def _checked(option: Option, value: object) -> object:
    if option.kind == "number":
        return _number(option, value)
    if option.kind in ("pair", "numbers"):
        listed = value.tolist() if hasattr(value, "tolist") else value
        numbers = [_number(option, one) for one in _as_list(listed)]
        if option.kind == "pair" and (len(numbers) != 2 or numbers[0] == numbers[1]):
            raise ValueError("it is not a pair. Give two different values.")
        return numbers
    if option.kind == "roles":
        if not isinstance(value, Mapping):
            raise ValueError('it is not a mapping. Write it as in {"stress": ...}.')
        return {str(role).strip().lower(): str(text).strip() for role, text in value.items()}
    if option.kind == "flag":
        return bool(value)
    text = os.fspath(value) if isinstance(value, os.PathLike) else str(value).strip()
    if option.choices and (text := text.lower()) not in option.choices:
        raise ValueError(f'"{text}" is not known. {suggestion(text, option.choices)}')
    if not text:
        raise ValueError("it is empty. Fill it in, or leave it out.")
    return text


def _as_list(value: object) -> list[object]:
    return list(value) if isinstance(value, list | tuple) and value else [value]


def _number(option: Option, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise ValueError(f"{value!r} is not a number. Give a number, or text with a unit.")
    number = convert(value, option.unit) if isinstance(value, str) else float(value)
    low, high = option.bounds
    if not low <= number <= high:
        hint = f" A bare number is in {option.unit}: write any other unit after it."
        raise ValueError(
            f"{f'{number:g} {option.unit}'.strip()} is out of range. Give a value from {low:g} to "
            f"{high:g}.{hint if option.unit else ''}"
        )
    return number
