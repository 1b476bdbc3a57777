"""A checked problem, as the solver takes it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.core.dates import exact_text
from clayfem.core.polyline import Polyline
from clayfem.core.profile import Profile
from clayfem.fem.initial.groundwater import Groundwater
from clayfem.fem.mesh.mesh import Mesh
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.clay.past_stress import past_stress_for
from clayfem.models.clay.void_profile import VoidProfile
from clayfem.models.law import Overburden, SoilLaw
from clayfem.models.strength import STRAIN_RATE


@dataclass(frozen=True)
class Layer:
    """Ground that is all alike: a layer or the rest of one, its part in a zone, or a lift."""

    name: str
    elements: Ints  # consecutive
    material: str
    soil: SoilLaw  # the material's law
    unit_weight: float
    moist_unit_weight: float  # above the water table
    # Horizontal and vertical, where the input gives it. Each element's is the discretization's.
    permeability: tuple[float, float] | None
    ck: float | None
    top: Polyline  # from which the law's depth counts
    ocr: Profile
    pop: Profile
    e0: Profile | None  # in the place of the material's
    k0: float | None
    is_fill: bool
    consolidation: tuple[float, float] | None = None  # ch and cv, which then set the permeability
    yield_stress: Profile | None = None
    su: Profile | None = None  # the undrained strength in simple shear
    is_set_by_su: bool = False  # or else `su` is only a measurement
    has_history: bool = False  # whether any key gives the past stress
    key: str = ""  # of the table that gives the past stress, or else of the layer or lift
    to_level: bool = False  # a lift that is topped up to its drawn level

    @cached_property
    def law(self) -> SoilLaw:
        return self.soil if self.e0 is None else VoidProfile(law=self.soil, e0=self.e0)

    @property
    def drains_freely(self) -> bool:
        return self.permeability is None and self.consolidation is None

    @property
    def is_dry(self) -> bool:
        """Free-draining fill drains what lies under it, and feels no pore pressure."""
        return self.is_fill and self.drains_freely

    def overburden(self, vertical: Floats, r: Floats, z: Floats) -> Overburden:
        top = self.top.at(r) if len(self.top.z) > 1 else self.top.z[0]
        return Overburden(vertical, self.past_stress(vertical, r, z), z, top, r)

    def past_stress(self, vertical: Floats, r: Floats, z: Floats) -> Floats:
        if self.yield_stress:
            return np.maximum(self.yield_stress.at(r, z), vertical)
        if self.su and self.is_set_by_su and isinstance(self.soil, CriticalStateClay):
            rate = STRAIN_RATE
            if isinstance(self.law, VoidProfile):
                rate *= float(self.law.strain_scale(np.array(self.law.e0.values)).mean())
            return past_stress_for(self.soil, self.su.at(r, z), vertical, self.k0, rate)
        return self.ocr.at(r, z) * vertical + self.pop.at(r, z)

    def initial_void_ratio(self, r: Floats, z: Floats) -> Floats:
        """NaN where the material has none."""
        return (self.e0 or Profile((getattr(self.soil, "e0", None) or np.nan,))).at(r, z)


class Slab(NamedTuple):
    thickness: float
    young: float
    poisson: float
    is_rough: bool


@dataclass(frozen=True)
class Pit:
    """The ground that a buried footing replaces. The footing's sides are smooth and rigid."""

    layers: frozenset[int]
    walls: Ints  # the nodes beside the footing
    is_centred: bool  # whether symmetry holds the footing in place, or else it can shift sideways
    ends: Floats  # (2, 2): the middle of its base, and the point of the surface over that
    overburden: float  # the total stress of that ground on the base, at rest

    def uplift(self, water: Groundwater) -> float:
        """The water's. Dug ground is taken to leave water behind, and a footing displaces it."""
        base, surface = water.hydrostatic(self.ends)
        return float(base - surface)


@dataclass(frozen=True)
class Load:
    name: str
    sides: Ints
    spans: Floats  # (sides, 2): the loaded part of each, within -1 to 1
    rigid: bool
    area: float  # in plan, and per metre in plane strain; zero unless all of it presses down
    slab: Slab | None = None  # of a raft
    pit: Pit | None = None

    @property
    def is_plate(self) -> bool:
        return self.rigid or self.slab is not None


@dataclass(frozen=True)
class Geotextile:
    name: str
    sides: Ints  # of all the elements that it touches, above and below
    stage: int  # that lays it
    stiffness: float
    strength: float
    interface: tuple[float, float] | None  # the tangent of its friction angle, and its adhesion


