"""The report's sections on the ground, on sine shaking and on records."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.postprocess.charts.chart import GREY, Axis, Chart, Colour, Line
from clayfem.postprocess.page import Block, Section, Tabs
from clayfem.shaking.response.analysis import (
    EarthquakeResult,
    ForwardResults,
    SineResult,
    TransferFunction,
    label,
)
from clayfem.shaking.response.column import GAL
from clayfem.shaking.response.ground import DiscretizedProfile
from clayfem.shaking.response.spectra import Spectra

DEPTH = Axis("Depth", "m", reversed=True, includes_zero=True)
STRAIN = Axis("Effective shear strain", "%", scale="log")
DAMPING = Axis("Damping", "%", includes_zero=True)
_AMPLIFICATION = Axis("Amplification", includes_zero=True)
_PERIOD = Axis("Period", "s", scale="log")
# A longer history is drawn by the least and the greatest value of each of so many parts.
_HISTORY_PARTS = 1500

# A name for the legend, with its colour.
Series = tuple[str, Colour]


def forward_sections(
    shaken: ForwardResults, tables: Mapping[str, Sequence[Block]]
) -> list[Section]:
    """`tables` holds what goes first in each section, by the summary's key."""
    sites = {site.name: index for index, site in enumerate(shaken.sites)}
    sweeps: dict[str, list[tuple[Series, SineResult]]] = {}
    for swept in shaken.sweeps:
        if len(sites) > 1:
            sweeps.setdefault(swept.name, []).append(
                ((swept.site.name, sites[swept.site.name]), swept)
            )
        else:
            own = sweeps.setdefault(f"Constant at the {swept.sweep.sine.held}", [])
            own.append(((swept.name, len(own)), swept))
    quakes: dict[str, list[tuple[Series, EarthquakeResult]]] = {}
    for quake in shaken.quakes:
        series = quake.site.name or "surface", sites[quake.site.name]
        quakes.setdefault(quake.name, []).append((series, quake))
    sine = _tabs({name: _sine_blocks(own) for name, own in sweeps.items()})
    records = _tabs({name: _record_blocks(own) for name, own in quakes.items()})
    return [
        Section("Earthquake records", [*tables.get("records", ()), *records]),
        Section("Sine shaking", [*tables.get("resonance", ()), *sine]),
        Section("The ground", [*tables.get("columns", ()), *_ground_blocks(shaken)]),
    ]


def _tabs(views: Mapping[str, Sequence[Block]]) -> Sequence[Block]:
    return [Tabs(views)] if len(views) > 1 else next(iter(views.values()), [])


def _steps(series: Series, site: DiscretizedProfile, values: Floats) -> Line:
    """A value that is constant in each sublayer."""
    depths = site.column.boundaries.repeat(2)[1:-1]
    return Line(series[0], values.repeat(2), depths, colour=series[1])


def _depth_chart(name: str, unit: str, lines: Sequence[Line], caption: str = "") -> Chart:
    return Chart(name, Axis(name, unit, includes_zero=True), DEPTH, lines, caption=caption)


def _ground_blocks(shaken: ForwardResults) -> list[Block]:
    def profile(name: str, unit: str, values: Callable[[DiscretizedProfile], Floats]) -> Chart:
        sites = enumerate(shaken.sites)
        lines = [_steps((site.name or name, k), site, values(site)) for k, site in sites]
        return _depth_chart(name, unit, lines)

    blocks: list[Block] = [
        profile("G0", "MPa", lambda site: site.column.g0 / 1000),
        profile("Shear wave velocity", "m/s", lambda s: np.sqrt(s.column.g0 / s.column.density)),
        profile("Mean effective stress", "kPa", lambda site: site.stress),
    ]
    if any(site.ocr.max() > 1.01 for site in shaken.sites):
        blocks.append(profile("OCR", "", lambda site: site.ocr))
    blocks += _curve_charts(shaken.sites[0])
    if transfers := shaken.small_strain_transfers:
        named = [((site.name or "surface", k), own) for k, (site, own) in enumerate(transfers)]
        blocks.append(_transfer_chart("Transfer function at small strain", named))
    return blocks


