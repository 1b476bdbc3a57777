"""`clayfem fit`, `clayfem sweep` and `clayfem design`."""

from argparse import Namespace

from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, progress_bar, warn


def add_to(commands: shared.Commands) -> None:
    for name, job, execute in (
        ("fit", "fit inputs to monitoring readings, and forecast the settlement", _fit),
        ("sweep", "run a grid, a list or a sample of inputs", _sweep),
        ("design", "find the value of one input that just meets the requirements", _design),
    ):
        parser = shared.add_command(commands, name, job, execute)
        shared.add_input_file(parser)
        shared.add_output(parser, name)
        place = parser.add_mutually_exclusive_group()
        place.add_argument("--workers", type=int, metavar="N", help="use at most N cores (all)")
        place.add_argument(
            "--scheduler", metavar="ADDRESS", help="run on a Dask cluster, as in tcp://HOST:8786"
        )


def _fit(options: Namespace) -> None:
    from clayfem.api.outcome import completed
    from clayfem.api.studies import fit_case
    from clayfem.runs.cases import prepare_case
    from clayfem.studies.runners.workers import Workers

    output, workers = shared.output_of(options), Workers(options.workers, options.scheduler)
    with compile_notice(), progress_bar() as show:
        case = prepare_case(options.file, shared.overrides_of(options))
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


def _sweep(options: Namespace) -> None:
    from clayfem.api.outcome import completed
    from clayfem.api.studies import sweep_case
    from clayfem.runs.cases import prepare_case
    from clayfem.studies.display import percent
    from clayfem.studies.runners.workers import Workers

    output, workers = shared.output_of(options), Workers(options.workers, options.scheduler)
    with compile_notice(), progress_bar() as show:
        case = prepare_case(options.file, shared.overrides_of(options))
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


def _design(options: Namespace) -> None:
    from clayfem.api.design import design_case
    from clayfem.api.outcome import completed
    from clayfem.runs.cases import prepare_case
    from clayfem.studies.runners.workers import Workers

    output, workers = shared.output_of(options), Workers(options.workers, options.scheduler)
    with compile_notice(), progress_bar() as show:
        case = prepare_case(options.file, shared.overrides_of(options))
        results, report = design_case(case, output, workers, show)
    summary = results.summary
    if answers := [[one.label, one.value, one.note] for one in report.answers()]:
        print_table(answers)
    earlier = f", {summary['resumed_runs']} of them earlier," if summary["resumed_runs"] else ""
    print(f"{summary['runs']} runs{earlier} in {summary['wall_s']:.1f} s. Results are in {output}")
    warn(summary["warnings"])
    completed(results)
