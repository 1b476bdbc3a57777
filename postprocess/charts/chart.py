"""A chart, described once: `chart_svg` draws it into a page and `chart_figure` with matplotlib.

Values are in the unit that their axis names. NaN leaves a gap, and so does a value that a
logarithmic axis cannot show. A mark with a name is in the legend and can be read by pointing.
A colour is an index into the palette or CSS text such as "#888888"; None takes the next index.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from typing import Literal

from numpy.typing import ArrayLike

# Okabe and Ito's colours, which stay apart under colour blindness; then three darker ones.
PALETTE = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#332288", "#882255", "#999933"),
)
INK, GREY = "#1c2733", "#7d8894"

Colour = int | str | None
Marker = Literal["circle", "ring", "square", "triangle"]


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    _: KW_ONLY
    scale: Literal["linear", "log", "root"] = "linear"
    reversed: bool = False
    limits: tuple[float, float] | None = None  # the least and the greatest value shown
    includes_zero: bool = False
    categories: Sequence[str] = ()  # names in place of the numbers 0, 1, 2...
    calendar: tuple[datetime, float] | None = None  # the date of 0, and the seconds in a unit

    @property
    def title(self) -> str:
        if self.calendar and self.scale == "linear":  # No other scale shows dates.
            return "Date"
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True)
class Line:
    """A curve; or, with `style="none"` and a marker, separate points."""

    name: str
    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    colour: Colour = None
    style: Literal["solid", "dashed", "dotted", "none"] = "solid"
    marker: Marker | None = None
    width: float = 1.8
    notes: Sequence[str] = ()  # one for each point, shown on pointing at it
    sets_limits: bool = True  # False for a guide that may run out of the chart


@dataclass(frozen=True)
class Band:
    """The shaded range between two curves."""

    name: str
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    colour: Colour = None


@dataclass(frozen=True)
class Bars:
    """Horizontal bars from `start` to `end`, one for each of the y axis's categories."""

    name: str
    end: ArrayLike
    start: ArrayLike = 0.0
    colour: Colour = None


@dataclass(frozen=True)
class Area:
    """Filled polygons, with NaN between one and the next."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: Colour = None
    opacity: float = 1.0


@dataclass(frozen=True)
class Rule:
    """A straight line across the whole chart, at one x or one y."""

    name: str
    _: KW_ONLY
    x: float | None = None
    y: float | None = None
    colour: Colour = GREY


@dataclass(frozen=True)
class Label:
    """Text beside a point: above it, and to the side that `align` leaves."""

    text: str
    x: float
    y: float
    align: Literal["left", "center", "right"] = "left"
    colour: Colour = INK


Mark = Line | Band | Bars | Area | Rule | Label


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    _: KW_ONLY
    caption: str = ""
    wide: bool = False  # takes the page's whole width, not half of it
    to_scale: bool = False  # a unit is as long on one axis as on the other
    height: float = 0.68  # as a share of a half-width chart's width

    def coloured(self) -> list[tuple[Mark, str]]:
        """Each mark with its colour as CSS text."""
        pairs, unused = [], 0
        for mark in self.marks:
            colour = mark.colour
            if colour is None:
                colour, unused = unused, unused + 1
            pairs.append(
                (mark, PALETTE[colour % len(PALETTE)] if isinstance(colour, int) else colour)
            )
        return pairs
