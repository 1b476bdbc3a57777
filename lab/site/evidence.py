"""Which tests speak for a stratum: its own, or those of the same unit elsewhere."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import median
from typing import Literal

from clayfem.lab.methods.assumptions import ASSUMED
from clayfem.lab.site.ags import listed
from clayfem.lab.site.investigation import Hole, Measurement, SiteSample
from clayfem.lab.site.strata import LoggedStratum

Source = Literal["measured", "borrowed", "estimated", "assumed"]
PEATY = 200.0  # % of water
LIKENESS = 2.0  # the greatest ratio of the void ratios of lender and borrower
SAMPLE_LENGTH = 0.5  # m
_MARKS = {"measured": "", "borrowed": "BORROWED", "estimated": "ESTIMATE", "assumed": ASSUMED}


@dataclass(frozen=True)
class DesignValue:
    value: float
    source: Source
    method: str = ""
    tests: tuple[Measurement, ...] = ()

    @property
    def samples(self) -> list[str]:
        return [*dict.fromkeys(str(one.sample) for one in self.tests)]

    @property
    def origin(self) -> str:
        parts = _MARKS[self.source], self.method, listed(self.samples, 6)
        return ": ".join(filter(None, parts))

    def converted(self, value: float, rule: str, *, is_estimate: bool = True) -> "DesignValue":
        """Another quantity, by a correlation or else by definition."""
        source, method = self.source, self.method
        if is_estimate and source in ("measured", "borrowed"):
            method = f"borrowed {method}" if source == "borrowed" else method
            source = "estimated"
        return replace(
            self, value=value, source=source, method="; ".join(filter(None, [rule, method]))
        )


class Evidence:
    """The site's measurements, filed under their strata."""

    def __init__(self, holes: Iterable[Hole]) -> None:
        self._holes = {hole.name: hole for hole in holes}
        self._filed: dict[tuple[object, str], list[Measurement]] = defaultdict(list)
        self._void_ratios: dict[SiteSample, float] = {}
        everything = [one for hole in self._holes.values() for one in hole.measurements]
        wet = (one for one in everything if one.kind == "water_content" and one.value > PEATY)
        self._peaty = {one.sample for one in wet}
        self.add(everything)

    def add(self, measurements: Iterable[Measurement]) -> None:
        for one in measurements:
            if one.kind == "e0":
                self._void_ratios[one.sample] = one.value
            if stratum := self.stratum_of(one.sample):
                for key in (stratum, *stratum.kinships()):
                    self._filed[key, one.kind].append(one)

    def stratum_of(self, sample: SiteSample) -> LoggedStratum | None:
        strata = self._holes[sample.hole].strata
        if sample in self._peaty:
            # A tube that is driven from just above peat brings up peat.
            for one in strata:
                if one.soil == "peat" and one.top - SAMPLE_LENGTH <= sample.depth <= one.base:
                    return one
        reached = [one for one in strata if one.top <= sample.depth <= one.base]
        return reached[-1] if reached else None

    def own(self, stratum: LoggedStratum, kind: str) -> DesignValue | None:
        found = self._filed.get((stratum, kind))
        return _median(found, "measured", "") if found else None

    def borrowed(
        self, stratum: LoggedStratum, kind: str, *, closest: bool = False
    ) -> DesignValue | None:
        """With `closest`, only from strata of the same consistency too. An oedometer specimen
        that is far wetter or drier than the stratum is another soil, whatever the log says."""
        water = self.own(stratum, "water_content")
        for kinship in stratum.kinships()[: 1 if closest else None]:
            found = self._filed.get((kinship, kind), [])
            if water and found and found[0].test == "oedometer":
                e0 = stratum.specific_gravity * water.value / 100
                found = [one for one in found if self._is_near(one.sample, e0)]
            if found:
                unit, soil, grade = ("", "peat", "") if len(kinship) == 1 else (*kinship, "")[:3]
                lender = f"{grade} {soil}".strip() + (f" of {stratum.unit}" if unit else "")
                return _median(found, "borrowed", f"from other {lender}")
        return None

    def _is_near(self, sample: SiteSample, e0: float) -> bool:
        return e0 / LIKENESS <= self._void_ratios.get(sample, e0) <= e0 * LIKENESS

    def best(self, stratum: LoggedStratum, kind: str) -> DesignValue | None:
        return self.own(stratum, kind) or self.borrowed(stratum, kind)


def _median(found: list[Measurement], source: Source, lender: str) -> DesignValue:
    count = f"median of {len(found)} tests" if len(found) > 1 else ""
    value = median(one.value for one in found)
    return DesignValue(value, source, ", ".join(filter(None, [lender, count])), tuple(found))
