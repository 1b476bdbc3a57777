"""The input reference in Markdown, written from the JSON Schema."""

import json
from collections.abc import Iterator

from clayfem.reference.json_schema import Json

_HEAD = """\
# Input reference

Every key of every kind of input file. `clayfem schema --reference` generates this page from the
[JSON Schema](clayfem.schema.json); do not edit it by hand.

Where the value column shows a unit, a bare number is in that unit. For [another unit](files.md),
write text such as `"16.5 cm"`. A dotted key belongs to an inline table, as in
`variable_kappa = { start = 0.0016, end = 0.0254 }`.
"""
_BOUNDS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_TYPES = {"string": "text", "integer": "whole number", "boolean": "`true` or `false`"}


def input_reference(schema: Json) -> str:
    writer = _Writer(schema["definitions"])
    return "\n".join([_HEAD, *(part for kind in schema["anyOf"] for part in writer.file(kind))])


class _Writer:
    def __init__(self, definitions: Json) -> None:
        self._definitions = definitions
        self._materials: list[tuple[Json, str]] = []  # those written, and in which kind of file

    def file(self, pointer: Json) -> Iterator[str]:
        file = self._resolved(pointer)
        yield f"## {file['title']}\n\n{_sentence(file['description'])}\n"
        yield from self._section("", file, file["title"])

    def _section(self, path: str, table: Json, kind: str) -> Iterator[str]:
        """The table's own keys, and then the tables that have headings of their own."""
        keys = {key: self._resolved(own) for key, own in table["properties"].items()}
        inner = {key: self._headed(own, is_top=not path) for key, own in keys.items()}
        plain = {key: keys[key] for key in keys if not inner[key] and path + key != "material"}
        yield self._table({**table, "properties": plain})
        for key, own in keys.items():
            need = "Required." * (key in table.get("required", ()))
            about = f"{_sentence(own.get('description', ''))} {need}".strip() + "\n"
            if headed := inner[key]:
                heading = f"[[{path}{key}]]" if "items" in own else f"[{path}{key}]"
                yield f"### `{heading}`\n\n{about}"
                yield from self._section(f"{path}{key}.", headed, kind)
            elif key not in plain:
                yield f"### `[material.NAME]`\n\n{about}"
                yield from self._models(own["additionalProperties"], kind)

    def _models(self, choices: Json, kind: str) -> Iterator[str]:
        if earlier := [title for known, title in self._materials if known == choices]:
            yield f"The keys are the same as in {earlier[0].lower()}.\n"
            return
        self._materials.append((choices, kind))
        first, *others = tables = [*map(self._resolved, choices["anyOf"])]
        shared = {
            key: own
            for key, own in first["properties"].items()
            if all(table["properties"].get(key) == own for table in others)
        }
        yield "Every `model` accepts these keys, as well as its own.\n"
        yield self._table({**first, "properties": shared})
        for table in tables:
            keys = {key: own for key, own in table["properties"].items() if key not in shared}
            yield f'#### `model = "{keys.pop("model")["const"]}"`\n'
            yield self._table({**table, "properties": keys})

    def _table(self, table: Json) -> str:
        rows = ["| Key | Value | Default | Meaning |", "|---|---|---|---|", *self._rows("", table)]
        return "\n".join(rows) + "\n"

    def _rows(self, prefix: str, table: Json) -> Iterator[str]:
        for key, pointer in table["properties"].items():
            own = self._resolved(pointer)
            default = "required" if key in table.get("required", ()) else _default(own)
            cells = (f"`{prefix}{key}`", self._value(own), default, own.get("description", ""))
            escaped = (cell.replace("|", "\\|") for cell in cells)
            yield f"| {' | '.join(escaped)} |"
            entry, name = own.get("additionalProperties"), f"{prefix}{key}."
            if isinstance(entry, dict):
                own, name = self._resolved(entry), f"{name}NAME."
            for form in map(self._resolved, own.get("anyOf", [own])):
                if "properties" in (inner := self._resolved(form.get("items", form))):
                    yield from self._rows(name, inner)

    def _headed(self, own: Json, is_top: bool) -> Json | None:
        table = self._resolved(own.get("items", own if is_top else {}))
        return table if "properties" in table else None

    def _value(self, own: Json) -> str:
        bounds = {sign: own[key] for key, sign in _BOUNDS.items() if key in own}
        if ">" in bounds and "≥" in bounds:
            del bounds[">" if bounds[">"] < bounds["≥"] else "≥"]
        limits = " and ".join(f"{sign} {bound:.12g}" for sign, bound in bounds.items())
        if "x-unit" in own:
            words = own["x-unit"] or "number"
        elif "enum" in own or "const" in own:
            words = ", ".join(f"`{json.dumps(x)}`" for x in own.get("enum") or [own["const"]])
        elif "anyOf" in own:
            # A table of tables here is only TOML's reading of a dotted NAME.
            choices = [form for form in own["anyOf"] if not form.get("additionalProperties")]
            forms = [self._value(self._resolved(form)) for form in choices]
            words = "text" if forms == ["whole number", "text"] else "; or ".join(forms)
        elif own.get("type") == "array":
            items = own.get("items", {})
            if isinstance(items, list):
                forms = [self._value(self._resolved(item)) for item in items]
                return f"a pair ({', then '.join(dict.fromkeys(forms))})"
            words = f"a list ({self._value(self._resolved(items))})" if items else "a list"
        elif own.get("type") == "object":
            entry = own.get("additionalProperties")
            form = self._resolved(entry) if isinstance(entry, dict) else None
            words = f"by NAME: {self._value(form)}" if form else "a table"
        else:
            types: list[str] = own["type"] if isinstance(own["type"], list) else [own["type"]]
            words = " or ".join(_TYPES.get(name, name) for name in types)
        words = f"{words}, {limits}" if limits else words
        if "x-date" in own:
            return f"{words}, or a date" if "x-unit" in own else "a date"
        return words

    def _resolved(self, own: Json | list[Json]) -> Json:
        if isinstance(own, list):  # the items of a pair
            return {}
        pointer = own.get("allOf", [own])[0].get("$ref")
        return {**self._definitions[pointer.split("/")[-1]], **own} if pointer else own


def _default(own: Json) -> str:
    value = own.get("default")
    if value is None or value in ([], {}, ""):
        return ""
    return f"`{value:g}`" if isinstance(value, float) else f"`{json.dumps(value)}`"


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}." if text else ""
