"""The increments of a reported oedometer test, reduced by the laboratory's methods."""

import math
from dataclasses import dataclass, field, replace
from statistics import median

import numpy as np

from clayfem.lab.methods.compression import LN10, Compression, interpret_compression
from clayfem.lab.methods.curve import CompressionCurve
from clayfem.lab.methods.fitting import LabError, StraightLine
from clayfem.lab.site.investigation import LoadIncrement, OedometerRecord, SiteSample

SEATING = 0.1  # the stress at which a specimen is taken to start, over its first load
_ROUNDING = 0.0051  # of a void ratio with two decimals


@dataclass
class ReducedTest:
    sample: SiteSample
    at_rest: float | None  # the vertical effective stress, where its hole has a log
    stress: list[float]
    void_ratio: list[float]
    virgin: StraightLine | None = None
    seating: float | None = None  # the stress given to its start, where that was needed
    # Those that it gives of e0, Cc, Cr, Calpha, yield_stress and cv.
    values: dict[str, float] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    is_steepening: bool = False


def reduce_test(record: OedometerRecord, at_rest: float | None) -> ReducedTest:
    test = ReducedTest(record.sample, at_rest, *_readings(record))
    try:
        _add_compression(test, record.e0)
    except LabError as error:
        test.remarks.append(f"no Cc: {str(error).split('. ')[0].rstrip('.')}")
    loading = _first_loading(record.increments)
    past = test.values.get("yield_stress", 0.0)
    # Increments that lie mostly beyond yield, as cv is that of the virgin line.
    before = [0.0, *(one.stress for one in loading)]
    virgin = [one for one, low in zip(loading, before, strict=False) if one.stress * low >= past**2]
    for increments in (virgin, loading[-1:], loading):
        if rates := [one.cv for one in increments if one.cv]:
            test.values["cv"] = median(rates)
            break
    creep = [one.creep for one in virgin or loading[-1:] if one.creep and one.creep > 0]
    if creep and "e0" in test.values:
        test.values["Calpha"] = median(creep) * (1 + test.values["e0"])
    return test


def _first_loading(increments: list[LoadIncrement]) -> list[LoadIncrement]:
    loading: list[LoadIncrement] = []
    for one in increments:
        if one.stress > (1.2 * loading[-1].stress if loading else 0):
            loading.append(one)
    return loading


def _readings(record: OedometerRecord) -> tuple[list[float], list[float]]:
    stresses, voids, load, before = [], [], 0.0, record.e0
    following = [*(one.start for one in record.increments[1:]), None]
    for one, again in zip(record.increments, following, strict=True):
        end, start = one.end, one.start or before
        # The next increment's start is the same void ratio, and often has a decimal more.
        if again and (end is None or abs(again - end) <= _ROUNDING):
            end = again
        if end is None and start and one.mv is not None:
            end = start - abs(one.mv) * (one.stress - load) * (1 + start)
        if end is not None and one.stress > 0:
            stresses.append(one.stress)
            voids.append(end)
        load, before = one.stress, end
    return stresses, voids


def _add_compression(test: ReducedTest, e0: float | None) -> None:
    if not test.stress:
        raise LabError("it reports no void ratios")
    try:
        curve, found = _interpreted(test.stress, test.void_ratio, e0, test.at_rest)
        past = found.preconsolidation
    except LabError:
        if e0 is None:
            raise
        past = None
    if past is None and e0 is not None:
        curve, found, past = _from_seating(test, e0)
    test.virgin, test.is_steepening = found.virgin, found.still_steepening
    test.values |= {"e0": curve.initial_void_ratio, "Cc": found.lambda_ * LN10}
    if (swelling := curve.swelling_slope()) and swelling > 0:
        test.values["Cr"] = swelling * LN10
    if past is None:
        test.remarks.append("it shows no yield")
    else:
        test.values["yield_stress"] = past
    if found.still_steepening:
        test.remarks.append("still steepening")
    if past and test.at_rest and past < test.at_rest:
        test.remarks.append("yields below the stress at rest")


def _interpreted(
    stress: list[float],
    void_ratio: list[float],
    e0: float | None,
    at_rest: float | None,
    virgin_range: tuple[float, float] | None = None,
) -> tuple[CompressionCurve, Compression]:
    curve = CompressionCurve.from_readings(np.array(stress), np.array(void_ratio), None, e0)
    return curve, interpret_compression(curve, virgin_range, at_rest)


def _from_seating(
    test: ReducedTest, e0: float
) -> tuple[CompressionCurve, Compression, float | None]:
    """A commercial test often has three loads, from the stress at rest up. The specimen's start
    is then the point before yield that the methods need."""
    first = test.stress[0]
    readings = [SEATING * first, *test.stress], [e0, *test.void_ratio], e0, test.at_rest
    try:
        curve, found = _interpreted(*readings)
    except LabError as error:
        raise LabError("under 3 loads") if "too few" in str(error) else error from None
    if found.virgin_range[0] < 0.99 * first:
        curve, found = _interpreted(*readings, (first, max(test.stress)))
        found = replace(found, work=None, casagrande=None)
    test.seating = SEATING * first
    test.remarks.append("few loads before yield")
    past = found.preconsolidation
    if past and found.virgin_range[0] < 1.01 * first:
        # Yield came within the first step, whose chord says nothing: take the slope of unloading.
        start = math.log(test.seating)
        slope = max(curve.swelling_slope() or 0.0, 0.0)
        crossing = StraightLine.through(start, e0, -slope).meets(found.virgin)
        past = math.exp(crossing) if start < crossing < math.log(first) else min(past, first)
    return curve, found, past
