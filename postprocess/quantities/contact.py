"""The pressure under a plate, from the nodal forces that hold the ground in balance."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.equations.forces import construction_forces, internal_forces, level_forces
from clayfem.fem.mesh.geometry import integrate_load
from clayfem.fem.problem import Load
from clayfem.fem.state import State
from clayfem.postprocess.scales import KILOPASCAL, moment_text

# Tension counts from this share of the most that a plate has pressed with, and this mean pressure.
NOTABLE_PULL, LEAST_PULL = 0.02, 0.01
STEPS_BETWEEN_LOOKS = 4


class ContactGauge:
    """Gives the pressure at the corner nodes under a plate. It sums to the load on the plate.

    Stress carried out from the integration points would miss the force at the plate's edge.
    """

    def __init__(self, discretization: Discretization, plate: Load) -> None:
        problem, mesh = discretization.problem, discretization.mesh
        self._discretization, self._plate = discretization, plate
        self._sides, self._under = mesh.sides[plate.sides], plate.sides // 4
        self._over = mesh.opposed[np.isin(mesh.opposed[:, 0], plate.sides), 1] // 4
        corners = np.unique(self._sides[:, :2])
        self._corners = corners[np.argsort(mesh.nodes[corners, 0])]
        self.r: Floats = mesh.nodes[self._corners, 0]
        self._areas = self._pushes(plate, on_plate=True)
        self._neighbours = np.array([self._pushes(load, on_plate=False) for load in problem.loads])
        self._laying = problem.first_loading(plate) if plate.slab or plate.pit else 0
        is_bare = problem.is_fill[self._under].any() or not problem.is_fill[self._over].all()
        self._surcharge = 0.0 if is_bare else problem.surcharge
        self.findings: dict[str, Any] = {"push": 0.0, "pull": 0.0}

    def pressures(self, state: State) -> Floats | None:
        """None while the plate or the ground under it is not there, or ground is on the move."""
        discretization, pit = self._discretization, self._plate.pit
        stage = discretization.problem.stages[state.stage]
        present = discretization.domain(state.absent).present
        is_building = (stage.place or stage.remove) and state.share_built < 1
        if is_building or state.stage < self._laying or not present[self._under].all():
            return None
        water = discretization.water(state)
        forces = internal_forces(discretization, state, present)
        forces -= level_forces(discretization, present, water)
        if state.absent != discretization.initial.absent:
            forces -= construction_forces(discretization, state.absent)
        carried = self._at_corners(-forces[:, 1]) - state.load_pressures @ self._neighbours
        return np.asarray(carried / self._areas + (pit.uplift(water) if pit else 0.0))

    def watch(self, step: int, state: State) -> None:
        """Note the worst tension. What a plate under soil carries is not known."""
        is_due = state.ends_interval or step % STEPS_BETWEEN_LOOKS == 0
        if not is_due or self._discretization.domain(state.absent).present[self._over].any():
            return
        if (pressures := self.pressures(state)) is None:
            return
        found, pressures = self.findings, pressures + self._surcharge
        push, pull = (
            float(np.average(np.maximum(own, 0), weights=self._areas))
            for own in (pressures, -pressures)
        )
        found["push"] = max(found["push"], push)
        if pull > max(NOTABLE_PULL * found["push"], LEAST_PULL, found["pull"]):
            found["pull"], found["time_s"] = pull, state.time
            found["share"] = float(np.average(pressures < 0, weights=self._areas))
            found["r_m"] = float(self.r[pressures.argmin()])

    def warnings(self) -> Iterator[str]:
        if (found := self.findings)["pull"]:
            when = moment_text(found["time_s"], self._discretization.problem.start)
            yield (
                f"load.{self._plate.name}: at {when} the plate pulls on the ground over "
                f"{100 * found['share']:.0f} % of its area, with a mean tension there of "
                f"{KILOPASCAL.text(found['pull'] / found['share'])}, most near r = "
                f"{found['r_m']:.4g} m. A real plate would lift off, and this one cannot, so its "
                "movement and moments are in doubt. Check that its own weight is in the load."
            )

    def _pushes(self, load: Load, on_plate: bool) -> Floats:
        """At the corners, of a unit pressure on the load's part that is on the plate, or off it."""
        problem, own = self._discretization.problem, np.isin(load.sides, self._plate.sides)
        if not (own := own == on_plate).any():
            return np.zeros(len(self.r))
        forces = integrate_load(
            problem.mesh, load.sides[own], load.spans[own], problem.axisymmetric
        )
        return self._at_corners(-forces[0][:, 1])

    def _at_corners(self, forces: Floats) -> Floats:
        """A corner takes half of the mid-side forces beside it: on the axis it has none itself."""
        halves = np.repeat(forces[self._sides[:, 2]] / 2, 2)
        shared = np.bincount(self._sides[:, :2].ravel(), halves, len(forces))
        return np.asarray((forces + shared)[self._corners])