class DrainSetting(NamedTuple):
    is_open: bool
    pressure: float  # excess


class Well(NamedTuple):
    """The sides along which a drain carries water to its outlets, against a resistance."""

    sides: Ints
    discharge_capacity: float


@dataclass(frozen=True)
class Drain:
    name: str
    nodes: Ints  # the corners whose pressure it holds
    setting: DrainSetting  # at the start
    well: Well | None = None


@dataclass(frozen=True)
class DrainField:
    """Vertical drains that are not meshed. Each drains a cylinder of `cell_radius`."""

    name: str
    r: tuple[float, float]
    tips: Polyline
    heads: Polyline
    cell_radius: float
    drain_radius: float
    smear_radius: float
    smear_ratio: float  # the horizontal permeability over that in the smear zone
    discharge_capacity: float  # may be infinite
    drains_both_ends: bool
    installed: float  # the time before which it does nothing
    setting: DrainSetting

    @property
    def z(self) -> tuple[float, float]:
        """Of the lowest tip and of the highest head."""
        return min(self.tips.z), max(self.heads.z)


class LoadTarget(NamedTuple):
    """What a load has reached when the ramp ends: a pressure, or a rigid plate's settlement."""

    value: float
    is_settlement: bool = False
    table: tuple[tuple[float, float], ...] = ()  # times in the stage and values, for the ramp
    is_dated: bool = False  # the table keeps its dates, whenever the stage begins


@dataclass(frozen=True)
class Probe:
    name: str
    elements: Ints  # several, where it lies between elements
    local: Floats
    successors: tuple["Probe", ...] = ()  # in each other fill that comes to hold its place


@dataclass(frozen=True)
class StopCondition:
    """Ends a stage at a degree of consolidation, or else at an excess pore pressure."""

    consolidation: float | None
    pressure: float | None
    probe: Probe | None
    corners: Ints  # that are watched where there is no probe
    is_binding: bool  # whether the run stops if the stage's duration comes first


@dataclass(frozen=True)
class Stage:
    name: str
    duration: float  # with `until`, the longest that it may take
    ramp: float
    drained: bool
    targets: Mapping[str, LoadTarget]
    drains: Mapping[str, DrainSetting] = field(default_factory=dict)
    place: tuple[int, ...] = ()  # layers
    remove: tuple[int, ...] = ()
    until: StopCondition | None = None
    # Reached when the ramp ends, by the number of the layer. None stands for the water table.
    heads: Mapping[int | None, Polyline] = field(default_factory=dict)
    end: float | None = None  # from the start of the run, where that is fixed
    earliest: float | None = None  # after an `until`: the beginning that its times are reckoned for
    has_own_ramp: bool = False  # or else the ramp is as long as the stage, or nothing
    safety: bool = False  # whether its factors of safety are asked for

    @property
    def key(self) -> str:
        """As the input file knows it: by its name, or else by its number."""
        number = self.name.removeprefix("stage ")
        return f"stage.{number if number.isdecimal() else self.name}"

    def begun_at(self, time: float) -> "Stage":
        """After an `until`, what has a fixed end or date is left with less time."""
        if self.earliest is None:
            return self
        delay, targets = time - self.earliest, dict(self.targets)
        for name, target in self.targets.items():
            if target.is_dated:
                targets[name] = target._replace(
                    table=tuple((t - delay, x) for t, x in target.table)
                )
        duration = self.duration - (0.0 if self.end is None else delay)
        ramp = self.ramp if self.has_own_ramp or self.until else duration
        return replace(self, duration=duration, ramp=ramp, targets=targets, earliest=time)


