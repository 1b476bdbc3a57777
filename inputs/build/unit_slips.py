"""Warnings about values that are legal, but almost surely in the wrong unit."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from clayfem.core.errors import entry_key
from clayfem.core.parameters import known_as
from clayfem.fem.problem import Problem
from clayfem.inputs.schema.files import InputFile, RunFile
from clayfem.models.clay.critical_state import CriticalStateClay


class Slip(NamedTuple):
    """Sizes above `low` and up to `high` were most likely meant in the unit `meant`."""

    low: float
    high: float
    unit: str
    doubt: str
    meant: str


_PASCALS = (Slip(1.9e4, math.inf, "kPa", "is more than ground carries", "Pa"),)
_MODULUS = (Slip(5e8, math.inf, "kPa", "is stiffer than steel", "Pa"),)
_SOFT = (Slip(0, 60, "kPa", "is softer than peat", "MPa"),)
_RADIANS = (Slip(0, 1.5, "degrees", "is next to no friction", "rad"),)
_WEIGHT = (
    Slip(0.9, 3, "kN/m3", "looks like a density", "t/m3"),
    Slip(40, 200, "kN/m3", "is heavier than rock", "pcf"),
    Slip(200, 4000, "kN/m3", "is heavier than rock", "kg/m3"),
    Slip(4000, math.inf, "kN/m3", "is heavier than rock", "N/m3"),
)
_OF_A_LAW = {
    "young": _MODULUS,
    "young_vertical": _MODULUS,
    "young_horizontal": _MODULUS,
    "shear_vh": _MODULUS,
    "cohesion": _PASCALS,
    "attraction": (Slip(400, math.inf, "kPa", "is a rock's", "Pa"),),
    "friction_angle": _RADIANS,
    "e0": (Slip(30, math.inf, "", "is looser than peat", "%"),),
}
_ANY_FLOW = (Slip(1, math.inf, "m/s", "is freer than gravel", "m/day"),)
_CLAY_FLOW = (Slip(1e-4, math.inf, "m/s", "is a sand's, not a clay's", "m/day"),)
_HEIGHT = (Slip(450, math.inf, "m", "is very deep for soil", "cm"),)
_FIELD_SIZE = 2.0  # m; above any specimen or model
_USUAL_MODULUS = 1e4  # kPa, for a rough time factor


def material_slips(file: InputFile) -> Iterator[str]:
    for name, material in file.material.items():
        key, law, flow = f"material.{name}", material.law, material.ground.permeability
        yield from _doubted(f"{key}.unit_weight", material.ground.unit_weight, _WEIGHT)
        moist = material.ground.moist_unit_weight
        yield from _doubted(f"{key}.moist_unit_weight", moist, _WEIGHT)
        for own, slips in _OF_A_LAW.items():
            yield from _doubted(f"{key}.{own}", getattr(law, own, None), slips)
        if flow:
            slips = _CLAY_FLOW if isinstance(law, CriticalStateClay) else _ANY_FLOW
            yield from _doubted(f"{key}.permeability", min(flow.horizontal, flow.vertical), slips)


def stress_slips(key: str, stress: float | None) -> Iterator[str]:
    return _doubted(key, stress, _PASCALS)


def unit_slips(file: RunFile, problem: Problem, data: Mapping[str, Any]) -> Iterator[str]:
    """`data` is the file as written, which tells a bare number from one with a unit."""
    yield from material_slips(file)
    yield from _doubted("water.unit_weight", file.water.unit_weight, _WEIGHT)
    yield from stress_slips("initial.surcharge", file.initial.surcharge)
    width, height = problem.mesh.extent
    for layer in file.layer:
        for _, pop in layer.pop or ():
            yield from stress_slips(f"layer.{layer.name}.pop", pop)
        yield from _doubted(f"layer.{layer.name}.thickness", layer.thickness, _HEIGHT)
    if file.mesh.file and "unit" not in file.mesh.model_fields_set and height > _HEIGHT[0].low:
        yield (
            f"mesh.unit: the mesh is {width:g} m wide and {height:g} m high. If it was drawn in "
            'another unit, say so, as in unit = "mm"; if not, write unit = "m".'
        )
    far = (Slip(height / 2, math.inf, "m", "is over half the ground's depth", "mm"),)
    for index, stage in enumerate(file.stage):
        for name, target in stage.loads.items():
            key = f"{entry_key('stage', index, stage.name)}.loads.{name}"
            yield from stress_slips(key, target.pressure)
            yield from _doubted(f"{key}.settlement", target.settlement, far)
    if height >= _FIELD_SIZE:
        for name, material in file.material.items():
            if not getattr(material.law, "young_gradient", 0):
                young = getattr(material.law, "young", None)
                yield from _doubted(f"material.{name}.young", young, _SOFT)
        yield from _brief_stages(file, problem, data["stage"])


def _brief_stages(file: RunFile, problem: Problem, written: list[dict[str, Any]]) -> Iterator[str]:
    height = problem.mesh.extent[1]
    slowest = min(max(layer.permeability or (1.0,)) for layer in problem.layers)
    rate = slowest * _USUAL_MODULUS / problem.water.unit_weight / height**2
    doubt = f"is too short for {height:.3g} m of ground to drain"
    for index, (stage, entry) in enumerate(zip(file.stage, written, strict=True)):
        for key, time in (("duration", stage.duration), ("ramp", stage.ramp or 0.0)):
            is_bare = not isinstance(entry.get(known_as(key, entry)), str)
            # One second stands for "at once", and whole hours are seldom an accident.
            is_days = is_bare and 1 < time < 20_000 and time % 3600 != 0
            is_all = key == "duration" and 0 < time == problem.duration < 600
            if (is_days or is_all) and rate * time < 1e-2 and not stage.drained:
                slip = Slip(0, math.inf, "s", doubt, "days")
                yield from _doubted(f"{entry_key('stage', index, stage.name)}.{key}", time, (slip,))


def _doubted(key: str, value: float | None, slips: tuple[Slip, ...]) -> Iterator[str]:
    for slip in slips:
        if value is not None and slip.low < abs(value) <= slip.high:
            given = f"{value:g} {slip.unit}".strip()
            yield f'{key}: {given} {slip.doubt}. If you meant "{value:g} {slip.meant}", write that.'