def _curve_charts(site: DiscretizedProfile) -> list[Chart]:
    column, strains = site.column, np.geomspace(1e-6, 1e-2, 81)
    found = np.array([column.properties(np.full(len(column.g0), strain)) for strain in strains])
    ratios, dampings = [], []
    for name in list(dict.fromkeys(site.layers))[:9]:
        own = np.flatnonzero(np.array(site.layers) == name)
        middle = own[len(own) // 2]
        title = f"{name}, at {column.middles[middle]:.3g} m"
        ratios.append(Line(title, 100 * strains, found[:, 0, middle] / column.g0[middle]))
        dampings.append(Line(title, 100 * strains, 100 * found[:, 1, middle]))
    return [
        Chart(
            label("Stiffness curves", site.name), STRAIN, Axis("G/G0", includes_zero=True), ratios
        ),
        Chart(label("Damping curves", site.name), STRAIN, DAMPING, dampings),
    ]


def _transfer_chart(title: str, transfers: Sequence[tuple[Series, TransferFunction]]) -> Chart:
    lines = [
        Line(name, own.frequencies, np.abs(own.ratios), colour=colour)
        for (name, colour), own in transfers
    ]
    axis = Axis("Frequency", "Hz", scale="log")
    return Chart(title, axis, _AMPLIFICATION, lines, caption="The surface over the input.")


def _profiles(
    cases: Sequence[tuple[Series, SineResult | EarthquakeResult]], caption: str
) -> list[Chart]:
    accelerations = [
        Line(name, one.profile.acceleration / GAL, one.site.column.boundaries, colour=colour)
        for (name, colour), one in cases
    ]
    charts = [_depth_chart("Acceleration", "gal", accelerations, caption)]
    for title, unit, part, factor in (
        ("Shear strain", "%", "strain", 100),
        ("G", "MPa", "modulus", 1e-3),
        ("Damping", "%", "damping", 100),
    ):
        lines = [_steps(key, one.site, factor * getattr(one.profile, part)) for key, one in cases]
        charts.append(_depth_chart(title, unit, lines, caption))
    return charts


def _sine_blocks(sweeps: Sequence[tuple[Series, SineResult]]) -> list[Block]:
    lines = []
    for (name, colour), swept in sweeps:
        peak = swept.sweep.resonance
        states = sorted([*swept.sweep.states, peak], key=lambda state: state.frequency)
        x, y = np.array([state[:2] for state in states]).T
        lines.append(Line(name, x, y, colour=colour))
        point = [peak.frequency], [peak.amplification]
        lines.append(Line("", *point, colour=colour, style="none", marker="circle"))
    caption = "The top's acceleration over the base's. A dot marks each resonance."
    axis = Axis("Frequency", "Hz")
    curves = Chart("Resonance curves", axis, _AMPLIFICATION, lines, caption=caption, wide=True)
    return [curves, *_profiles(sweeps, "At resonance.")]


def _record_blocks(quakes: Sequence[tuple[Series, EarthquakeResult]]) -> list[Block]:
    first = quakes[0][1]
    motions = [_history(("input", GREY), first.response.given, first)]
    motions += [_history(series, quake.surface, quake) for series, quake in quakes]
    axes = Axis("Time", "s"), Axis("Acceleration", "gal")

    def spectrum(title: str, axis: Axis, values: Callable[[Spectra], Floats]) -> Chart:
        periods = first.wanted.periods
        lines = [Line("input", periods, values(first.input_spectra), colour=GREY, style="dashed")]
        lines += [
            Line(name, periods, values(quake.surface_spectra), colour=colour)
            for (name, colour), quake in quakes
        ]
        caption = f"At the surface, with {100 * first.wanted.damping:g} % damping."
        return Chart(title, _PERIOD, axis, lines, caption=caption)

    absolute = Axis("Absolute acceleration", "gal", includes_zero=True)
    relative = Axis("Relative velocity", "cm/s", includes_zero=True)
    return [
        Chart("Surface motion", *axes, motions, wide=True),
        spectrum("Acceleration spectrum", absolute, lambda own: own.acceleration / GAL),
        spectrum("Velocity spectrum", relative, lambda own: 100 * own.velocity),
        *_profiles(quakes, "Peaks, and the G and damping that go with them."),
        _transfer_chart("Transfer function", [(key, quake.transfer) for key, quake in quakes]),
    ]


def _history(series: Series, motion: Floats, quake: EarthquakeResult) -> Line:
    shown = motion[: int(1.1 * len(quake.record.acceleration))]
    parts = np.array_split(np.arange(len(shown)), min(len(shown), _HISTORY_PARTS))
    kept = np.unique([part[[shown[part].argmin(), shown[part].argmax()]] for part in parts])
    return Line(series[0], quake.record.step * kept, shown[kept] / GAL, colour=series[1], width=1.0)
