"""The movement of a line's points between two moments, read from the states that pass."""

import hashlib
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.gauges import SurveyLine
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.layout import DISPLACEMENTS
from clayfem.fem.mesh.shapes import QUADRILATERAL, TRIANGLE
from clayfem.fem.state import State
from clayfem.postprocess.files.record import Match

_ROUND_OFF = 1e-11


class Survey:
    def __init__(self, discretization: Discretization, line: SurveyLine) -> None:
        mesh, problem = discretization.mesh, discretization.problem
        found = [mesh.locate(np.array(point)) for point in line.points]
        # A point on a face is in several elements, and any that is there will do.
        self._owners = np.repeat(range(len(found)), [len(elements) for elements, _ in found])
        elements, local = (np.concatenate(part) for part in zip(*found, strict=True))
        axis, sign = (1, -1.0) if line.quantity == "settlement_m" else (0, 1.0)
        shapes = TRIANGLE.quadratic(local), QUADRILATERAL.quadratic(local)
        self._weights = sign * np.where(mesh.is_triangle[elements, None], *shapes)
        self._dofs = discretization.dofs.of_element[elements][:, DISPLACEMENTS][:, axis::2]
        self._layers = problem.layer_of_element[elements]
        self._line, self._stages = line, [stage.name for stage in problem.stages]
        self.key = hashlib.sha256(repr(line).encode()).hexdigest()[:16]
        # Each is a time and then the movements. Both moments stand at the start until they pass.
        self._last = np.zeros(1 + len(found))
        self._taken = {"since": self._last, "at": self._last}

    def add(self, state: State) -> None:
        before, now = self._last, self._read(state)
        for key in self._taken:
            moment = getattr(self._line, key)
            if isinstance(moment, str):
                if state.stage <= self._stages.index(moment):
                    self._taken[key] = now
            elif before[0] < moment * (1 - _ROUND_OFF) <= now[0]:
                # As for any gauge, a reading at the time of an instant stage comes before it.
                share = min((moment - before[0]) / (now[0] - before[0]), 1.0)
                known = np.where(np.isnan(before), 0.0, before)
                self._taken[key] = known + share * (now - known)
        self._last = now

    def save(self) -> dict[str, Floats]:
        return self._taken

    def restore(self, stored: dict[str, Any] | None, state: State) -> None:
        """A line that the earlier run did not have is lost, if its moments have passed."""
        self._last = self._read(state)
        for key in self._taken:
            if stored or getattr(self._line, key):
                self._taken[key] = stored[key] if stored else np.full(len(self._last), np.nan)
        self.add(state)

    def match(self, stages_done: int) -> Match:
        since, at, fault = self._taken["since"], self._taken["at"], ""
        if not all(
            self._stages.index(moment) < stages_done
            if isinstance(moment, str)
            else moment * (1 - _ROUND_OFF) <= self._last[0]
            for moment in (self._line.since, self._line.at)
        ):
            fault = "the run ends before the line was read. Check its at, and the stages."
        elif np.isnan(since[0] + at[0]):
            fault = "the run was resumed after the line was read. Run it from the start."
        elif since[0] > at[0]:
            fault = "its since comes after its at. Give the time of the base reading."
        # A point in fill that is not yet placed has not moved.
        computed = at[1:] - np.nan_to_num(since[1:]) + (np.nan if fault else 0.0)
        if not fault and (count := int(np.isnan(computed).sum())):
            fault = (
                f"{count} points are where there is no ground at the time, and are not compared."
            )
        return Match(
            computed=computed.tolist(),
            compared=np.isfinite(computed).tolist(),
            times=[float(at[0])] * len(computed),
            warnings=[fault] * bool(fault),
        )

    def _read(self, state: State) -> Floats:
        is_there = ~np.isin(self._layers, list(state.absent))
        values = np.full(len(self._last), np.nan)
        moved = (self._weights * state.values[self._dofs]).sum(axis=1)
        values[0], values[1 + self._owners[is_there]] = state.time, moved[is_there]
        return values
