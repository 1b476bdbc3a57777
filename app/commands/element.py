"""`clayfem element`."""

from argparse import Namespace

from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, warn
from clayfem.postprocess.scales import rounded


def add_to(commands: shared.Commands) -> None:
    job = "simulate a laboratory test on one point of soil"
    parser = shared.add_command(commands, "element", job, execute)
    shared.add_input_file(parser)
    shared.add_output(parser)


def execute(options: Namespace) -> None:
    from clayfem.api.element_test import element

    output = shared.output_of(options)
    with compile_notice():
        results = element(options.file, output, overrides=shared.overrides_of(options))
    print("At the end of the test:")
    final = results.summary["final"]
    print_table([[key, rounded(round(value, 10), 5)] for key, value in final.items()])
    if assumed := results.summary["assumed"]:
        print("Assumed values:")
        print_table([[key, rounded(value, 3)] for key, value in assumed.items()])
    warn(results.summary["warnings"])
    print(f"Results are in {output}")
