"""`clayfem run` and `clayfem safety`."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, progress_bar, warn
from clayfem.postprocess.scales import KILOPASCAL, length_text, moment_text, rounded

if TYPE_CHECKING:
    from clayfem.fem.problem import Problem
    from clayfem.fem.state import State
    from clayfem.postprocess.results import Results


def add_to(commands: shared.Commands) -> None:
    for name, job, suffix in (
        ("run", "run an analysis", "results"),
        ("safety", "run an analysis, with the factor of safety at every stage", "safety"),
    ):
        parser = shared.add_command(commands, name, job, execute)
        parser.set_defaults(asks_safety=name == "safety")
        shared.add_input_file(parser)
        shared.add_output(parser, suffix)
        parser.add_argument(
            "--resume",
            action="store_true",
            help="continue from the checkpoint in the results folder",
        )


def execute(options: Namespace) -> None:
    from clayfem.postprocess.files.vtu import writer_is_ready

    writer_is_ready()  # pyvista loads while the solver does

    from clayfem.api.analysis import run_case, with_safety
    from clayfem.api.outcome import completed
    from clayfem.runs.resumption import case_to_run

    output = shared.output_of(options)
    with compile_notice():
        overrides = shared.overrides_of(options)
        if options.asks_safety:
            overrides = with_safety(options.file, overrides)
        case, checkpoint = case_to_run(options.file, overrides, output, options.resume)
        problem = case.problem
        warn(case.warnings)
        with progress_bar() as show:
            results = run_case(
                case, output, lambda state: show(*_progress(problem, state)), checkpoint=checkpoint
            )
    _print_closing_lines(problem, results, output)
    warn(results.summary["warnings"][len(case.warnings) :])
    completed(results)


def _progress(problem: "Problem", state: "State") -> tuple[float, str]:
    stage = problem.stages[state.stage].begun_at(state.stage_start)
    elapsed = state.time - state.stage_start
    # Steps grow with time, so most of the work is done early.
    is_known = stage.duration and not stage.until
    share = max(elapsed / stage.duration, 0.0) ** 0.25 if is_known else 0.5
    when = moment_text(state.time, problem.start)
    return (state.stage + share) / len(problem.stages), f"{stage.name}: {when}"


def _print_closing_lines(problem: "Problem", results: "Results", output: Path) -> None:
    import numpy as np

    from clayfem.postprocess.hand_check.tables import findings
    from clayfem.postprocess.quantities.safety import factor_text, mechanism_text
    from clayfem.postprocess.results import record_of

    history, summary = results.history, results.summary
    times = history["time_s"]
    rows = []
    for load in problem.loads:
        settlement, pressure = (
            history[f"{load.name}.{key}"][-1] for key in ("settlement_m", "pressure_kPa")
        )
        mean = "" if load.rigid else " on average"
        note = f"under {KILOPASCAL.text(pressure)}"
        if load.pit:
            note += f" gross, {KILOPASCAL.text(history[f'{load.name}.net_pressure_kPa'][-1])} net"
        if late := summary["late_loads"].get(load.name):
            note += (
                f", since it came on at {moment_text(late['applied_s'], problem.start)}; "
                f"{length_text(settlement)} since the start"
            )
            settlement = late["settlement_since_m"]
        rows.append([load.name, f"settles {length_text(settlement)}{mean}", note])
        if load.slab:
            found = summary["foundations"][load.name]
            note = (
                f"moment up to {rounded(found['moment_kNm_per_m'])} kNm/m, and shear "
                f"{rounded(abs(found['shear_kN_per_m']))} kN/m"
            )
            differential = length_text(history[f"{load.name}.differential_m"][-1])
            rows.append(["", f"centre less edge {differential}", note])
    for name, found in summary["geotextiles"].items():
        note = f"{100 * found['share_of_strength']:.0f} % of its strength"
        rows.append([name, f"takes up to {rounded(found['tension_kN_per_m'])} kN/m", note])
    for name, found in summary["fills"].items() if problem.large_strain else ():
        volume = f"{rounded(found['volume_m3'])} m3" + "/m" * (not problem.axisymmetric)
        rows.append([name, f"took {volume}", f"up to {length_text(found['thickness_m'])} thick"])
    for probe in problem.probes:
        excess = history[f"{probe.name}.excess_pore_pressure_kPa"].round(2)
        if np.isnan(excess[-1]):
            rows.append([probe.name, "is in ground that is not there", ""])
            continue
        peak = np.nanargmax(abs(excess))
        note = f"excess pore pressure {KILOPASCAL.text(excess[-1])}"
        if excess[peak] != excess[-1]:
            when = moment_text(times[peak], problem.start)
            note += f", after a peak of {KILOPASCAL.text(excess[peak])} at {when}"
        settlement = history[f"{probe.name}.settlement_m"][-1]
        rows.append([probe.name, f"settles {length_text(settlement)}", note])
    ending = "At" if summary["status"] == "completed" else "Stopped early, at"
    print(f"{ending} {moment_text(times[-1], problem.start)}{':' if rows else '.'}")
    print_table(rows)
    if check := record_of(results).hand_check:
        print(*findings(check), sep="\n")
    if checks := record_of(results).safety:
        print("Factor of safety:")
        print_table([[x.stage, x.moment, factor_text(x), mechanism_text(x)] for x in checks])
    print(
        f"{summary['steps']} steps with {summary['unknowns']:,} unknowns in "
        f"{summary['wall_s']:.1f} s. Forces balance to {summary['force_balance']:.0e}, "
        f"water to {summary['water_balance']:.0e}."
    )
    report = output / "report.html"
    print(f"Results are in {output}" + f". Open {report}" * report.exists())
