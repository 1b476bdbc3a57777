"""What geotextiles and rafts carry: in the history, along each of them, and in the summary."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.fem.discretization import Discretization
from clayfem.fem.problem import Problem
from clayfem.fem.state import State
from clayfem.postprocess.files.record import StructureProfiles
from clayfem.postprocess.scales import moment_text, rounded

Columns = Mapping[str, NDArray[Any]]


def structure_columns(discretization: Discretization, state: State) -> dict[str, float]:
    """Of the history. What is not yet laid carries nothing."""
    return {
        f"{one.name}.{key}": value + 0.0
        for one, _, variables in discretization.structures.standing(state)
        for key, value in one.readings(variables).items()
    }


class StructureGauge:
    """Keeps the profiles of each structure at the steps that have fields."""

    def __init__(self, discretization: Discretization) -> None:
        self._structures = discretization.structures
        self.frames: list[dict[str, Any]] = []

    def add(self, step: int, state: State) -> None:
        for number, (one, is_there, variables) in enumerate(self._structures.standing(state)):
            if is_there.any():
                profiles = {
                    key: np.where(is_there[:, None], own, np.nan).ravel()
                    for key, own in one.profiles(variables).items()
                }
                self.frames.append({"step": step, "number": number, "profiles": profiles})

    def profiles(self) -> list[StructureProfiles]:
        return [
            StructureProfiles(
                name=one.name,
                r=one.stations.ravel().tolist(),
                steps={
                    frame["step"]: {key: own.tolist() for key, own in frame["profiles"].items()}
                    for frame in self.frames
                    if frame["number"] == number
                },
            )
            for number, one in enumerate(self._structures.members)
        ]


def peak(history: Columns, column: str) -> tuple[float, float]:
    """The value of the largest size, and the time at which it is first reached."""
    sizes = np.abs(history[column])
    row = int((sizes >= (1 - 1e-9) * sizes.max()).argmax())
    return float(history[column][row]), float(history["time_s"][row])


def geotextile_summary(problem: Problem, history: Columns) -> dict[str, dict[str, float]]:
    found = {}
    for sheet in problem.geotextiles:
        tension, time = peak(history, column := f"{sheet.name}.tension_kN_per_m")
        found[sheet.name] = {
            "tension_kN_per_m": tension,
            "time_s": time,
            "share_of_strength": tension / sheet.strength,
            "final_tension_kN_per_m": float(history[column][-1]),
            "strain": peak(history, f"{sheet.name}.strain")[0],
            "slip_m": peak(history, f"{sheet.name}.slip_m")[0] if sheet.interface else 0.0,
        }
    return found


def geotextile_warnings(problem: Problem, history: Columns) -> Iterator[str]:
    for name, found in geotextile_summary(problem, history).items():
        if found["share_of_strength"] > 1 - 1e-6:
            yield (
                f"geotextile.{name}: it reaches its strength at "
                f"{moment_text(found['time_s'], problem.start)}, and stretches by up to "
                f"{rounded(100 * found['strain'], 2)} %. It is taken to go on holding that "
                "tension, but a real sheet may tear. Use a stronger one, or load more slowly."
            )
