"""`clayfem check`."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, warn

if TYPE_CHECKING:
    from clayfem.fem.mesh.mesh import Mesh


def add_to(commands: shared.Commands) -> None:
    job = "read and mesh an input file, or a mesh alone, and summarize it"
    parser = shared.add_command(commands, "check", job, execute)
    shared.add_input_file(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="draw the regions and boundaries there"
    )


def execute(options: Namespace) -> None:
    from clayfem.api.cases import prepare_case
    from clayfem.api.description import describe
    from clayfem.api.mesh_survey import is_mesh, mesh_alone, mesh_of_refused
    from clayfem.core.errors import InputError

    if is_mesh(options.file):
        _show_mesh(mesh_alone(options.file), options.output, options.file.name)
        return
    overrides = shared.overrides_of(options)
    try:
        with compile_notice():
            case = prepare_case(options.file, overrides)
    except InputError as error:
        # The names that would mend the file are in the mesh.
        if mesh := mesh_of_refused(options.file, overrides):
            _show_mesh(mesh, options.output, options.file.name, fault=str(error))
        raise
    title = case.file.title or options.file.name
    print(f"{title}\n")
    _print_tables(describe(case))
    _show_mesh(case.problem.mesh, options.output, title, case.warnings)
    warn(case.warnings)
    print(f"{options.file} is ready to run.")


def _show_mesh(
    mesh: "Mesh",
    output: Path | None,
    title: str,
    warnings: Sequence[str] = (),
    fault: str | None = None,
) -> None:
    from clayfem.api.mesh_survey import PICTURE, survey, write_survey

    _print_tables(survey(mesh))
    if output:
        write_survey(mesh, output, title, warnings, fault)
    print(f"They are drawn in {output / PICTURE}" if output else "To draw them, add -o DIR.")


def _print_tables(tables: Mapping[str, Sequence[Sequence[str]]]) -> None:
    for heading, rows in tables.items():
        print(heading)
        print_table(rows or [["none"]])
        print()
