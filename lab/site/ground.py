"""The ground at rest in one hole: its water level, unit weights and effective stress."""

from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

from clayfem.lab.methods.load_step import WATER_UNIT_WEIGHT
from clayfem.lab.site.ags import listed
from clayfem.lab.site.evidence import DesignValue, Evidence
from clayfem.lab.site.investigation import Hole
from clayfem.lab.site.strata import MADE, LoggedStratum

LIGHTEST = 10.2  # kN/m3; soil as light as water would have no effective stress


class TypicalClay(NamedTuple):
    water_content: float  # %
    su: float  # kPa
    cv: float  # m2/year


class TypicalSoil(NamedTuple):
    unit_weight: float
    young: float  # kPa
    friction_angle: float | None  # None for what is kept elastic


# What is assumed where nothing is measured, by the log's own words.
_CLAYS = {
    "very soft": TypicalClay(60, 10, 1),
    "soft": TypicalClay(40, 20, 2),
    "firm": TypicalClay(28, 40, 3),
    "stiff": TypicalClay(22, 75, 5),
    "very stiff": TypicalClay(18, 150, 5),
    "hard": TypicalClay(15, 300, 5),
}
_PEAT = TypicalClay(400, 5, 2)
_SOILS = {
    "topsoil": TypicalSoil(17, 5e3, None),
    MADE: TypicalSoil(18, 10e3, None),
    "paving": TypicalSoil(23, 100e3, None),
    "rock": TypicalSoil(22, 300e3, None),
    "sand": TypicalSoil(19, 20e3, 32),
    "gravel": TypicalSoil(20, 40e3, 35),
}
_DENSITIES = {"very loose": 0.25, "loose": 0.5, "dense": 2, "very dense": 3}


def typical_clay(stratum: LoggedStratum) -> TypicalClay:
    return _PEAT if stratum.soil == "peat" else _CLAYS.get(stratum.state, _CLAYS["soft"])


def typical_soil(stratum: LoggedStratum) -> TypicalSoil:
    soil = _SOILS[stratum.soil]
    return soil._replace(young=soil.young * _DENSITIES.get(stratum.state, 1))


def as_typical(value: float, stratum: LoggedStratum) -> DesignValue:
    state = stratum.state if stratum.soil != "peat" else ""
    words = f"{state} {stratum.soil}".strip()
    if stratum.is_fine and stratum.soil != "peat" and state not in _CLAYS:
        words = "soft clay, as the log gives no consistency"
    return DesignValue(value, "assumed", f"typical of {words}")


@dataclass(frozen=True)
class GroundAtRest:
    hole: Hole
    water: DesignValue  # its depth
    weights: dict[LoggedStratum, DesignValue]

    def stress(self, depth: float) -> float:
        """Vertical and effective."""
        total = sum(
            weight.value * max(min(depth, one.base) - one.top, 0)
            for one, weight in self.weights.items()
        )
        return total - WATER_UNIT_WEIGHT * max(depth - self.water.value, 0)

    def breaks(self, stratum: LoggedStratum) -> list[float]:
        """The depths between which the stress is linear."""
        is_inside = stratum.top < self.water.value < stratum.base
        return [stratum.top, *[self.water.value] * is_inside, stratum.base]


def grounds_at_rest(holes: list[Hole], evidence: Evidence) -> dict[str, GroundAtRest]:
    elsewhere = DesignValue(0.0, "assumed", "at the surface, as no hole records water")
    if wet := {hole.name: hole.water[0] for hole in holes if hole.water}:
        method = f"this hole records no water; the median depth in {listed([*wet])}"
        elsewhere = DesignValue(median(wet.values()), "borrowed", method)
    grounds = {}
    for hole in (hole for hole in holes if hole.strata):
        water = DesignValue(hole.water[0], "measured", hole.water[1]) if hole.water else elsewhere
        water = replace(water, value=round(max(water.value, 0.0), 2))
        weights = {one: _unit_weight(one, evidence) for one in hole.strata}
        grounds[hole.name] = GroundAtRest(hole, water, weights)
    return grounds


def _unit_weight(stratum: LoggedStratum, evidence: Evidence) -> DesignValue:
    def saturated(water: DesignValue | None) -> DesignValue | None:
        # A bag of sand loses its water on the way up.
        if water is None or not stratum.is_fine:
            return None
        gravity, share = stratum.specific_gravity, water.value / 100
        weight = WATER_UNIT_WEIGHT * gravity * (1 + share) / (1 + gravity * share)
        return water.converted(weight, f"saturated at w = {water.value:.3g} % and Gs = {gravity}")

    found = (
        evidence.own(stratum, "unit_weight")
        or saturated(evidence.own(stratum, "water_content"))
        or evidence.borrowed(stratum, "unit_weight")
        or saturated(evidence.borrowed(stratum, "water_content"))
    )
    if found is None and stratum.is_fine:
        found = saturated(as_typical(typical_clay(stratum).water_content, stratum))
    found = found or as_typical(typical_soil(stratum).unit_weight, stratum)
    if found.value < LIGHTEST:
        return found.converted(LIGHTEST, f"raised from {found.value:.3g}, so as not to float")
    return replace(found, value=round(found.value, 1))
