"""Gathers a run's record from the states that pass."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.mesh.shapes import POINTS
from clayfem.fem.problem import Probe
from clayfem.fem.state import State
from clayfem.postprocess.files.record import Contact, HandCheck, Point, RunRecord, Setup, StressPath
from clayfem.postprocess.quantities.contact import ContactGauge
from clayfem.postprocess.quantities.ground import ground_of
from clayfem.postprocess.quantities.recovery import Recovery
from clayfem.postprocess.quantities.structures import StructureGauge


class Observer:
    def __init__(self, discretization: Discretization, setup: Setup) -> None:
        problem, recovery = discretization.problem, Recovery(discretization)
        self._start = RunRecord(setup=setup, ground=ground_of(discretization))
        self._paths = {
            probe.name: _Path(discretization, recovery, probe) for probe in problem.probes
        }
        self._plates = {
            load.name: ContactGauge(discretization, load) for load in problem.loads if load.is_plate
        }
        self._contacts: dict[str, dict[int, list[float]]] = {name: {} for name in self._plates}
        self._interval_ends: list[int] = []
        self._structures = StructureGauge(discretization)

    def add(self, step: int, state: State) -> None:
        if state.ends_interval:
            self._interval_ends.append(step)
        for gauge in self._plates.values():
            gauge.watch(step, state)

    def warnings(self) -> list[str]:
        return [text for gauge in self._plates.values() for text in gauge.warnings()]

    def add_contacts(self, step: int, state: State) -> None:
        self._structures.add(step, state)
        for name, gauge in self._plates.items():
            if (pressures := gauge.pressures(state)) is not None:
                self._contacts[name][step] = pressures.tolist()

    def save(self) -> dict[str, Any]:
        contacts = [list(own.items()) for own in self._contacts.values()]
        return {
            "interval_ends": self._interval_ends,
            "contacts": contacts,
            "tension": [gauge.findings for gauge in self._plates.values()],
            "structures": self._structures.frames,
        }

    def restore(self, stored: dict[str, Any]) -> None:
        self._interval_ends = stored["interval_ends"]
        for gauge, findings in zip(self._plates.values(), stored.get("tension", ()), strict=False):
            gauge.findings = findings
        self._structures.frames = stored.get("structures", [])
        self._contacts = dict(zip(self._plates, map(dict, stored["contacts"]), strict=True))

    def record(
        self,
        last: State | None = None,
        settlement: Sequence[float] = (),
        hand_check: HandCheck | None = None,
    ) -> RunRecord:
        """The record up to the state `last`, or else the part that is known at the start."""
        if last is None:
            return self._start
        return RunRecord(
            setup=self._start.setup,
            ground=self._start.ground,
            segment_ends=self._interval_ends,
            settlement=list(settlement),
            hand_check=hand_check,
            structures=self._structures.profiles(),
            stress_paths={name: path.up_to(last) for name, path in self._paths.items()},
            contacts={
                name: Contact(r=gauge.r.tolist(), pressures=self._contacts[name])
                for name, gauge in self._plates.items()
            },
        )


class _Path:
    def __init__(self, discretization: Discretization, recovery: Recovery, probe: Probe) -> None:
        weights = recovery.at_probe(probe)
        self._discretization = discretization
        self._weights, self._points = weights.data, weights.indices

    def up_to(self, last: State) -> StressPath:
        first_envelopes, last_envelopes = map(self._envelopes, (self._discretization.initial, last))
        return StressPath(first_envelopes=first_envelopes, last_envelopes=last_envelopes)

    def _stress(self, state: State) -> Floats:
        return np.asarray(self._weights @ state.stress.reshape(-1, 4)[self._points])

    def _envelopes(self, state: State) -> dict[str, list[Point]]:
        """From the law's state, carried to the probe as the stress is."""
        problem = self._discretization.problem
        elements, points = np.divmod(self._points, POINTS)
        number = problem.layer_of_element[elements[0]]
        layer = problem.layers[number]
        order = np.argsort(layer.elements)
        within = order[np.searchsorted(layer.elements, elements, sorter=order)]
        around = state.law_states[number][POINTS * within + points]
        carried, nearest = self._weights @ around, around[self._weights.argmax()]
        # Carried past the points, a size could change its sign.
        law_state = np.where(carried * nearest > 0, carried, nearest)
        curves = layer.law.envelopes(self._stress(state), law_state)
        return {name: curve.tolist() for name, curve in curves.items()}
