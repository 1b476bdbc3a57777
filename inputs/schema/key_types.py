"""Kinds of value that many tables of an input file share."""

import re
from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from clayfem.core.parameters import Length, Time, one_or_more, pair
from clayfem.core.polyline import Polyline
from clayfem.inputs.limits import MAX_LINE_POINTS

LinePoints = tuple[tuple[float | None, float], ...]


def _number_as_name(value: object) -> object:
    return str(value) if type(value) is int else value


def _as_line(value: object) -> object:
    """One level is a point that lacks its r."""
    if not isinstance(value, list | tuple):
        return [(None, value)]
    if len(value) < 2 or not all(isinstance(one, list | tuple) and len(one) == 2 for one in value):
        raise ValueError("this is no line. Give one level, or two or more points as [[r, z], ...].")
    return value


def _from_the_left(points: LinePoints) -> LinePoints:
    if len(points) == 1:
        return points
    r = [point[0] or 0.0 for point in points]
    if r[0] == r[-1]:
        raise ValueError(f"it begins and ends at r = {r[0]:g} m. Draw it from side to side.")
    for before, after in pairwise(r):
        if (after - before) * (r[-1] - r[0]) < 0:
            raise ValueError(
                f"it turns back from r = {before:g} m to {after:g} m. List its points from one "
                "side to the other, each as [r, z]."
            )
    return points if r[0] < r[-1] else points[::-1]


def _simple(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    import shapely

    if len(set(points)) < 3 or not shapely.MultiPoint(points).convex_hull.area:
        raise ValueError("it encloses nothing. Give three or more corners, as [[r, z], ...].")
    if place := re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shapely.Polygon(points))):
        r, z = map(float, place.groups())
        raise ValueError(
            f"it crosses or touches itself at r = {r + 0.0:.4g} m, z = {z + 0.0:.4g} m. List its "
            "corners in order, once around."
        )
    return points


def polyline(points: LinePoints) -> Polyline:
    return Polyline(tuple(r or 0.0 for r, _ in points), tuple(z for _, z in points))


Name = Annotated[str, Field(min_length=1), BeforeValidator(_number_as_name)]
Names = Annotated[tuple[Name, ...], BeforeValidator(one_or_more)]
Range = Annotated[tuple[Length, Length], pair("[from, to]")]
SectionLine = Annotated[
    tuple[tuple[Length | None, Length], ...],
    Field(max_length=MAX_LINE_POINTS),
    BeforeValidator(_as_line, json_schema_input_type=Length | list[tuple[Length, Length]]),
    AfterValidator(_from_the_left),
]
Point = Annotated[tuple[Length, Length], pair("[r, z]")]
Outline = Annotated[tuple[Point, ...], Field(max_length=MAX_LINE_POINTS), AfterValidator(_simple)]
Size = Annotated[Length, Field(gt=0)]
Duration = Annotated[Time, Field(ge=0)]
