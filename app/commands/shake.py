"""`clayfem shake`."""

from argparse import Namespace

from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, warn


def add_to(commands: shared.Commands) -> None:
    job = "compute site response, or back-calculate soil curves"
    parser = shared.add_command(commands, "shake", job, execute)
    shared.add_input_file(parser)
    shared.add_output(parser)


def execute(options: Namespace) -> None:
    from clayfem.api.outcome import completed
    from clayfem.api.shaking import consolidate
    from clayfem.shaking.readers.case import read_shaking
    from clayfem.shaking.reports.digest import digests
    from clayfem.shaking.study import shake_case

    output = shared.output_of(options)
    with compile_notice():
        case = read_shaking(options.file, shared.overrides_of(options))
        results = shake_case(case, output, consolidate)
    summary = results.summary
    if "points" in summary:
        print(f"{summary['tests']} tests give {summary['sound_points']} sound points.")
    for title, header, rows in digests(summary).values():
        print(f"{title}:")
        print_table([header, *rows])
    print(f"Results are in {output}")
    warn(summary["warnings"])
    completed(results)
