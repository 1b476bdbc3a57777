"""The report of a shaking analysis, and what the analysis gives back."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from clayfem.postprocess.page import Answer, Block, HtmlTable, Listing, Page, Section
from clayfem.postprocess.results import Results
from clayfem.postprocess.scales import rounded
from clayfem.shaking.inverse.inversion import Inversion
from clayfem.shaking.reports.digest import digests
from clayfem.shaking.reports.forward_sections import forward_sections
from clayfem.shaking.reports.inverse_sections import inverse_sections
from clayfem.shaking.reports.tables import Columns
from clayfem.shaking.response.analysis import ForwardResults, label

_MOST_ANSWERS = 3  # of each kind


class ShakingResults(Results):
    """What `shake` returns. There is no history, and there are no fields.

    Attributes:
        tables: The columns of each CSV file, by the file's name and then by heading.
        summary: The content of summary.json.
        folder: The folder that holds the files, or None.
    """

    def __init__(
        self, tables: dict[str, Columns], summary: dict[str, Any], folder: Path | None
    ) -> None:
        super().__init__({}, summary, folder=folder)
        self.tables = tables

    def _tables(self) -> dict[str, Mapping[str, Any]]:
        return dict(self.tables)

    def __repr__(self) -> str:
        return f"<Results: {self.summary['status']}, {', '.join(self.tables)}>"


def shaking_page(
    found: ForwardResults | Inversion, summary: Mapping[str, Any], listings: Mapping[str, str]
) -> Page:
    tables: dict[str, Sequence[Block]] = {
        key: [HtmlTable(*one)] for key, one in digests(summary).items()
    }
    if isinstance(found, ForwardResults):
        kind, sections = "Equivalent-linear response of a column", forward_sections(found, tables)
    else:
        kind, sections = "Inverse analysis", inverse_sections(found, tables.get("materials", ()))
    return Page(
        summary["title"] or kind,
        subtitle=kind if summary["title"] else "",
        stopped=summary["reason"],
        answers=list(_answers(summary)),
        warnings=summary["warnings"],
        sections=[*sections, Section("Files", [Listing(*one) for one in listings.items()])],
    )


def _answers(summary: Mapping[str, Any]) -> Iterator[Answer]:
    def first(key: str) -> Sequence[Mapping[str, Any]]:
        return list(summary.get(key, ()))[:_MOST_ANSWERS]

    for one in first("columns"):
        value = f"{rounded(one['first_frequency_hz'])} Hz"
        yield Answer("First frequency", value, label(one["state"], "at small strain"))
    for one in first("records"):
        note = label(one["state"], f"from {rounded(one['input_gal'])} gal")
        yield Answer("Peak at the surface", f"{rounded(one['surface_gal'])} gal", note)
    for one in () if summary.get("records") else first("resonance") or first("resonance_top_held"):
        note = f"{label(one['state'], one['shaking'])}: {rounded(one['amplification'])} times"
        yield Answer("Resonance", f"{rounded(one['frequency_hz'])} Hz", note)
    for name, fit in list(summary.get("materials", {}).items())[:_MOST_ANSWERS]:
        stress = fit["reference_stress_kPa"]
        note = label(name, f"at {rounded(stress)} kPa" if stress else "")
        if fit["g0_kPa"]:
            yield Answer("G0", f"{rounded(fit['g0_kPa'] / 1000)} MPa", note)
        yield Answer("Reference strain", f"{rounded(100 * fit['reference_strain'])} %", note)
        yield Answer("Greatest damping", f"{rounded(100 * fit['max_damping'])} %", name)
