"""`clayfem converge`."""

import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, warn

if TYPE_CHECKING:
    from clayfem.inputs.build.case import Case


def add_to(commands: shared.Commands) -> None:
    job = "estimate the errors from the mesh and from the time steps"
    parser = shared.add_command(commands, "converge", job, execute)
    shared.add_input_file(parser)
    shared.add_output(parser, "convergence")
    parser.add_argument(
        "--finer",
        type=int,
        metavar="N",
        help="the number of finer meshes; by default 2, 1 or 0, to suit the model's size",
    )


def execute(options: Namespace) -> None:
    from clayfem.api.convergence import study
    from clayfem.api.outcome import completed
    from clayfem.studies.convergence.report import HEADER, rows

    output, overrides = shared.output_of(options), shared.overrides_of(options)
    with compile_notice():
        convergence, results = study(options.file, output, overrides, options.finer, _announce)
    # The settlements at output.times can be very many. The report has them all.
    shown = [
        one
        for one in convergence.findings
        if one.value.time is None or (one.given is not None and one.converges is False)
    ]
    print_table([HEADER, *rows(shown)])
    print(f"Results are in {output}")
    warn(results.summary["warnings"])
    completed(results)


def _announce(case: "Case", label: str) -> None:
    print(
        f"Running: {label}, {case.discretization.free_count:,} unknowns",
        file=sys.stderr,
        flush=True,
    )
