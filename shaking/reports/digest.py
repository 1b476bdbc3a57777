"""A shaking analysis's summary as short tables, for the terminal and for the report."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from clayfem.postprocess.scales import rounded

Entry = Mapping[str, Any]


class Digest(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def _plain(key: str, factor: float = 1.0) -> Callable[[Entry], str]:
    def text(entry: Entry) -> str:
        value = entry[key]
        return rounded(factor * value) if isinstance(value, float) else str(value or "")

    return text


_STATE, _SHAKING = {"state": _plain("state")}, {"shaking": _plain("shaking")}
_STRAIN = {"largest strain (%)": _plain("max_strain", 100)}


def digests(summary: Entry) -> dict[str, Digest]:
    """By the summary's key; those with no rows are left out."""
    return {key: digest for key, digest in _digests(summary) if digest.rows}


def _digests(summary: Entry) -> Iterator[tuple[str, Digest]]:
    layout = _STATE | {
        "height (m)": _plain("height_m"),
        "sublayers": _plain("sublayers"),
        "first frequency (Hz)": _plain("first_frequency_hz"),
    }
    yield "columns", _digest("At small strain, on a fixed base", summary.get("columns", ()), layout)
    sweeps = [*summary.get("resonance", ()), *summary.get("resonance_top_held", ())]
    layout = {"frequency (Hz)": _plain("frequency_hz"), "amplification": _plain("amplification")}
    yield "resonance", _digest("Resonance", sweeps, _SHAKING | _STATE | layout | _STRAIN)
    layout = {
        "input (gal)": _plain("input_gal"),
        "surface (gal)": _plain("surface_gal"),
        "amplification": _plain("amplification"),
        "resonance (Hz)": _plain("resonance_hz"),
    }
    records = summary.get("records", ())
    yield "records", _digest("Peaks", records, _SHAKING | _STATE | layout | _STRAIN)
    fits = [{"name": name, **fit} for name, fit in summary.get("materials", {}).items()]
    layout = {
        "material": _plain("name"),
        "at p' (kPa)": _plain("reference_stress_kPa"),
        "g0 (kPa)": _plain("g0_kPa"),
        "reference_strain (%)": _plain("reference_strain", 100),
        "damping_strain (%)": _plain("damping_strain", 100),
        "max_damping": _plain("max_damping"),
    }
    yield "materials", _digest("Hardin-Drnevich fit", fits, layout)


def _digest(
    title: str, entries: Sequence[Entry], layout: Mapping[str, Callable[[Entry], str]]
) -> Digest:
    columns = {head: [text(entry) for entry in entries] for head, text in layout.items()}
    filled = {head: cells for head, cells in columns.items() if any(cells)}
    return Digest(title, list(filled), [list(row) for row in zip(*filled.values(), strict=True)])
