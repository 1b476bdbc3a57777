"""The JSON Schema of every kind of input file, made from the tables that check them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from clayfem.core.parameters import InputTable
from clayfem.inputs.schema.files import FORMAT, ElementFile, RunFile
from clayfem.inputs.schema.materials import BulkProperties
from clayfem.models import LAWS
from clayfem.shaking.readers.schema import ShakingFile
from clayfem.shaking.response.soils import SOILS

Json = dict[str, Any]

_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


class _Kind(NamedTuple):
    title: str
    commands: str
    file: type[InputTable]
    materials: Mapping[str, tuple[type[InputTable], ...]]  # the tables that hold each model's keys


def _kinds() -> list[_Kind]:
    laws = {name: (law, BulkProperties) for name, law in LAWS.items()}
    soils = {name: (soil,) for name, soil in SOILS.items()}
    return [
        _Kind(
            "An analysis",
            "`clayfem run`, `check`, `converge`, `fit`, `sweep` and `design`",
            RunFile,
            laws,
        ),
        _Kind("An element test", "`clayfem element`", ElementFile, laws),
        _Kind("A shaken column", "`clayfem shake`", ShakingFile, soils),
    ]


def json_schema() -> Json:
    """A value with a unit is a number or text; `x-unit` is the unit of a bare number."""
    kinds = _kinds()
    tables = [table for kind in kinds for own in kind.materials.values() for table in own]
    wanted = dict.fromkeys([*(kind.file for kind in kinds), *tables])
    pointers, whole = models_json_schema(
        [(table, "validation") for table in wanted], schema_generator=_Generator
    )
    definitions = {name: _tidy(table) for name, table in whole["$defs"].items()}
    definitions.pop("Material", None)  # what a material is read into, not how it is written
    names = {table: pointer["$ref"].split("/")[-1] for (table, _), pointer in pointers.items()}
    parts = {table: definitions.pop(names[table]) for table in dict.fromkeys(tables)}
    for kind in kinds:
        for model, own in kind.materials.items():
            definitions[names[own[0]]] = _material(model, [parts[table] for table in own])
        file = definitions[names[kind.file]]
        file |= {"title": kind.title, "description": f"for {kind.commands}"}
        file["properties"]["material"]["additionalProperties"] = {
            "anyOf": [_pointer(names[own[0]]) for own in kind.materials.values()]
        }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": f"A clayfem input file, format {FORMAT}",
        "anyOf": [_pointer(names[kind.file]) for kind in kinds],
        "definitions": dict(sorted(definitions.items())),
    }


class _Generator(GenerateJsonSchema):
    """Describes TOML, which has no null, in the draft that editors know best."""

    def nullable_schema(self, schema: Any) -> Json:
        return self.generate_inner(schema["schema"])

    def function_plain_schema(self, schema: Any) -> Json:
        return {"type": ["number", "string"]}

    def function_before_schema(self, schema: Any) -> Json:
        declared = super().function_before_schema(schema)
        if "json_schema_input_schema" in schema:
            return declared
        others = _shorthands(schema["function"]["function"], declared)
        return {"anyOf": [*others, declared]} if others else declared


def _shorthands(expand: Callable[[object], object], declared: Json) -> list[Json]:
    """What may stand for a name or a list, found by trying the validator on a bare number.

    A validator with other forms declares them, as its `json_schema_input_type`.
    """
    with suppress(ValueError, TypeError, AttributeError):
        match expand(1):
            case "1":
                return [{"type": "integer"}]
            case [1]:
                return [declared["items"]]
            case [[_, 1]]:  # a value with depth
                one = declared["items"]["prefixItems"][1]
                return [one, declared["items"] | {"prefixItems": [one, one]}]
    return []


def _tidy(schema: Json) -> Json:
    tidy = {}
    for key, value in schema.items():
        if key == "properties":
            value = {name: _tidy(own) for name, own in value.items()}
        elif key in ("items", "additionalProperties") and isinstance(value, dict):
            value = _tidy(value)
        elif key in ("anyOf", "prefixItems"):
            value = [*map(_tidy, value)]
        elif key == "$ref":  # In this draft a pointer hides whatever stands beside it.
            key, value = "allOf", [_pointer(value.split("/")[-1])]
        # A table's own description is its docstring, which is written for programmers.
        is_docstring = key == "description" and "properties" in schema
        if value is not None and key != "title" and not is_docstring:
            tidy[_BOUNDS.get(key, "items" if key == "prefixItems" else key)] = value
    return dict(sorted(tidy.items()))


def _pointer(name: str) -> Json:
    return {"$ref": f"#/definitions/{name}"}


def _material(model: str, tables: list[Json]) -> Json:
    choice = {"const": model, "description": "the soil law"}
    return {
        "additionalProperties": False,
        "properties": {"model": choice}
        | {key: own for table in tables for key, own in table["properties"].items()},
        "required": ["model", *(key for table in tables for key in table.get("required", []))],
        "type": "object",
    }
