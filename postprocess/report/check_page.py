"""The page that shows a problem before it is run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from clayfem.fem.discretization import Discretization
from clayfem.fem.problem import Problem
from clayfem.postprocess.charts.chart import Chart, Label
from clayfem.postprocess.files.record import HandCheck, RunRecord, Setup
from clayfem.postprocess.hand_check.pressures import planned_values
from clayfem.postprocess.page import Block, Section
from clayfem.postprocess.quantities.ground import ground_of
from clayfem.postprocess.report.drawing import stage_charts
from clayfem.postprocess.report.hand_section import hand_blocks
from clayfem.postprocess.report.run_page import input_tables, model_blocks
from clayfem.postprocess.report.view import RunView
from clayfem.postprocess.results import Results


def check_sections(
    discretization: Discretization, setup: Setup, check: HandCheck
) -> Sequence[Section]:
    """Those of a run's report that need no run."""
    problem = discretization.problem
    history = {"time_s": np.zeros(1), "stage": np.array([""])}
    for load in problem.loads:
        history[f"{load.name}.pressure_kPa"] = planned_values(problem, load)
    record = RunRecord(setup=setup, ground=ground_of(discretization), hand_check=check)
    run = RunView(Results(history, {}, record=record))
    stages = [replace(chart, caption="") for chart in stage_charts(run).values()]
    return [
        Section("Model", [_naming_pushed_plates(problem, block) for block in model_blocks(run)]),
        Section("Construction", stages),
        Section("Materials", input_tables(run, of_materials=True)),
        Section("Hand check", hand_blocks(run)),
    ]


def _naming_pushed_plates(problem: Problem, block: Block) -> Block:
    """Their pressure is not known until the run."""
    if not isinstance(block, Chart):
        return block
    pushed = {
        k for stage in problem.stages for k, one in stage.targets.items() if one.is_settlement
    }
    marks = [
        replace(mark, text=f"{name}: pushed")
        if isinstance(mark, Label) and (name := mark.text.rpartition(": ")[0]) in pushed
        else mark
        for mark in block.marks
    ]
    return replace(block, marks=marks)
