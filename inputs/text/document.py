"""An input file as text and tables, with the user's overrides applied."""

import os
from collections.abc import Mapping, MutableMapping
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from clayfem.core.errors import InputError, blamed_on
from clayfem.core.parameters import known_as, respelled, suggestion
from clayfem.inputs.limits import MAX_INPUT_BYTES, MAX_NESTING
from clayfem.inputs.text.decoding import read_text
from clayfem.inputs.text.toml import check_size, parse_toml, too_deep

Source = str | os.PathLike[str] | Mapping[str, Any]

# Ways to say one thing: overriding one of them drops the others.
_ALTERNATIVES = (
    ("thickness", "bottom", "top"),
    ("ocr", "pop", "yield_stress"),
    ("lambda", "Cc", "compression_ratio"),
    ("kappa", "Cr", "recompression_ratio"),
    ("creep", "Calpha", "creep_ratio"),
    ("permeability", "cv"),
    ("M", "dilatancy", "friction_angle"),
    ("g0", "vs"),
    ("peak", "scale"),
    ("duration", "end"),
)
# TOML reads the Windows path "data\tank.msh" with a tab in it.
_SEPARATORS = str.maketrans({"\\": "/", "\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r"})


@dataclass(frozen=True)
class Document:
    path: Path | None  # None for a dictionary
    text: str  # with its comments
    data: dict[str, Any]
    attached: Mapping[str, bytes] = field(default_factory=dict)  # meshes given from Python

    @property
    def source(self) -> str:
        return str(self.path or "input")

    def beside(self, name: str) -> Path:
        """A path that the file names."""
        return (self.path.parent if self.path else Path()) / name.translate(_SEPARATORS)

    def text_with(self, key: str, value: object) -> str:
        return _overridden(self.text, {key: value}, self.source)


def read_document(
    source: Source | Document, overrides: Mapping[str, object] | None = None
) -> Document:
    """An override of None removes its key. A document's file is not read again."""
    if isinstance(source, Document):
        path, text = source.path, source.text
    else:
        path = None if isinstance(source, Mapping) else Path(source)
        text = read_text(path, MAX_INPUT_BYTES) if path else _written(source, "input")
    name = str(path or "input")
    text, data = parse_toml(text, name)
    check_size(data, name)
    if not data:
        raise InputError(f'{name}: it is empty. Start from one of "clayfem example".')
    if overrides:
        text, data = parse_toml(_overridden(text, overrides, name), name)
        check_size(data, name)
    with blamed_on(name, data):
        return Document(path, text, respelled(data, {key.lower() for key in data}))


def _written(tables: object, name: str) -> str:
    check_size(tables, name)
    try:
        return tomlkit.dumps(_plain(tables))
    except (TOMLKitError, TypeError) as error:
        raise InputError(f"{name}: {error}. Use numbers, text, lists and dictionaries.") from None


def _overridden(text: str, overrides: Mapping[str, object], name: str) -> str:
    check_size(overrides, name)
    try:
        tables = tomlkit.parse(text)
    except TOMLKitError as error:
        raise InputError(f"{name}: not valid TOML: {error}. Mend it there.") from None
    for key, value in overrides.items():
        if key.count(".") > MAX_NESTING:
            raise too_deep(name)
        try:
            _override(tables, key, _plain(value))
        except (LookupError, TOMLKitError) as error:
            raise InputError(f"{name}: cannot set {key}: {error.args[0]}") from None
    return tables.as_string()


def parse_override(text: str) -> tuple[str, object]:
    """KEY=VALUE from the command line. Text needs no quotes, and no value removes the key."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise InputError(f'--set "{text}": no KEY=VALUE. Write it as in material.clay.kappa=0.02.')
    try:
        return key, parse_toml(f"value = {value}", "--set")[1]["value"] if value else None
    except InputError:
        return key, value


def _plain(value: Any) -> Any:
    """Python's and NumPy's containers and numbers as TOML's."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds()!r} s"
    # NumPy would give nanoseconds as a bare number.
    if (kind := getattr(getattr(value, "dtype", None), "kind", None)) in ("M", "m"):
        return _plain(value.astype(f"{kind}8[us]").tolist())
    return value.tolist() if hasattr(value, "tolist") else value


def _override(table: Any, key: str, value: object) -> None:
    if isinstance(table, list) and all(isinstance(entry, Mapping) for entry in table):
        entries = {
            str(entry.get(known_as("name", entry), number)): entry
            for number, entry in enumerate(table, 1)
        }
        for number, entry in enumerate(table, 1):
            if key.startswith(f"{number}."):  # An entry that has a name keeps its number.
                entries.setdefault(str(number), entry)
    elif isinstance(table, MutableMapping):
        entries = dict(table)
    elif isinstance(table, list) and value is not None and key.partition(".")[0].isdecimal():
        _override_item(table, key, value)
        return
    else:
        raise LookupError(
            f'what stands before "{key}" is a value, not a table. Set that value whole.'
        )
    # Names may hold dots, so the longest name that fits is tried first.
    key = known_as(key, entries)
    for dot in reversed(range(len(key))):
        if (
            key[dot] == "."
            and key not in entries
            and (head := known_as(key[:dot], entries)) in entries
        ):
            _override(entries[head], key[dot + 1 :], value)
            return
    head, _, rest = (key, "", "") if key in entries else key.partition(".")
    if isinstance(table, list):
        if key in entries:
            raise LookupError(f'it is a whole table. Name one of its keys, as in "{key}.KEY".')
        raise LookupError(f'no entry is named "{head}". {suggestion(head, entries)}')
    if value is None:
        if key not in entries:
            raise LookupError(f'there is no "{key}" to remove. {suggestion(key, entries)}')
        del table[key]
    elif rest:
        table[head] = tomlkit.inline_table()
        _override(table[head], rest, value)
    else:
        rivals = next((names for names in _ALTERNATIVES if known_as(key, names) in names), ())
        for other in entries:
            if other != key and known_as(other, rivals) in rivals:
                del table[other]
        if isinstance(value, dict):
            inline = tomlkit.inline_table()
            inline.update(value)
            value = inline
        if isinstance(entries.get(key), AoT):
            # Some versions leave the value in its place, where it would fall to the table above.
            del table[key]
        table[key] = value


def _override_item(values: list[Any], key: str, value: object) -> None:
    """A value in a list goes by its number, as in load.tank.r.2."""
    number, _, rest = key.partition(".")
    if len(number) > 9 or not 1 <= int(number) <= len(values):
        raise LookupError(f"the list has no value {number}. Give one from 1 to {len(values)}.")
    if rest:
        _override(values[int(number) - 1], rest, value)
    else:
        values[int(number) - 1] = value
