"""Bad input, worded for the person who has to mend it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from clayfem.core.parameters import ParameterError, known_as

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

_MOST_FAULTS = 20
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_EXPECTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "string": "text in quotes",
    "bool": "true or false",
    "tuple": "a list in [brackets], or tables headed [[like this]]",
    "list": "a list in [brackets], or tables headed [[like this]]",
    "dict": "a table of keys and values",
    "model": "a table of keys and values",
}


class InputError(ValueError):
    """The input cannot be used. Each line names the file, the key, the cause and the mend.

    Example:
        After `clayfem example terzaghi`:

        >>> try:
        ...     clayfem.run("terzaghi.toml", overrides={"material.clay.yung": 900})
        ... except clayfem.InputError as error:
        ...     print(error)
        terzaghi.toml: material.clay.yung: unknown key. Did you mean "young"?
    """


@contextmanager
def blamed_on(source: str, data: Mapping[str, Any]) -> Iterator[None]:
    """Turn the faults that are found in `data` into one InputError."""
    try:
        yield
    except ParameterError as error:
        raise InputError(f"{source}: {error.key}: {error.text}") from None
    except ValidationError as error:
        lines = dict.fromkeys(f"{source}: {_describe(fault, data)}" for fault in error.errors())
        raise InputError("\n".join([*lines][:_MOST_FAULTS])) from None


def entry_key(table: str, index: int, name: object) -> str:
    """An entry of a list goes by its name, or else by its number."""
    return f"{table}.{index + 1 if name is None else name}"


def _describe(fault: "ErrorDetails", data: Mapping[str, Any]) -> str:
    key, kind, context = _key(fault["loc"], data), fault["type"], fault.get("ctx", {})
    value = _as_typed(fault["input"])
    cause = context.get("error")
    if isinstance(cause, ParameterError):
        return f"{'.'.join(filter(None, [key, cause.key]))}: {cause.text}"
    if cause is not None:
        return f"{key}: {cause}"
    if kind == "missing":
        return f"{key}: missing. Add it."
    for bound, words in _BOUNDS.items():
        if bound in context:
            return (
                f"{key}: {value} is out of range. Give a value that is {words} {context[bound]:g}."
            )
    if kind == "literal_error":
        return f"{key}: {value} is not known. Use {context['expected']}."
    if kind in ("too_short", "string_too_short"):
        return f"{key}: it is empty. Fill it in, or leave it out."
    if kind in ("too_long", "string_too_long"):
        return f"{key}: it is too long. Cut it to {context['max_length']:,}, the limit."
    if expected := _EXPECTED.get(kind.split("_")[0]):
        return f"{key}: {value} is the wrong kind of value. Give {expected}."
    return f"{key}: {fault['msg']}."


def _as_typed(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{value[:60]}"' if isinstance(value, str) else str(value)[:60]


def _key(location: Sequence[int | str], data: Any) -> str:
    key = ""
    for part in location:
        if isinstance(part, str):
            data = data.get(known_as(part, data)) if isinstance(data, Mapping) else None
            key = f"{key}.{part}" if key else part
        elif isinstance(data, list) and part < len(data) and isinstance(data[part], Mapping):
            data = data[part]
            key = entry_key(key, part, data.get(known_as("name", data)) or None)
    return key
