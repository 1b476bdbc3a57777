"""A material's parameters, each with where its value came from."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from clayfem.inputs.review.assumptions import material_assumptions
from clayfem.inputs.schema.materials import Material
from clayfem.postprocess.scales import rounded


class ListedValue(NamedTuple):
    key: str
    value: str
    unit: str
    source: str  # given, default, derived or assumed
    meaning: str


def material_parameters(material: Material) -> list[ListedValue]:
    law = material.law
    found = {one.key: one for table in (law, material.ground) for one in _parameters(table)}
    for key, value in law.derived().items():
        field = type(law).model_fields.get(key)
        unit = _unit(field.annotation, *field.metadata) if field else "kPa" * key.endswith("_kPa")
        meaning = _meaning(field) if field else ""
        new = ListedValue(key.removesuffix("_kPa"), rounded(value, 5), unit, "", meaning)
        found[key] = found.get(key, new)._replace(source="derived")
    for one in material_assumptions(material):
        new = ListedValue(one.key, rounded(float(one.value), 5), one.unit, "", one.reason)
        found[one.key] = found.get(one.key, new)._replace(source="assumed")
    return list(found.values())


def _parameters(table: BaseModel, prefix: str = "") -> Iterator[ListedValue]:
    for attribute, field in type(table).model_fields.items():
        key, value = prefix + (field.alias or attribute), getattr(table, attribute)
        if isinstance(value, BaseModel):
            yield from _parameters(value, f"{key}.")
        elif value is not None and value is not False:
            yield ListedValue(
                key,
                rounded(value, 5) if isinstance(value, float) else str(value).lower(),
                _unit(field.annotation, *field.metadata).replace("m3", "m³"),
                "given" if attribute in table.model_fields_set else "default",
                _meaning(field),
            )


def _meaning(field: FieldInfo) -> str:
    """The key's description, less the advice on how to give it."""
    return re.split(", in place of|; ", field.description or "")[0]


def _unit(*annotations: Any) -> str:
    """The unit that `measured_in` has marked a type with."""
    units = (getattr(part, "unit", "") or _unit(*get_args(part)) for part in annotations)
    return next(filter(None, units), "")
