"""What is said of a draft: its summary, its warnings and its page."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from clayfem.lab.reports.findings import table_of
from clayfem.lab.site.ags import listed
from clayfem.lab.site.charts import DepthCharts, oedometer_chart
from clayfem.lab.site.design import STRENGTH_RATIO, DesignLayer, ReducedSite
from clayfem.lab.site.draft import DRAFT, example_load
from clayfem.lab.site.evidence import DesignValue
from clayfem.lab.site.ground import GroundAtRest
from clayfem.lab.site.investigation import UNITS
from clayfem.lab.site.strata import UNKNOWN
from clayfem.postprocess.page import Answer, Block, HtmlTable, Listing, Page, Section

HOLE_HEADER = ("Hole", "Depth (m)", "Strata", "Oedometers", "Strengths", "Other tests", "Water (m)")
_UNITS = UNITS | {"cv": "m2/year", "permeability": "m/s"}
_UNITS |= dict.fromkeys(("young", "cohesion", "attraction", "yield_stress", "pop"), "kPa")
_INDICES = ("e0", "Cc", "Cr", "Calpha")
_MOST_CURVES, _SHORT_HOLE = 24, 5.0


def ranked_holes(site: ReducedSite) -> list[dict[str, Any]]:
    """The best tested first: by oedometers that give a clay its Cc, strengths, then the rest."""
    counts: Counter[tuple[str, str]] = Counter()
    for one in site.measurements:
        stratum = site.evidence.stratum_of(one.sample)
        if one.test != "oedometer":
            counts[one.sample.hole, "su" if one.kind == "su" else "other"] += 1
        elif one.kind == "compression_ratio" and stratum and stratum.is_fine:
            counts[one.sample.hole, "oedometer"] += 1
    rows = [
        {
            "name": name,
            "depth_m": hole.strata[-1].base if hole.strata else 0.0,
            "strata": len(hole.strata),
            "oedometers": counts[name, "oedometer"],
            "strengths": counts[name, "su"],
            "other_tests": counts[name, "other"],
            "water_depth_m": hole.water[0] if hole.water else None,
        }
        for name, hole in site.investigation.holes.items()
    ]
    order = ("oedometers", "strengths", "other_tests", "depth_m")
    return sorted(rows, key=lambda row: (row["strata"] != 0, *map(row.get, order)), reverse=True)


def findings(site: ReducedSite, ground: GroundAtRest, layers: list[DesignLayer]) -> dict[str, Any]:
    not_read = site.investigation.omissions.texts()
    return {
        "hole": ground.hole.name,
        "ground_level_m": ground.hole.level,
        "water_depth": _sourced("m", ground.water),
        "example_load_kPa": example_load(layers),
        "layers": [_layer(one) for one in layers],
        "oedometers": [
            {
                "hole": test.sample.hole,
                "sample": test.sample.reference,
                "depth_m": test.sample.depth,
                **{key: test.values.get(key) for key in _INDICES},
                "at_rest_kPa": test.at_rest,
                "yield_stress_kPa": test.values.get("yield_stress"),
                "cv_m2_per_year": test.values.get("cv"),
                "remarks": "; ".join(test.remarks),
            }
            for test in site.tests
        ],
        "holes": ranked_holes(site),
        "not_read": not_read,
        "unused_groups": site.investigation.unused_groups,
        "warnings": [*_warnings(site, ground, layers), *not_read],
    }


def measurement_columns(site: ReducedSite) -> dict[str, list[Any]]:
    found = site.measurements
    strata = [site.evidence.stratum_of(one.sample) for one in found]
    return {
        "hole": [one.sample.hole for one in found],
        "sample": [one.sample.reference for one in found],
        "depth_m": [one.sample.depth for one in found],
        "soil": [one.soil if one else "" for one in strata],
        "geology": [one.unit if one else "" for one in strata],
        "test": [one.test for one in found],
        "quantity": [one.kind for one in found],
        "value": [one.value for one in found],
        "unit": [_UNITS.get(one.kind, "") for one in found],
    }


def _sourced(unit: str, one: DesignValue) -> dict[str, Any]:
    facts = {"source": one.source, "method": one.method, "samples": one.samples}
    return {"value": one.value, "unit": unit, **facts}


def _values(layer: DesignLayer) -> dict[str, DesignValue]:
    history = {"pop": layer.pop, "su": layer.su}
    return layer.values | {key: one for key, one in history.items() if one}


def _layer(layer: DesignLayer) -> dict[str, Any]:
    one = layer.stratum
    return {
        "name": layer.name,
        "top_m": one.top,
        "base_m": one.base,
        "soil": one.soil,
        "geology": one.unit,
        "description": one.description,
        "model": layer.model,
        "yield_stress_kPa": [list(point) for point in layer.yield_stress],
        "values": {key: _sourced(_UNITS.get(key, ""), v) for key, v in _values(layer).items()},
    }


def _warnings(site: ReducedSite, ground: GroundAtRest, layers: list[DesignLayer]) -> Iterator[str]:
    hole, last = ground.hole, layers[-1].stratum
    yield from (f"{hole.name}: {note}" for note in hole.notes[:20])
    if len(hole.notes) > 20:
        yield f"{hole.name}: its log has {len(hole.notes) - 20} more such faults."
    if not hole.water:
        yield (
            f"{hole.name} records no water, so the water table at {ground.water.value:g} m is "
            f"{ground.water.source}. Set water.table."
        )
    elif hole.water[0] < 0:
        yield f"Water rose above the ground in {hole.name}. The draft has it at the surface."
    if last.base < _SHORT_HOLE or (last.is_fine and not last.is_stiff):
        yield (
            f"{hole.name} ends at {last.base:g} m in {f'{last.state} {last.soil}'.strip()}, and "
            "the draft takes all below as rigid. Add the deeper ground."
        )
    steepening = {test.sample for test in site.tests if test.is_steepening}
    doubts: dict[str, list[str]] = {}
    for layer in layers:
        for doubt in _doubts(layer, ground, steepening):
            doubts.setdefault(doubt, []).append(layer.name)
    yield from (f"{listed(names, 8)}: {doubt}" for doubt, names in doubts.items())
    for test in site.tests:
        faults = [text for text in test.remarks if text.startswith(("no Cc", "not used"))]
        if test.sample.hole == hole.name and faults:
            yield f"The oedometer test {test.sample}: {'; '.join(faults)}."


def _doubts(layer: DesignLayer, ground: GroundAtRest, steepening: set[Any]) -> Iterator[str]:
    stratum = layer.stratum
    if stratum.soil == UNKNOWN:
        yield "the log names no soil, so clay is assumed. Check the description."
    if layer.pop is None:
        return
    virgin = layer.values["Cc"]
    if virgin.source in ("estimated", "assumed"):
        yield "no oedometer test applies, so Cc and Cr are only guesses."
    elif virgin.source == "measured" and any(one.sample in steepening for one in virgin.tests):
        yield (
            "a test was still steepening at its last load, so Cc and the yield stress may be "
            "too low."
        )
    if layer.pop.source == "measured" and any(one.value == 0 for one in layer.pop.tests):
        yield (
            "a specimen yields below the stress at rest, and may be disturbed. The clay is taken "
            "as normally consolidated there."
        )
    past = ground.stress(stratum.middle) + layer.pop.value
    if layer.su and not 1 / 2.5 < layer.su.value / (STRENGTH_RATIO * past) < 2.5:
        yield "the measured strength and the yield stress disagree. Choose between them."
    is_peaty = layer.values["e0"].value > 4 or layer.values["unit_weight"].value < 13
    if is_peaty != (stratum.soil == "peat"):
        yield "its void ratio and weight are not those of the soil in the log. Check its samples."
    if stratum.soil == "peat":
        yield "peat creeps a great deal, and the draft has no creep. Give it Calpha."


def page(
    site: ReducedSite,
    ground: GroundAtRest,
    layers: list[DesignLayer],
    summary: dict[str, Any],
    draft: str,
) -> Page:
    clays = [one for one in layers if one.pop]
    sources = Counter(one.values["Cc"].source for one in clays)
    used = {test.sample for one in clays for test in one.values["Cc"].tests}
    tests = [one for one in site.tests if one.sample in used or one.sample.hole == ground.hole.name]
    tests.sort(key=lambda one: one.sample.hole != ground.hole.name)
    header = ["Hole", "Sample", "Depth (m)", *_INDICES, "At rest (kPa)", "Yield (kPa)"]
    oedometers: list[Block] = [oedometer_chart(one) for one in tests[:_MOST_CURVES] if one.stress]
    if site.tests:
        header += ["cv (m²/year)", "Remarks"]
        oedometers.insert(0, table_of("Every test", header, summary["oedometers"]))
    unused = ", ".join(summary["unused_groups"])
    charts = [chart for chart in DepthCharts(site, ground, layers).all() if chart.marks]
    return Page(
        summary["title"],
        subtitle="A draft for an engineer to review",
        answers=[
            Answer("Hole", ground.hole.name, f"of {len(summary['holes'])}"),
            Answer("Depth", f"{layers[-1].stratum.base:g} m", f"in {len(layers)} layers"),
            Answer("Water table", f"{ground.water.value:g} m down", ground.water.origin),
            Answer(
                "Layers of clay, silt or peat",
                str(len(clays)),
                ", ".join(f"Cc {source} in {count}" for source, count in sources.items()),
            ),
        ],
        warnings=summary["warnings"],
        sections=[
            Section("Tests against depth", charts),
            Section("Design values", [*map(_layer_table, layers)]),
            Section("Oedometer tests", oedometers),
            Section(
                "Holes",
                [
                    table_of("The best tested first", HOLE_HEADER, summary["holes"]),
                    *([f"Groups of the file that are not used: {unused}."] if unused else []),
                ],
            ),
            Section("Draft", [Listing(DRAFT, draft)]),
        ],
    )


def _layer_table(layer: DesignLayer) -> HtmlTable:
    one = layer.stratum
    rows: list[list[str | float]] = [
        [
            key,
            f"{found.value:.3g}" if found.value < 1e3 else f"{found.value:.0f}",
            _UNITS.get(key, ""),
            found.origin,
        ]
        for key, found in _values(layer).items()
    ]
    title = f"{layer.name}, {one.top:g} to {one.base:g} m: {layer.model}"
    return HtmlTable(title, ["Key", "Value", "Unit", "Origin"], rows, caption=one.description[:400])
