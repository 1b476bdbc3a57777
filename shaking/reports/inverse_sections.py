"""What an inverse analysis shows: the paper's Figs. 5 and 6, and the fitted column as input."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from clayfem.postprocess.charts.chart import GREY, Axis, Chart, Line
from clayfem.postprocess.files.fragment import FragmentValue, fragment_text
from clayfem.postprocess.page import Block, HtmlTable, Section
from clayfem.shaking.inverse.curve_fit import IdentifiedPoints, on_curves
from clayfem.shaking.inverse.inversion import Inversion
from clayfem.shaking.reports.forward_sections import DAMPING, STRAIN
from clayfem.shaking.response.soils import Soil

FRAGMENT = "fitted.toml"
_MOST_ROWS = 60


def inverse_sections(inversion: Inversion, fits: Sequence[Block]) -> list[Section]:
    if not inversion.identified:
        return []
    return [
        Section("Curves", [*fits, *_point_charts(inversion), *_reference_chart(inversion)]),
        Section("Tests", [_test_table(inversion)]),
    ]


def fitted_column(
    inversion: Inversion,
    soils: Mapping[str, Soil],
    column: Mapping[str, Any],
    layers: Sequence[Any],
) -> str:
    """`column` and `layers` are the input's tables as they were written."""
    materials = {}
    for name, given in soils.items():
        soil, errors = inversion.fits.get(name, (given, {}))
        origins = {key: f"fitted, to within {100 * error:.2g} %" for key, error in errors.items()}
        if inversion.g0_is_from_frequency and name in inversion.fits:
            origins["g0"] = "from the first frequency"
        values = soil.model_dump(exclude_defaults=True, exclude={"file"})
        materials[name] = {"model": FragmentValue(soil.model)} | {
            key: FragmentValue(value, origins.get(key, "given")) for key, value in values.items()
        }
    tables = {
        "format": FragmentValue(1),
        "column": {key: FragmentValue(value) for key, value in column.items()},
        "layer": [{key: FragmentValue(value) for key, value in layer.items()} for layer in layers],
        "material": materials,
    }
    remark = (
        f"Fitted by clayfem shake to {int(inversion.is_sound.sum())} points of "
        f"{len(inversion.identified)} tests. Bare numbers are in m and kPa; errors are standard "
        "errors. Add a [[sine]] or a [[record]] to shake this column."
    )
    return fragment_text([remark], tables)


def _point_charts(inversion: Inversion) -> list[Chart]:
    moduli: list[Line] = []
    dampings: list[Line] = []

    def add(name: str, strain: Any, modulus: Any, damping: Any, **look: Any) -> None:
        moduli.append(Line(name, 100 * strain, modulus / 1000, **look))
        dampings.append(Line(name, 100 * strain, 100 * damping, **look))

    for layer, (top, bottom) in enumerate(pairwise(inversion.depths)):
        own = inversion.points.only(inversion.is_sound & (inversion.points.layer == layer))
        if not len(own.layer):
            continue
        name, values = f"{top:.3g} to {bottom:.3g} m", (own.strain, own.modulus, own.damping)
        add(name, *values, colour=layer, style="none", marker="circle")
        if fit := inversion.fits.get(inversion.materials[layer] or ""):
            strains = np.geomspace(own.strain.min() / 3, 3 * own.strain.max(), 60)
            along = IdentifiedPoints(*(np.full(60, part[0]) for part in own))._replace(
                strain=strains
            )
            g0, ratio, damping = on_curves(fit.soil, along)
            add("", strains, g0 * ratio, damping, colour=layer, width=1.2)
    if len((doubtful := inversion.points.only(~inversion.is_sound)).layer):
        values = doubtful.strain, doubtful.modulus, doubtful.damping
        add("not fitted", *values, colour=GREY, style="none", marker="ring", sets_limits=not moduli)
    caption = "Points are from the motions; lines are the fitted curves at each layer's stress."
    return [
        Chart("Stiffness", STRAIN, Axis("G", "MPa", includes_zero=True), moduli, caption=caption),
        Chart("Damping", STRAIN, DAMPING, dampings, caption=caption),
    ]


def _reference_chart(inversion: Inversion) -> list[Chart]:
    found = [
        (name, points.stress[0], strain) for name, points, strain in inversion.reference_strains()
    ]
    lines = []
    for colour, (name, fit) in enumerate(inversion.fits.items()):
        if own := [values for material, *values in found if material == name]:
            stresses, strains = np.array(own).T
            along = np.linspace(0.5 * stresses.min(), 1.1 * stresses.max(), 40)
            fitted = [100 * fit.soil.curves(stress).reference_strain for stress in along]
            lines += [
                Line(name, stresses, 100 * strains, colour=colour, style="none", marker="circle"),
                Line("", along, fitted, colour=colour, width=1.2),
            ]
    axes = (
        Axis("Mean effective stress", "kPa", includes_zero=True),
        Axis("Reference strain", "%", includes_zero=True),
    )
    caption = "Each point is one layer fitted alone. The line is the fit to all of them."
    return [Chart("Reference strain", *axes, lines, caption=caption)] if lines else []


def _test_table(inversion: Inversion) -> HtmlTable:
    rows: list[list[str | float]] = [
        [
            one.test.name,
            one.frequency,
            *(round(100 * float(x), 4) for x in (one.strain.max(), one.error.max(), one.misfit)),
        ]
        for one in inversion.identified[:_MOST_ROWS]
    ]
    header = ["test", "frequency (Hz)", "largest strain (%)", "worst error in G (%)", "misfit (%)"]
    caption = "inverse.csv has every layer of every test. One frequency alone leaves no misfit."
    return HtmlTable("", header, rows, caption=caption)
