"""`clayfem fit`."""

from argparse import Namespace

from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, progress_bar, warn


def add_to(commands: shared.Commands) -> None:
    job = "fit inputs to monitoring readings, and forecast the settlement"
    parser = shared.add_command(commands, "fit", job, execute)
    shared.add_input_file(parser)
    shared.add_output(parser, "fit")
    shared.add_workers(parser)


def execute(options: Namespace) -> None:
    from clayfem.api.outcome import completed
    from clayfem.api.studies import fit_case
    from clayfem.inputs.build.case import read_case
    from clayfem.studies.runners.workers import Workers

    output, workers = shared.output_of(options), Workers(options.workers, options.scheduler)
    with compile_notice(), progress_bar() as show:
        case = read_case(options.file, shared.overrides_of(options))
        results, report = fit_case(case, output, workers, show)
    summary = results.summary
    if report:
        tables = [report.parameter_table()]
        if summary["forecast"]:
            print("The forecast, with 90 % ranges:")
            print_table([[one.label, one.value, one.note] for one in report.answers()])
            print()
            tables.append(report.comparison_table())
        for table in tables:
            print_table([table.header, *([str(cell) for cell in row] for row in table.rows)])
            print()
        for name, gauge in summary["measured"].items():
            if count := gauge["kept_back"]:
                print(f"{name}: {gauge['kept_back_in_band']} of {count} kept back are in the band.")
        print(f"{summary['runs']} runs in {summary['wall_s']:.1f} s. Results are in {output}")
    warn(summary["warnings"])
    completed(results)
