"""`clayfem sweep`."""

from argparse import Namespace

from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, progress_bar, warn


def add_to(commands: shared.Commands) -> None:
    job = "run a grid, a list or a sample of inputs"
    parser = shared.add_command(commands, "sweep", job, execute)
    shared.add_input_file(parser)
    shared.add_output(parser, "sweep")
    shared.add_workers(parser)


def execute(options: Namespace) -> None:
    from clayfem.api.outcome import completed
    from clayfem.api.studies import sweep_case
    from clayfem.inputs.build.case import read_case
    from clayfem.studies.display import percent
    from clayfem.studies.runners.workers import Workers

    output, workers = shared.output_of(options), Workers(options.workers, options.scheduler)
    with compile_notice(), progress_bar() as show:
        case = read_case(options.file, shared.overrides_of(options))
        results, report = sweep_case(case, output, workers, show)
    summary = results.summary
    print_table([[one.label, one.value, one.note] for one in report.answers()])
    for name, figures in summary["results"].items():
        if found := figures.get("sensitivity"):
            shares = (f"{one['key']} ({percent(one['share'])})" for one in found["ranking"][:3])
            print(f"{name} depends on {', '.join(shares)}.")
    earlier = f", {summary['resumed_runs']} of them earlier" if summary["resumed_runs"] else ""
    print(
        f"{summary['completed_runs']} of {summary['runs']} runs completed{earlier}, in "
        f"{summary['wall_s']:.1f} s. Results are in {output}"
    )
    warn(summary["warnings"])
    completed(results)
