"""Every value that the program chose, for `check` and the report to show as assumed.

A law adds its own through `SoilLaw.assumed`. Any other goes in `assumptions`.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.inputs.build.case import Case
from clayfem.inputs.schema.materials import Material
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.law import SoilLaw
from clayfem.models.tensors import RADIAL, VERTICAL


class Assumption(NamedTuple):
    key: str  # as the input would give it
    value: float | Floats  # several, where it varies
    unit: str
    reason: str


def assumptions(case: Case) -> Iterator[Assumption]:
    file, problem = case.file, case.problem
    if file.water.table is None:
        yield Assumption(
            "water.table", np.array(problem.water.table.z), "m", "the top of the ground"
        )
    for name in dict.fromkeys(layer.material for layer in problem.layers):
        for one in material_assumptions(file.material[name]):
            yield one._replace(key=f"material.{name}.{one.key}")
    chosen: defaultdict[tuple[str, str], list[float]] = defaultdict(list)  # A zone parts a layer.
    for layer in filter(lambda layer: not layer.is_fill, problem.layers):
        is_clay = isinstance(layer.soil, CriticalStateClay)
        if is_clay and not layer.has_history:
            chosen[f"{layer.key}.ocr", "normally consolidated"].append(1.0)
        if layer.k0 is None and len(k0 := k0_at_rest(case, layer.elements)):
            reason = "by swelling from the past stress" if is_clay else "the law's own"
            chosen[f"{layer.key}.k0", reason] += [k0.min(), k0.max()]
    for (key, reason), values in chosen.items():
        yield Assumption(key, np.array(values), "", reason)


def material_assumptions(material: Material) -> Iterator[Assumption]:
    law, ground = material.law, material.ground
    for key, reason in law.assumed().items():
        yield Assumption(key, value_of(law, key), "1/s" * (key == "creep.rate"), reason)
    if ground.cv and not ground.ch:
        yield Assumption("ch", ground.cv, "m2/s", "the same as cv")


def k0_at_rest(case: Case, elements: Ints) -> Floats:
    """At each of their points that carries a stress, before sloping ground is balanced."""
    stress = case.discretization.geostatic.stress[elements]
    loaded = stress[stress[..., VERTICAL] > 0]
    return np.asarray(loaded[:, RADIAL] / loaded[:, VERTICAL])


def value_of(law: SoilLaw, key: str) -> float:
    derived = law.derived()
    value: Any = derived[key] if key in derived else reduce(getattr, key.split("."), law)
    return float(value)
