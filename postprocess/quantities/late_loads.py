"""How far a load settles once it is on, where the ground had moved before."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.fem.problem import Problem

# Less movement than this share of the load's greatest, before it came on, is not worth telling.
NOTABLE_SHARE = 0.005


def late_loads(
    problem: Problem, history: Mapping[str, NDArray[Any]]
) -> dict[str, dict[str, float]]:
    found, numbers = {}, {stage.name: number for number, stage in enumerate(problem.stages)}
    for load in problem.loads:
        settlement = history[f"{load.name}.settlement_m"]
        is_on = history[f"{load.name}.pressure_kPa"] != 0
        if not is_on[1:].any():
            continue
        before = max(int(is_on.argmax()) - 1, 0)
        # A new lift takes on the settlement under it, which shows first in the row after.
        absent = problem.absent_layers(numbers.get(history["stage"][before], -1) + 1)
        is_new = before > 0 and not problem.present_elements(absent)[load.sides // 4].all()
        earlier = settlement[before + is_new]
        if abs(earlier) > NOTABLE_SHARE * np.abs(settlement).max():
            found[load.name] = {
                "applied_s": float(history["time_s"][before]),
                "settlement_before_m": float(earlier),
                "settlement_since_m": float(settlement[-1] - earlier),
            }
    return found