@dataclass(frozen=True)
class Problem:
    mesh: Mesh
    axisymmetric: bool
    layers: tuple[Layer, ...]
    fixed: Mask  # (nodes, 2)
    drains: tuple[Drain, ...]
    drain_fields: tuple[DrainField, ...]
    loads: tuple[Load, ...]
    stages: tuple[Stage, ...]
    probes: tuple[Probe, ...]
    water: Groundwater
    surcharge: float
    tolerance: float
    step_times: tuple[float, ...] | None
    output_times: tuple[float, ...]
    is_section: bool = False  # whether the mesh was generated from lines
    start: datetime | None = None
    large_strain: bool = False
    geotextiles: tuple[Geotextile, ...] = ()
    safety_by_davis: bool = False

    @cached_property
    def layer_of_element(self) -> Ints:
        return np.repeat(range(len(self.layers)), [len(layer.elements) for layer in self.layers])

    def per_element(self, value: Callable[[Layer], ArrayLike]) -> NDArray[Any]:
        """Each element's value of a property of its layer."""
        return np.asarray(np.array([value(layer) for layer in self.layers])[self.layer_of_element])

    @cached_property
    def is_fill(self) -> Mask:
        return self.per_element(lambda layer: layer.is_fill)

    @cached_property
    def is_dry(self) -> Mask:
        return self.per_element(lambda layer: layer.is_dry)

    @cached_property
    def footing_layers(self) -> frozenset[int]:
        """Those that buried footings replace."""
        return frozenset(layer for load in self.loads if load.pit for layer in load.pit.layers)

    @property
    def duration(self) -> float:
        """The longest that the run may take."""
        time = 0.0
        for stage in self.stages:
            time = time + stage.duration if stage.end is None else stage.end
        return time

    def lateness(self, number: int, time: float) -> str | None:
        """Why a stage cannot begin as late as an `until` has made it."""
        if self.stages[number].earliest is None:
            return None
        stage, cause = self.stages[number].begun_at(time), "an earlier stage waited so long that"
        tables = {name: target.table for name, target in stage.targets.items() if target.table}
        for name, table in tables.items():
            if table[0][0] < 0:
                first = exact_text(time + table[0][0], self.start)
                return f"{stage.key}.loads.{name}: {cause} its first date, {first}, is past."
        needed = max([stage.ramp, 0.0, *(table[-1][0] for table in tables.values())])
        if stage.duration < needed * (1 - 1e-12):
            end = exact_text(time + stage.duration, self.start)
            fault = "is past" if stage.duration < 0 else "leaves too little time for the loading"
            return f"{stage.key}.end: {cause} {end} {fault}. Move it, or give a duration."
        return None

    def absent_layers(self, stages: int) -> frozenset[int]:
        """The layers that are not there once this many stages have begun."""
        absent = {number for number, layer in enumerate(self.layers) if layer.is_fill}
        for stage in self.stages[:stages]:
            absent = absent - {*stage.place} | {*stage.remove}
        return frozenset(absent)

    def first_loading(self, load: Load) -> int:
        """The number of the first stage that names it; if none does, the number of stages."""
        naming = (number for number, stage in enumerate(self.stages) if load.name in stage.targets)
        return next(naming, len(self.stages))

    def present_elements(self, absent_layers: frozenset[int]) -> Mask:
        return ~np.isin(self.layer_of_element, list(absent_layers))

    def holder(self, probe: Probe, absent_layers: frozenset[int]) -> int:
        """What the probe reads: 0 for itself, or else which successor, from 1, is there."""
        layers = self.layer_of_element[[one.elements[0] for one in (probe, *probe.successors)]]
        return int(np.isin(layers, list(absent_layers)).argmin())

    def settings(self, stages: int) -> list[DrainSetting]:
        """Of each drain and then each field, after this many stages."""
        latest = {name: new for stage in self.stages[:stages] for name, new in stage.drains.items()}
        outlets: tuple[Drain | DrainField, ...] = (*self.drains, *self.drain_fields)
        return [latest.get(outlet.name, outlet.setting) for outlet in outlets]

    def water_after(self, stages: int) -> Groundwater:
        """With the levels that this many stages leave."""
        latest = {key: new for stage in self.stages[:stages] for key, new in stage.heads.items()}
        if not latest:
            return self.water
        return replace(
            self.water,
            table=latest.get(None, self.water.table),
            heads={**self.water.heads, **{k: new for k, new in latest.items() if k is not None}},
            table_at_rest=self.water.table if None in latest else None,
        )

    def water_during(self, stage: int, share: float) -> Groundwater:
        """At this share of a stage's ramp."""
        before = self.water_after(stage)
        if stage < len(self.stages) and self.stages[stage].heads:
            return before.toward(self.water_after(stage + 1), share)
        return before

    def missed_times(self, end: float) -> Iterator[str]:
        """Warnings of given times that a run which ends then does not reach."""
        times = {"output.times": self.output_times, "solver.times": self.step_times or ()}
        times |= {
            f"drain_field.{one.name}.installed": (one.installed,) for one in self.drain_fields
        }
        for key, own in times.items():
            if own and max(own) > end * (1 + 1e-9):
                yield (
                    f"{key}: {exact_text(max(own), self.start)} is after the last stage ends, at "
                    f"{exact_text(end, self.start)}, and is not reached. "
                    "Lengthen a stage, or remove the time."
                )


def point_text(point: Floats) -> str:
    """A point, as messages name it."""
    return f"r = {point[0] + 0.0:.4g} m, z = {point[1] + 0.0:.4g} m"
