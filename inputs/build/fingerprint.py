"""What a run has depended on so far, to tell whether a checkpoint belongs to an input file."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from clayfem.core.errors import entry_key
from clayfem.core.parameters import InputTable
from clayfem.fem.problem import Problem
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.materials import Material

_WHOLE = (
    "geometry", "mesh", "water", "initial", "layer", "zone", "fill", "support", "drain",
    "drain_field", "load", "probe", "solver", "output",
)  # fmt: skip
_FREE = ("mesh.file", "solver.times", "output.times", "output.units", "output.checkpoint")


def identity(file: RunFile, problem: Problem, stages: int, time: float) -> dict[str, Any]:
    """Each value that is not a default, by its key, up to this many stages and this time."""
    parts = {key: getattr(file, key) for key in _WHOLE} | {"stage": file.stage[:stages]}
    parts["material"] = {layer.material: file.material[layer.material] for layer in problem.layers}
    values = {
        key: value
        for key, value in _flat("", parts)
        if not key.startswith(_FREE) and not key.endswith(".file")
    }
    for stage in problem.stages[:stages]:
        for name, target in stage.targets.items():
            if target.table:
                values[f"{stage.key}.loads.{name}.table"] = list(map(list, target.table))
    for key, times in (("output", problem.output_times), ("solver", problem.step_times or ())):
        values[f"{key}.times"] = sorted(one for one in times if one <= time)
    return values | {"the mesh": [problem.mesh.nodes, problem.mesh.cells]}


def difference(stored: dict[str, Any], given: dict[str, Any]) -> str | None:
    """The first key in which two identities differ."""
    keys = sorted({*stored, *given}, key=lambda key: (key == "the mesh", key))
    return next((key for key in keys if not _same(stored.get(key), given.get(key))), None)


def _flat(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Material):
        yield f"{key}.model", value.law.name
        yield from _flat(key, value.law)
        yield from _flat(key, value.ground)
    elif isinstance(value, InputTable):
        for name, field in type(value).model_fields.items():
            if getattr(value, name) != field.default:
                yield from _flat(f"{key}.{field.alias or name}", getattr(value, name))
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _flat(f"{key}.{name}".removeprefix("."), item)
    elif isinstance(value, list):
        for index, entry in enumerate(value):
            own = entry_key(key, index, getattr(entry, "name", None))
            yield own, index
            yield from _flat(own, entry)
    else:
        yield key, value


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return one.shape == other.shape and np.allclose(one, other, 0, 1e-9 * np.abs(one).max())
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, float | int) and isinstance(other, float | int):
        return math.isclose(one, other, rel_tol=1e-12)
    return type(one) is type(other) and bool(one == other)
