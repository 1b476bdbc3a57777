"""The findings of a laboratory method, and the files that they become."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clayfem.lab.methods.assumptions import ASSUMED, SourcedValues, ground
from clayfem.lab.methods.fitting import StraightLine
from clayfem.postprocess.charts.chart import GREY, INK, Chart, Colour, Line
from clayfem.postprocess.files.fragment import FragmentValue, fragment_text
from clayfem.postprocess.page import Answer, Block, HtmlTable, Listing, Page, Section
from clayfem.postprocess.scales import rounded

MATERIAL, PICTURE, TABLE = "material.toml", "construction.png", "table.csv"
_OTHER_LAWS = {"sekiguchi-ohta": 'for a site, prefer "s-clay1s", which takes these same keys'}
_MOST_MARKERS, _MOST_POINTS = 150, 3000


@dataclass
class MaterialDraft:
    model: str
    values: dict[str, FragmentValue]
    remarks: list[str] = field(default_factory=list)
    e0: float | None = None  # for an assumed unit weight

    @classmethod
    def of(cls, model: str, parameters: SourcedValues, *remarks: str) -> "MaterialDraft":
        values = {key: FragmentValue(*pair) for key, pair in parameters.items()}
        return cls(
            model, values, list(remarks), parameters["e0"][0] if "e0" in parameters else None
        )

    def complete(self, known: SourcedValues) -> None:
        """Add what `clayfem run` needs beyond the law's own keys."""
        for key, pair in ground(self.e0).items():
            if key in known or key not in self.values:
                self.values[key] = FragmentValue(*known.get(key, pair))

    def assumed(self) -> list[str]:
        return [key for key, value in self.values.items() if value.origin.startswith(ASSUMED)]

    def text(self, title: str, name: str) -> str:
        head = [f"{title}. Values are in m, s, kN and kPa.", *self.remarks]
        model = FragmentValue(self.model, _OTHER_LAWS.get(self.model, ""))
        return fragment_text(head, {"material": {name: {"model": model} | self.values}})


@dataclass
class Findings:
    summary: dict[str, Any]
    answers: list[Answer]
    charts: list[Chart]
    table: Mapping[str, ArrayLike]  # table.csv
    details: list[Block] = field(default_factory=list)  # for the page alone
    warnings: list[str] = field(default_factory=list)
    material: MaterialDraft | None = None
    files: dict[str, str] = field(default_factory=dict)

    def columns(self) -> dict[str, NDArray[Any]]:
        return {name: np.asarray(values) for name, values in self.table.items()}

    def cells(self) -> dict[str, list[object]]:
        """The columns, with an empty cell for a value that does not exist."""
        return {
            name: ["" if value != value else value for value in values.tolist()]
            for name, values in self.columns().items()
        }

    def page(self, title: str, fragment: str | None) -> Page:
        sections = [
            Section("Construction", self.charts),
            Section("Details", self.details),
            Section("Material", [Listing(MATERIAL, fragment)] if fragment else []),
        ]
        return Page(title, answers=self.answers, warnings=self.warnings, sections=sections)


def answers(*rows: tuple[str, float | None, str, str]) -> list[Answer]:
    """From labels, values, units and notes. One without a value is left out."""
    return [
        Answer(label, f"{rounded(value, 4 if value >= 100 else 3)} {unit}".strip(), note)
        for label, value, unit, note in rows
        if value is not None
    ]


def table_of(title: str, header: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> HtmlTable:
    return HtmlTable(title, header, [list(row.values()) for row in rows])


def readings(x: ArrayLike, y: ArrayLike, name: str = "readings", colour: Colour = INK) -> Line:
    """Points on a thin line; or the line alone, where they would run together."""
    x, y = np.asarray(x), np.asarray(y)
    step = len(x) // _MOST_POINTS + 1
    if len(x) > _MOST_MARKERS:
        return Line(name, x[::step], y[::step], colour=colour, width=1.2)
    return Line(name, x, y, colour=colour, marker="circle", width=0.7)


def points(name: str, x: ArrayLike, y: ArrayLike, colour: Colour = None) -> Line:
    return Line(name, np.ravel(x), np.ravel(y), colour=colour, style="none", marker="square")


def guide(name: str, x: ArrayLike, y: ArrayLike, colour: Colour = GREY) -> Line:
    """A line of a construction, which may run out of the chart."""
    return Line(name, x, y, colour=colour, style="dashed", width=1.3, sets_limits=False)


def log_guide(
    name: str, line: StraightLine, low: float, high: float, colour: Colour = GREY
) -> Line:
    """Of a line that is straight against ln(x)."""
    return guide(name, [low, high], line.at(np.log([low, high])), colour)
