"""The design values of each stratum of one hole."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from statistics import median

import numpy as np

from clayfem.lab.methods.assumptions import at_rest
from clayfem.lab.site.evidence import DesignValue, Evidence
from clayfem.lab.site.ground import (
    GroundAtRest,
    as_typical,
    grounds_at_rest,
    typical_clay,
    typical_soil,
)
from clayfem.lab.site.investigation import Investigation, Measurement
from clayfem.lab.site.oedometers import ReducedTest, reduce_test
from clayfem.lab.site.strata import LoggedStratum

CLAY_LAW = "s-clay1s"
STRENGTH_RATIO = 0.25  # su over the yield stress
SU_PER_BLOW, YOUNG_PER_BLOW = 4.5, 1000.0  # kPa
_RATIOS = {"Cc": "compression_ratio", "Cr": "recompression_ratio", "Calpha": "creep_ratio"}
_SHALLOW_STRESS = 10.0  # kPa

DepthProfile = list[tuple[float, float]]  # depths and values


@dataclass
class DesignLayer:
    name: str
    stratum: LoggedStratum
    model: str
    values: dict[str, DesignValue]  # of its material; cv is in m2/year
    pop: DesignValue | None = None  # the yield stress less the stress at rest
    yield_stress: DepthProfile = field(default_factory=list)
    su: DesignValue | None = None  # of its own tests


@dataclass(frozen=True)
class ReducedSite:
    investigation: Investigation
    evidence: Evidence
    grounds: dict[str, GroundAtRest]
    tests: list[ReducedTest]
    measurements: list[Measurement]  # with those that the oedometers give

    def layers(self, hole: str) -> list[DesignLayer]:
        ground = self.grounds[hole]
        return [
            (_clay if one.is_fine else _coarse)(_name(number, one), one, ground, self.evidence)
            for number, one in enumerate(ground.hole.strata, 1)
        ]


def reduce_site(investigation: Investigation) -> ReducedSite:
    holes = [*investigation.holes.values()]
    evidence = Evidence(holes)
    grounds, tests = grounds_at_rest(holes, evidence), []
    for hole in holes:
        for record in hole.oedometers:
            stratum = evidence.stratum_of(record.sample)
            stress = grounds[hole.name].stress(record.sample.depth) if stratum else None
            tests.append(reduce_test(record, stress))
            if not (stratum and stratum.is_fine):
                where = f"the log has {stratum.soil if stratum else 'no stratum'} there"
                tests[-1].remarks.append(f"not used, as {where}")
    found = [one for test in tests for one in _results(test)]
    evidence.add(found)
    measured = [one for hole in holes for one in hole.measurements]
    return ReducedSite(investigation, evidence, grounds, tests, measured + found)


def _results(test: ReducedTest) -> Iterator[Measurement]:
    """Indices are averaged as ratios, which vary far less within a stratum."""
    values = {key: value for key, value in test.values.items() if key not in _RATIOS}
    for key in _RATIOS.keys() & test.values.keys():
        values[_RATIOS[key]] = test.values[key] / (1 + test.values["e0"])
    if "yield_stress" in values and test.at_rest is not None:
        values["pop"] = max(values["yield_stress"] - test.at_rest, 0.0)
    for kind, value in sorted(values.items()):
        yield Measurement(kind, value, test.sample, "oedometer")


def _name(number: int, stratum: LoggedStratum) -> str:
    """In our own words, so that it is a safe key and heading."""
    state = stratum.state if stratum.soil != "peat" else ""
    return "-".join(f"{number} {state} {stratum.soil}".split())


def _coarse(
    name: str, stratum: LoggedStratum, ground: GroundAtRest, evidence: Evidence
) -> DesignLayer:
    typical = typical_soil(stratum)
    values = {
        "unit_weight": ground.weights[stratum],
        "young": as_typical(typical.young, stratum),
        "poisson": DesignValue(0.3, "assumed"),
    }
    if stratum.soil == "rock":
        values["permeability"] = DesignValue(1e-9, "assumed", "m/s; raise it if the rock drains")
    if typical.friction_angle is None:
        return DesignLayer(name, stratum, "elastic", values)
    if blows := evidence.best(stratum, "blows"):
        young = YOUNG_PER_BLOW * max(blows.value, 2)
        values["young"] = blows.converted(young, f"1 MPa a blow, N = {blows.value:g}")
    values["friction_angle"] = evidence.best(stratum, "friction_angle") or as_typical(
        typical.friction_angle, stratum
    )
    values["cohesion"] = DesignValue(1.0, "assumed", "a little strength where there is no stress")
    return DesignLayer(name, stratum, "mohr-coulomb", values)


def _clay(
    name: str, stratum: LoggedStratum, ground: GroundAtRest, evidence: Evidence
) -> DesignLayer:
    values = {"unit_weight": ground.weights[stratum], **_compressibility(stratum, evidence)}
    values["cv"] = evidence.best(stratum, "cv") or as_typical(typical_clay(stratum).cv, stratum)
    values["friction_angle"] = evidence.best(stratum, "friction_angle") or DesignValue(
        at_rest({})["friction_angle"][0], "assumed"
    )
    poisson = at_rest({"friction_angle": (values["friction_angle"].value, "")})["poisson"][0]
    values["poisson"] = DesignValue(poisson, "assumed", "K0 / (1 + K0), so that it rebounds by Cr")
    if ground.stress(stratum.top) < _SHALLOW_STRESS:
        values["attraction"] = DesignValue(2.0, "assumed", "stiffness where there is little stress")
    pop = _pop(stratum, ground, evidence)
    own = through(pop.tests) if pop.source == "measured" else [(stratum.top, pop.value)]
    inside = (depth for depth, _ in own if stratum.top < depth < stratum.base)
    profile = []
    for depth in sorted({*ground.breaks(stratum), *inside}):
        past = ground.stress(depth) + float(np.interp(depth, *np.transpose(own)))
        profile.append((depth, math.ceil(10 * past + 1e-3) / 10))  # never below the stress at rest
    return DesignLayer(name, stratum, CLAY_LAW, values, pop, profile, evidence.own(stratum, "su"))


def through(tests: Iterable[Measurement]) -> DepthProfile:
    """The median at each depth."""
    found = defaultdict(list)
    for one in tests:
        found[round(one.sample.depth, 2)].append(one.value)
    return [(depth, median(values)) for depth, values in sorted(found.items())]


def _compressibility(stratum: LoggedStratum, evidence: Evidence) -> dict[str, DesignValue]:
    own_water = evidence.own(stratum, "water_content")
    water = evidence.best(stratum, "water_content") or as_typical(
        typical_clay(stratum).water_content, stratum
    )
    gravity, wetness = stratum.specific_gravity, f"w = {water.value:.3g} %"
    saturated = water.converted(gravity * water.value / 100, f"{gravity} w, with {wetness}")
    e0 = evidence.own(stratum, "e0") or (None if own_water else evidence.borrowed(stratum, "e0"))
    values = {"e0": e0 or saturated}
    for key, kind in _RATIOS.items():
        if ratio := evidence.best(stratum, kind):
            values[key] = replace(ratio, value=ratio.value * (1 + values["e0"].value))
            if ratio.source == "borrowed":
                values[key] = replace(values[key], method=f"{ratio.method}, scaled by 1 + e0")
    virgin = values.setdefault("Cc", water.converted(water.value / 100, f"Cc = w, with {wetness}"))
    swelling = values.get("Cr") or DesignValue(virgin.value / 6, "assumed", "Cc / 6")
    if swelling.value > virgin.value / 2:
        swelling = swelling.converted(virgin.value / 2, f"Cc / 2, in place of {swelling.value:.3g}")
    values["Cr"] = swelling
    return {key: values[key] for key in ("e0", *_RATIOS) if key in values}


def _pop(stratum: LoggedStratum, ground: GroundAtRest, evidence: Evidence) -> DesignValue:
    def from_strength(su: DesignValue | None) -> DesignValue | None:
        if su is None:
            return None
        pop = max(su.value / STRENGTH_RATIO - ground.stress(stratum.middle), 0.0)
        return su.converted(pop, f"su / {STRENGTH_RATIO} at mid-depth, su = {su.value:.3g} kPa")

    strength, blows = evidence.own(stratum, "su"), evidence.own(stratum, "blows")
    if blows and not strength:
        strength = blows.converted(SU_PER_BLOW * blows.value, f"su = {SU_PER_BLOW} N")
    lent = evidence.borrowed(stratum, "pop", closest=stratum.soil != "peat")
    found = (
        evidence.own(stratum, "pop")
        or from_strength(strength)
        # An oedometer seldom loads stiff clay to yield, so its strength tells more.
        or (None if stratum.is_stiff else lent)
        or from_strength(evidence.borrowed(stratum, "su", closest=True))
        or from_strength(as_typical(typical_clay(stratum).su, stratum))
    )
    assert found is not None
    if found.tests and found.tests[0].kind == "pop":
        rule = f"{found.value:.3g} kPa above the stress at rest"
        return found.converted(found.value, rule, is_estimate=False)
    return found
