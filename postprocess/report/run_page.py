"""The report of one run."""

from clayfem.postprocess.page import Block, HtmlTable, Listing, Page, Section, Stack, Tabs
from clayfem.postprocess.report import findings
from clayfem.postprocess.report.drawing import (
    deformed_charts,
    initial_stress_chart,
    model_chart,
    stage_charts,
)
from clayfem.postprocess.report.hand_section import hand_answers, hand_blocks
from clayfem.postprocess.report.profiles import moments, profile_charts
from clayfem.postprocess.report.record_charts import record_charts
from clayfem.postprocess.report.safety import safety_answers, safety_blocks
from clayfem.postprocess.report.shading.contour_html import SCRIPT, contour_block
from clayfem.postprocess.report.specification import slope_answers, to_come_blocks
from clayfem.postprocess.report.stress_paths import stress_path_charts
from clayfem.postprocess.report.structures import structure_answers, structure_charts
from clayfem.postprocess.report.time_charts import load_settlement, time_charts, time_scales
from clayfem.postprocess.report.view import RunView

SCALE_NAMES = {"linear": "Linear time", "root": "Root time", "log": "Log time"}
_MOVED = " Strains are large: probes and profiles follow the ground, and keep their drawn r and z."
_NO_FIELDS = "This run kept no fields, so it has no profiles or contours. Set output.fields = true."


def run_page(run: RunView) -> Page:
    setup = run.record.setup
    answers, gauges = findings.answers(run), findings.gauge_rows(run)
    table = HtmlTable("", findings.GAUGE_HEADER, gauges, caption=findings.GAUGE_CAPTION)
    shown = moments(run)
    profiles: list[Block] = [*profile_charts(run, shown).values()] or [_NO_FIELDS]
    geometry = "Axisymmetric" if run.ground.axisymmetric else "Plane-strain"
    return Page(
        setup.title or "Consolidation analysis",
        subtitle=f"{geometry} consolidation analysis by Biot finite elements. "
        "Settlement and compression are positive." + _MOVED * run.ground.large_strain,
        stopped=run.summary["reason"],
        answers=[
            *safety_answers(run),
            *answers[:1],
            *hand_answers(run),
            *answers[1:2],
            *slope_answers(run),
            *answers[2:],
            *structure_answers(run),
        ],
        warnings=run.summary["warnings"],
        sections=[
            Section("Model", model_blocks(run)),
            Section("Construction", [*stage_charts(run).values()]),
            Section(
                "Deformed section", [*deformed_charts(run).values(), *findings.fill_tables(run)]
            ),
            Section("Materials", [*input_tables(run, of_materials=True)]),
            Section("Hand check", hand_blocks(run)),
            Section("Stability", safety_blocks(run)),
            Section("In time", [*_in_time(run), *to_come_blocks(run)]),
            Section(
                "Measurements",
                [table, *record_charts(run).values()] if gauges else [],
            ),
            Section("Profiles", [*profiles, *load_settlement(run).values()]),
            Section("Structures", [*structure_charts(run, shown).values()]),
            Section("Stress paths", [*stress_path_charts(run).values()]),
            Section("Contours", [contour_block(run)] if run.frames else []),
            Section(
                "Record",
                [
                    findings.solution_table(run),
                    Listing("The input file, as it was run", setup.input_text),
                ],
            ),
        ],
        scripts=[SCRIPT] if run.frames else [],
    )


def input_tables(run: RunView, *, of_materials: bool) -> list[HtmlTable]:
    return [
        HtmlTable(table.title, table.header, table.rows, wide=table.wide)
        for table in run.record.setup.tables
        if table.is_keyed == of_materials
    ]


def model_blocks(run: RunView) -> list[Block]:
    tables = input_tables(run, of_materials=False)
    small, lines = [], 0
    for table in tables:
        # As many as stand beside the chart.
        if not table.wide and (lines := lines + 2 + len(table.rows)) <= 17:
            small.append(table)
    rest = sorted((table for table in tables if table not in small), key=lambda table: table.wide)
    return [model_chart(run), initial_stress_chart(run), Stack(small), *rest]


def _in_time(run: RunView) -> list[Block]:
    views: dict[str, list[Block]] = {
        SCALE_NAMES[scale]: [*time_charts(run, scale).values()] for scale in time_scales([run])
    }
    blocks = [Tabs(views, prints_all=True)] if len(views) > 1 else next(iter(views.values()))
    if run.ground.drained_stages and run.times[-1] > 0:
        blocks = [
            *blocks,
            "A drained stage with no duration shows as a jump to the long-term state.",
        ]
    tables = [findings.end_table(run), findings.stage_table(run)]
    return [*blocks, *(table for table in tables[: 1 + (len(tables[1].rows) > 1)] if table.rows)]
