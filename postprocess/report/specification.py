"""What a specification limits: the settlement still to come, and the slope of the trough."""

from typing import Any

from clayfem.postprocess.page import Answer, Block, HtmlTable
from clayfem.postprocess.report.view import RunView
from clayfem.postprocess.scales import rounded


def slope_answers(run: RunView) -> list[Answer]:
    found: dict[str, Any] = run.summary.get("answers") or {}
    if not (slope := found.get("steepest_slope")):
        return []
    length, r = (run.units.length.text(found[f"slope_{key}_m"]) for key in ("length", "r"))
    note = f"{rounded(100 * slope)} % over {length}, at r\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{r}"
    return [Answer("Steepest slope", f"1 in {rounded(1 / slope)}", note)]


def to_come_until(found: dict[str, Any], end: str, is_stopped: bool, creeps: bool) -> str:
    """Says up to when the settlement still to come is counted."""
    if is_stopped:
        return f"up to {end} only, when the run stopped early"
    if not found["consolidated"]:
        return f"up to {end} only: consolidation is not over then, so more will follow"
    return f"up to {end}; creep goes on after that" if creeps else "up to the end of consolidation"


def to_come_blocks(run: RunView) -> list[Block]:
    found: dict[str, Any] = run.summary.get("answers") or {}
    if len(stages := found.get("settlement_to_come", ())) < 2:
        return []
    units = run.units
    rows = [
        [
            stage["stage"],
            units.time_text(stage["time_s"]),
            *(stage[key] / units.settlement.size for key in ("settlement_m", "to_come_m")),
        ]
        for stage in stages
    ]
    end, is_stopped = units.time_text(found["to_come_until_s"]), bool(run.summary["reason"])
    caption = (
        "Of the natural ground, where it settles most. What is still to come includes the effect "
        f"of later stages, and counts {to_come_until(found, end, is_stopped, run.ground.creeps)}."
    )
    unit = units.settlement.unit
    header = ["After stage", "Time", f"So far ({unit})", f"Still to come ({unit})"]
    return [HtmlTable("Settlement still to come", header, rows, caption=caption)]
