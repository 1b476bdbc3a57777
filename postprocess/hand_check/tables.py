"""The hand check as tables and sentences, for the terminal, the report and the files."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel

from clayfem.postprocess.files.csv_files import csv_text
from clayfem.postprocess.files.record import HandCheck, Sublayer
from clayfem.postprocess.scales import length_text, rounded, time_text

HAND_CHECK = "hand-check.csv"
_HEADINGS = {
    "layer": "layer",
    "z_m": "z (m)",
    "top_m": "top (m)",
    "bottom_m": "bottom (m)",
    "initial_kPa": "s0 (kPa)",
    "yield_kPa": "sy (kPa)",
    "greatest_kPa": "smax (kPa)",
    "final_kPa": "sf (kPa)",
    "sinking_kPa": "ds (kPa)",
    "attraction_kPa": "a (kPa)",
    "compression_ratio": "CR",
    "recompression_ratio": "RR",
    "modulus_kPa": "D (kPa)",
    "settlement_m": "settlement (m)",
    "creep_m": "creep (m)",
    "compression_kPa": "compression (kPa)",
    "simple_shear_kPa": "simple shear (kPa)",
    "extension_kPa": "extension (kPa)",
    "given_kPa": "given su (kPa)",
}
STRENGTH_NOTE = (
    "The peak in an undrained test from the vertical effective stress at rest, s0, at a strain of "
    "1 % an hour. Simple shear is the nearest to a corrected field vane."
)


def hand_summary(check: HandCheck) -> dict[str, Any]:
    """`hand_check` of summary.json."""
    keys = "settlement_m", "creep_m", "creep_without_load_m", "final_load_alone_m"
    computed = check.computed
    return {
        **{key: None if check.reason else check.total(key) for key in keys},
        "r_m": check.r_m,
        "rigid_plate_m": check.plate and check.plate.settlement_m,
        "computed_m": computed and computed.settlement_m,
        "volume_loss_m": computed and computed.settlement_m - computed.sideways_flow_m,
        "sideways_flow_m": computed and computed.sideways_flow_m,
        "comparable": bool(computed and computed.consolidated),
        "reason": check.reason,
    }


def sublayers_csv(check: HandCheck) -> str:
    return csv_text([Sublayer.model_fields, *(dict(one).values() for one in check.sublayers)])


def sublayer_rows(check: HandCheck) -> list[list[str]]:
    """The headings, each sublayer and the totals, without the columns that add nothing."""
    keys = _keys(check.sublayers)
    if all(abs(one.greatest_kPa - one.final_kPa) < 1e-6 for one in check.sublayers):
        keys.remove("greatest_kPa")
    if not check.total("creep_m"):
        keys.remove("creep_m")
    totals = [
        rounded(check.total(key), 4) if key in ("settlement_m", "creep_m") else ""
        for key in keys[1:]
    ]
    return [*_rows(check.sublayers, keys, 4), ["total", *totals]]


def strength_rows(check: HandCheck) -> list[list[str]]:
    return _rows(check.strengths, _keys(check.strengths), 3)


def method(check: HandCheck) -> list[str]:
    """How to repeat the table."""
    keys = _keys(check.sublayers)
    lines = [
        "Vertical effective stresses are at each sublayer's middle: s0 at rest, and sf at the end, "
        "by Boussinesq."
    ]
    if "sinking_kPa" in keys:
        lines.append(
            "Levels are as drawn. sf includes ds: the weight of any topping up, less the buoyancy "
            "of what this settlement takes under water."
        )
    if "compression_ratio" in keys:
        most = "smax" if "smax (kPa)" in sublayer_rows(check)[0] else "sf"
        lines.append(
            f"Strain is RR log10(sf/s0), plus (CR - RR) log10({most}/sy) if the greatest stress, "
            f"{most}, passes the yield stress, sy."
            + " Add the attraction, a, to each stress."
            * ("attraction_kPa" in keys)
        )
    if "modulus_kPa" in keys:
        lines.append("With a constrained modulus D, strain is (sf - s0)/D.")
    tested = {
        one.layer: None for one in check.sublayers if not (one.compression_ratio or one.modulus_kPa)
    }
    if tested:
        lines.append(f"In {', '.join(tested)}, strain is read from the law's own oedometer curve.")
    return lines


def findings(check: HandCheck) -> list[str]:
    if check.reason:
        return [f"The oedometer method does not apply: {check.reason}"]
    found = hand_summary(check)
    settlement, creep, idle = (
        found[f"{key}_m"] for key in ("settlement", "creep", "creep_without_load")
    )
    word = "heave" if settlement < 0 else "settlement"
    lines = [
        f"The oedometer method gives a final {word} of {length_text(abs(settlement))} at "
        f"r = {check.r_m:.4g} m."
    ]
    if plate := check.plate:
        lines.append(
            f'That takes "{plate.name}" as flexible. As a rigid plate it settles '
            f"{length_text(plate.settlement_m)}: the same sum under r = {plate.r_m:.4g} m."
        )
    if settlement - found["final_load_alone_m"] > 0.01 * abs(settlement):
        lines.append(
            "It takes every stage as fully consolidated. Under the final load alone the ground "
            f"would settle {length_text(found['final_load_alone_m'])}."
        )
    if creep:
        lines.append(
            f"Creep adds {length_text(creep)} in {time_text(check.time_s)}. With no load at all, "
            f"the ground would creep {length_text(round(idle, 6))} in that time."
        )
    if computed := check.computed:
        volume, sideways = (
            length_text(round(found[f"{key}_m"], 8)) for key in ("volume_loss", "sideways_flow")
        )
        lines.append(
            f"The computed settlement there is {length_text(computed.settlement_m)}: {volume} by "
            f"loss of volume, and {sideways} by sideways flow."
            + " That ground has not finished consolidating, so the two are not compared."
            * (not computed.consolidated)
        )
    return lines


def _keys(records: Sequence[BaseModel]) -> list[str]:
    return [key for key in _HEADINGS if any(getattr(one, key, None) is not None for one in records)]


def _rows(records: Sequence[BaseModel], keys: Sequence[str], digits: int) -> list[list[str]]:
    def text(value: str | float | None) -> str:
        return rounded(round(value, 9), digits) if isinstance(value, float) else value or ""

    rows = [[text(getattr(one, key)) for key in keys] for one in records]
    return [[_HEADINGS[key] for key in keys], *rows]
