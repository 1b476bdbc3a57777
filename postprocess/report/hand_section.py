"""The hand check in a report."""

import numpy as np

from clayfem.postprocess.charts.chart import INK, Axis, Chart, Line
from clayfem.postprocess.files.record import HandCheck
from clayfem.postprocess.hand_check import tables
from clayfem.postprocess.page import Answer, Block, HtmlTable
from clayfem.postprocess.report.view import RunView


def hand_answers(run: RunView) -> list[Answer]:
    if (check := run.record.hand_check) is None:
        return []
    if check.reason:
        return [Answer("Oedometer method", "does not apply", check.reason.rstrip("."))]
    text, found = run.units.settlement.text, tables.hand_summary(check)
    word = "heave" if found["settlement_m"] < 0 else "settlement"
    note = f"final {word} by hand, at r = {run.units.length.text(found['r_m'])}"
    if check.plate:
        note += f"; {text(abs(check.plate.settlement_m))} for a rigid plate"
    note += f"; creep adds {text(found['creep_m'])}" * bool(found["creep_m"])
    if check.computed and abs(flow := check.computed.sideways_flow_m) > 0.01 * abs(
        found["computed_m"]
    ):
        note += f"; it leaves out the computed sideways flow of {text(flow)}"
    return [Answer("Oedometer method", text(abs(found["settlement_m"])), note)]


def hand_blocks(run: RunView) -> list[Block]:
    if (check := run.record.hand_check) is None:
        return []
    blocks: list[Block] = [" ".join(tables.findings(check))]
    if check.sublayers:
        header, *rows = tables.sublayer_rows(check)
        rows = [[name.replace(" ", "\N{NO-BREAK SPACE}"), *rest] for name, *rest in rows]
        caption = " ".join(tables.method(check))
        blocks.append(HtmlTable("The oedometer method", header, rows, caption=caption))
    if check.strengths:
        header, *rows = tables.strength_rows(check)
        table = HtmlTable(
            "Undrained strength", header, rows, caption=tables.STRENGTH_NOTE, wide=False
        )
        blocks += [_strength_chart(run, check), table]
    return blocks


def _strength_chart(run: RunView, check: HandCheck) -> Chart:
    names = [one.layer for one in check.strengths]
    gaps = [index for index in range(1, len(names)) if names[index] != names[index - 1]]
    keys = "z_m", "given_kPa", "compression_kPa", "simple_shear_kPa", "extension_kPa"
    rows = np.array([[getattr(one, key) for key in keys] for one in check.strengths], float)
    z, given, *strengths = np.insert(rows, gaps, np.nan, axis=0).T
    units = run.units
    marks = [
        Line(name, values / units.stress.size, z / units.length.size, marker="circle")
        for name, values in zip(
            ("compression", "simple shear", "extension"), strengths, strict=True
        )
    ]
    if not np.isnan(given).all():
        points = given / units.stress.size, z / units.length.size
        marks.append(Line("given su", *points, colour=INK, style="none", marker="ring"))
    strength = Axis("Undrained strength", units.stress.unit, includes_zero=True)
    return Chart("Undrained strength at rest", strength, run.z_axis(), marks)
