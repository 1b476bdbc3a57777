"""Warnings about values that are legal, but almost surely in the wrong unit."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise, product
from numbers import Real
from typing import Any, NamedTuple

from clayfem.core.errors import entry_key
from clayfem.core.parameters import known_as
from clayfem.fem.problem import Problem
from clayfem.inputs.schema.files import ElementFile, InputFile, RunFile
from clayfem.models.clay import yamada
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.clay.parameters import COMPRESSION, CREEP, LN10


class Slip(NamedTuple):
    """Sizes above `low` and up to `high` were most likely meant in the unit `meant`."""

    low: float
    high: float
    unit: str
    doubt: str
    meant: str


_PASCALS = (Slip(1.9e4, math.inf, "kPa", "is more than ground carries", "Pa"),)
_NEWTONS = (Slip(0, math.inf, "kN", "is more than ground carries on that area", "N"),)
_MODULUS = (Slip(5e8, math.inf, "kPa", "is stiffer than steel", "Pa"),)
_SOFT = (Slip(0, 60, "kPa", "is softer than peat", "MPa"),)
_SMALL_STRAIN_MODULUS = (
    Slip(0, 400, "kPa", "is softer than peat at small strain", "MPa"),
    Slip(3e6, math.inf, "kPa", "is a rock's", "Pa"),
)
_THRESHOLD_STRAIN = (Slip(0.005, math.inf, "", "is a larger strain than any clay's", "%"),)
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
    "tensile_strength": _PASCALS,
    "e0": (Slip(30, math.inf, "", "is looser than peat", "%"),),
}
_ANY_FLOW = (Slip(1, math.inf, "m/s", "is freer than gravel", "m/day"),)
_CLAY_FLOW = (Slip(1e-4, math.inf, "m/s", "is a sand's, not a clay's", "m/day"),)
_ANY_CV: tuple[Slip, ...] = (Slip(0.1, math.inf, "m2/s", "is a gravel's", "m2/year"),)
_CLAY_CV: tuple[Slip, ...] = (
    Slip(1e-4, 0.02, "m2/s", "is a sand's, not a clay's", "cm2/s"),
    Slip(0.02, math.inf, "m2/s", "is a sand's, not a clay's", "m2/year"),
)
_STRENGTH = (Slip(1500, math.inf, "kPa", "is a rock's", "Pa"),)
_HEIGHT = (Slip(450, math.inf, "m", "is very deep for soil", "cm"),)
_LIFT = (Slip(120, math.inf, "m", "is very thick for one lift", "cm"),)
_SLAB = (Slip(5.9, math.inf, "m", "is very thick for a raft", "mm"),)
_SLAB_MODULUS = (
    Slip(0, 500, "kPa", "is softer than clay", "GPa"),
    Slip(500, 3e5, "kPa", "is a soil's, not a raft's", "MPa"),
    *_MODULUS,
)
_DISCHARGE = (Slip(0.05, math.inf, "m3/s", "is a stream's flow, not a drain's", "m3/year"),)
_SPACING = (Slip(30, math.inf, "m", "is too far apart for drains to act", "cm"),)
_TEST_RATE = (Slip(0.004, math.inf, "1/s", "is faster than a laboratory's machine", "%/min"),)
# Measured values of C-alpha / Cc lie from 0.02 to 0.1, and those of Cc / (1 + e0) below 0.6.
_MOST_CREEP, _MOST_COMPRESSION = 0.13, 0.7
_BRIEFEST_CREEP = 600.0  # s, of alpha / rate: no oedometer's load step is shorter
_FIELD_SIZE = 2.0  # m; above any specimen or model
_USUAL_MODULUS = 1e4  # kPa, for a rough time factor


def material_slips(file: InputFile) -> Iterator[str]:
    for name, material in file.material.items():
        key, law, flow = f"material.{name}", material.law, material.ground.permeability
        yield from _doubted(f"{key}.unit_weight", material.ground.unit_weight, _WEIGHT)
        moist = material.ground.moist_unit_weight
        yield from _doubted(f"{key}.moist_unit_weight", moist, _WEIGHT)
        if moist and 1 < moist / (material.ground.unit_weight or moist) < 2:
            yield (
                f"{key}.moist_unit_weight: {moist:g} kN/m3 is more than the saturated unit_weight. "
                "See whether the two are swapped."
            )
        if isinstance(law, CriticalStateClay):
            yield from _clay_slips(key, law)
        for own, slips in _OF_A_LAW.items():
            yield from _doubted(f"{key}.{own}", getattr(law, own, None), slips)
        for own in ("cv", "ch"):
            too_fast = _CLAY_CV if isinstance(law, CriticalStateClay) else _ANY_CV
            yield from _doubted(f"{key}.{own}", getattr(material.ground, own), too_fast)
        if flow:
            slips = _CLAY_FLOW if isinstance(law, CriticalStateClay) else _ANY_FLOW
            yield from _doubted(f"{key}.permeability", min(flow.horizontal, flow.vertical), slips)


def _clay_slips(key: str, clay: CriticalStateClay) -> Iterator[str]:
    compression = clay.lambda_ / (1 + clay.e0)
    if LN10 * compression > _MOST_COMPRESSION:
        mend = {
            "lambda": "Check e0; and if this is Cc, write Cc in the place of lambda.",
            "Cc": "Check it, and e0.",
        }.get(given := str(clay.given(COMPRESSION)), 'Write a percentage with "%", and Cc as Cc.')
        yield (
            f"{key}.{given}: ten times the stress would compress the soil by "
            f"{100 * LN10 * compression:.0f} %, which is more than peat does. {mend}"
        )
    if keys := getattr(clay, "small_strain", None):
        yield from _doubted(f"{key}.small_strain.G0", keys.G0, _SMALL_STRAIN_MODULUS)
        yield from _doubted(f"{key}.small_strain.gamma07", keys.gamma07, _THRESHOLD_STRAIN)
        yield from _doubted(f"{key}.small_strain.stress", keys.stress, _PASCALS)
        if keys.ip and (untested := yamada.range_warning(keys.ip)):
            yield f"{key}.small_strain.ip: {untested}"
    if not (creep := clay.creep_constants):
        return
    if creep.alpha > _MOST_CREEP * compression:
        given, mend = str(clay.given(CREEP)), 'Check it; write a percentage with "%".'
        if given == "creep":
            given = "creep.alpha"
            mend = "If it is C-alpha, write Calpha in the place of creep."
        yield (
            f"{key}.{given}: it makes C-alpha {creep.alpha / compression:.2g} of Cc, where soils "
            f"have 0.02 to 0.1. {mend}"
        )
    doubt = f"is the creep of soil only {creep.alpha / creep.rate:.2g} s after it was loaded"
    too_fast = Slip(creep.alpha / _BRIEFEST_CREEP, math.inf, "1/s", doubt, "1/day")
    yield from _doubted(f"{key}.creep.rate", creep.rate, (too_fast,))


def specimen_slips(file: ElementFile) -> Iterator[str]:
    yield from material_slips(file)
    for key in ("vertical_stress", "pop", "yield_stress"):
        yield from stress_slips(f"test.{key}", getattr(file.test, key))
    yield from _doubted("test.su", file.test.su, _STRENGTH)
    yield from _doubted("test.strain_rate", file.test.strain_rate, _TEST_RATE)


def stress_slips(key: str, stress: float | None) -> Iterator[str]:
    return _doubted(key, stress, _PASCALS)


def unit_slips(file: RunFile, problem: Problem, data: Mapping[str, Any]) -> Iterator[str]:
    """`data` is the file as written, which tells a bare number from one with a unit."""
    yield from material_slips(file)
    yield from _doubted("water.unit_weight", file.water.unit_weight, _WEIGHT)
    yield from stress_slips("initial.surcharge", file.initial.surcharge)
    width, height = problem.mesh.extent
    for kind in ("layer", "zone"):
        for table, key in product(getattr(file, kind), ("pop", "yield_stress", "su")):
            most = max((stress for _, stress in getattr(table, key) or ()), default=None)
            slips = _STRENGTH if key == "su" else _PASCALS
            yield from _doubted(f"{kind}.{table.name}.{key}", most, slips)
    for layer in file.layer:
        yield from _doubted(f"layer.{layer.name}.thickness", layer.thickness, _HEIGHT)
    for lift in file.fill:
        yield from _doubted(f"fill.{lift.name}.thickness", lift.thickness, _LIFT)
    for load in file.load:
        yield from _doubted(f"load.{load.name}.thickness", load.thickness, _SLAB)
        yield from _doubted(f"load.{load.name}.young", load.young, _SLAB_MODULUS)
    yield from _drain_slips(file)
    yield from _bled_stages(file, problem)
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
            most = max((abs(pressure) for _, pressure in target.table or ()), default=None)
            yield from stress_slips(f"{key}.table", most)
            if target.force and problem.stages[index].targets[name].value > _PASCALS[0].low:
                yield from _doubted(f"{key}.force", target.force, _NEWTONS)
            yield from _doubted(f"{key}.settlement", target.settlement, far)
    if height >= _FIELD_SIZE:
        for name, material in file.material.items():
            if not getattr(material.law, "young_gradient", 0):
                young = getattr(material.law, "young", None)
                yield from _doubted(f"material.{name}.young", young, _SOFT)
        yield from _brief_times(file, problem, data)


def _drain_slips(file: RunFile) -> Iterator[str]:
    for kind in ("drain", "drain_field"):
        for index, table in enumerate(getattr(file, kind)):
            key = f"{entry_key(kind, index, table.name)}.discharge_capacity"
            yield from _doubted(key, table.discharge_capacity, _DISCHARGE)
    for field in file.drain_field:
        key = f"drain_field.{field.name}"
        yield from _doubted(f"{key}.spacing", field.spacing, _SPACING)
        if field.smear and (ratio := field.smear.permeability_ratio) < 1:
            yield (
                f"{key}.smear.permeability_ratio: {ratio:g} makes smeared soil more permeable than "
                f"undisturbed soil. It is kh / ks: if you gave ks / kh, write {1 / ratio:.3g}."
            )


def _bled_stages(file: RunFile, problem: Problem) -> Iterator[str]:
    """A drained stage leads the pressures that it inherits down along with its own changes."""
    if all(layer.drains_freely for layer in problem.layers):
        return
    for (before, stage), table in zip(pairwise(problem.stages), file.stage[1:], strict=True):
        has_ramp = table.ramp is not None and (stage.targets or stage.place or stage.remove)
        if stage.drained and not before.drained and stage.duration and stage.ramp and not has_ramp:
            yield (
                f"{stage.key}.drained: with a duration, it lets the excess pore pressure out "
                "evenly over that time, whatever the permeability. Remove drained to follow the "
                "consolidation, or add ramp = 0 to drain at once."
            )


def _brief_times(file: RunFile, problem: Problem, data: Mapping[str, Any]) -> Iterator[str]:
    height = problem.mesh.extent[1]
    slowest = min(
        max(layer.permeability or file.material[layer.material].rough_permeability or (1.0,))
        for layer in problem.layers
    )
    rate = slowest * _USUAL_MODULUS / problem.water.unit_weight / height**2
    slip = Slip(0, math.inf, "s", f"is too short for {height:.3g} m of ground to drain", "days")

    def looks_like_days(time: float, written: object) -> bool:
        # One second stands for "at once", and whole hours are seldom an accident.
        return isinstance(written, Real) and 1 < time < 20_000 and time % 3600 != 0

    for index, (stage, entry) in enumerate(zip(file.stage, data["stage"], strict=True)):
        times = {"duration": stage.duration, "end": stage.end or 0.0, "ramp": stage.ramp or 0.0}
        for key, time in times.items():
            is_all = key != "ramp" and 0 < time == problem.duration < 600
            is_doubtful = looks_like_days(time, _written(entry, key)) or is_all
            if is_doubtful and rate * time < 1e-2 and not stage.drained:
                yield from _doubted(f"{entry_key('stage', index, stage.name)}.{key}", time, (slip,))
    for key, time, written in _other_times(file, data):
        # Beside a run of weeks, the first hours hold nothing that anyone would ask for.
        if looks_like_days(time, written) and rate * time < 1e-2 and time < problem.duration / 1e3:
            yield from _doubted(key, time, (slip,))


def _other_times(file: RunFile, data: Mapping[str, Any]) -> Iterator[tuple[str, float, object]]:
    """Each key, its last time, and that as it was written."""
    for field, entry in zip(file.drain_field, _written(data, "drain_field") or (), strict=True):
        yield f"drain_field.{field.name}.installed", field.installed, _written(entry, "installed")
    for table, times in (("output", file.output.times), ("solver", file.solver.times)):
        if times:
            yield f"{table}.times", max(times), _written(data, table, "times", -1)
    for index, (stage, entry) in enumerate(zip(file.stage, data["stage"], strict=True)):
        for name, target in stage.loads.items():
            if target.table:
                key = f"{entry_key('stage', index, stage.name)}.loads.{name}.table"
                yield key, target.table[-1][0], _written(entry, "loads", name, "table", -1, 0)


def _written(data: Any, *path: str | int) -> Any:
    """The value at the end of the path, however its keys are spelled, or None."""
    for step in path:
        if isinstance(data, Mapping):
            data = data.get(known_as(step, data))
        elif isinstance(data, list | tuple) and isinstance(step, int):
            data = data[step]
    return data


def _doubted(key: str, value: float | None, slips: tuple[Slip, ...]) -> Iterator[str]:
    for slip in slips:
        if value is not None and slip.low < abs(value) <= slip.high:
            given = f"{value:g} {slip.unit}".strip()
            yield f'{key}: {given} {slip.doubt}. If you meant "{value:g} {slip.meant}", write that.'
