"""The input that a run has depended on so far, to tell whether a checkpoint belongs to a file."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from clayfem.core.errors import entry_key
from clayfem.core.parameters import InputTable
from clayfem.fem.problem import Problem
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.materials import Material

# The keys that change no state. Times count only as far as the run has come.
_FREE = (
    "format", "title", "start", "measured", "fit", "sweep", "design",
    "mesh.file", "solver.times", "output.times", "output.units", "output.checkpoint",
)  # fmt: skip


class InputValue(NamedTuple):
    key: str
    value: Any
    is_default: bool = False


def fingerprint(file: RunFile, problem: Problem, stages: int, time: float) -> dict[str, Any]:
    """Each value by its input key, defaults too, up to this many stages and this time."""
    values = *file_values(file, stages, time), *load_tables(problem, stages)
    return {one.key: one.value for one in values}


def file_values(file: RunFile, stages: int, time: float) -> Iterator[InputValue]:
    used = {table.material for kind in (file.layer, file.zone, file.fill) for table in kind}
    materials = {name: one for name, one in file.material.items() if name in used}
    so_far = file.model_copy(update={"stage": file.stage[:stages], "material": materials})
    for one in _flattened("", so_far):
        if not is_load_table(one.key):
            yield one
    for key, times in (("output", file.output.times), ("solver", file.solver.times or ())):
        yield InputValue(f"{key}.times", sorted(one for one in times if one <= time))


def load_tables(problem: Problem, stages: int) -> Iterator[InputValue]:
    """By their numbers, whether the input lists them or names a file."""
    for stage in problem.stages[:stages]:
        for name, target in stage.targets.items():
            if target.table:
                yield InputValue(f"{stage.key}.loads.{name}.table", target.table)


def is_load_table(key: str) -> bool:
    return key.startswith("stage.") and key.endswith((".table", ".file"))


def difference(stored: Mapping[str, Any], given: Iterator[InputValue]) -> str | None:
    """The first key that differs. One that the stored version lacked must be at its default."""
    values = {one.key: one for one in given}
    changed = [key for key, one in values.items() if key not in stored and not one.is_default]
    changed += [
        key for key in stored if key in values and not _same(stored[key], values[key].value)
    ]
    changed += [key for key in stored if key not in values and stored[key] is not None]
    return min(changed, default=None)


def _flattened(key: str, value: Any, is_default: bool = False) -> Iterator[InputValue]:
    if key in _FREE:
        return
    if isinstance(value, Material):
        yield InputValue(f"{key}.model", value.law.name)
        yield from _flattened(key, value.law)
        yield from _flattened(key, value.ground)
    elif isinstance(value, InputTable):
        for name, field in type(value).model_fields.items():
            own, item = f"{key}.{field.alias or name}".removeprefix("."), getattr(value, name)
            yield from _flattened(own, item, item == field.default)
    elif key == "water.table" and value and len(value) == 1:
        yield InputValue(key, value[0][1])  # as it was stored before it could be a line
    elif isinstance(value, dict):
        if key != "material":  # An entry may hold nothing but defaults.
            yield InputValue(key, sorted(value), is_default=True)
        for name, item in value.items():
            yield from _flattened(f"{key}.{name}", item)
    elif isinstance(value, list):
        for index, entry in enumerate(value):
            own = entry_key(key, index, getattr(entry, "name", None))
            yield InputValue(own, index)
            yield from _flattened(own, entry)
    else:
        yield InputValue(key, value, is_default)


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, float | int) and isinstance(other, float | int):
        return math.isclose(one, other, rel_tol=1e-12)
    return type(one) is type(other) and bool(one == other)
