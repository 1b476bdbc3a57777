"""`clayfem check`."""

import textwrap
from argparse import Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, warn

if TYPE_CHECKING:
    from clayfem.fem.mesh.mesh import Mesh
    from clayfem.inputs.build.case import Case
    from clayfem.postprocess.files.record import HandCheck
    from clayfem.postprocess.page import Page


def add_to(commands: shared.Commands) -> None:
    job = "read and mesh an input file, or a mesh alone, and summarize it"
    parser = shared.add_command(commands, "check", job, execute)
    shared.add_input_file(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="draw the section and its mesh there"
    )


def execute(options: Namespace) -> None:
    from clayfem.api.mesh_survey import is_mesh, mesh_alone, mesh_of_refused
    from clayfem.core.errors import InputError
    from clayfem.postprocess.hand_check.comparison import before_run, hand_warnings
    from clayfem.postprocess.hand_check.tables import hand_summary
    from clayfem.postprocess.page import Page
    from clayfem.runs.cases import prepare_case
    from clayfem.runs.description import describe

    if is_mesh(options.file):
        _show_mesh(mesh_alone(options.file), options.output, Page(options.file.name))
        return
    overrides = shared.overrides_of(options)
    try:
        with compile_notice():
            case = prepare_case(options.file, overrides)
    except InputError as error:
        # The names that would mend the file are in the mesh.
        if mesh := mesh_of_refused(options.file, overrides):
            _show_mesh(mesh, options.output, Page(options.file.name, stopped=str(error)))
        raise
    title = case.file.title or options.file.name
    print(f"{title}\n")
    _print_tables(describe(case))
    check = before_run(case.discretization)
    _print_hand_check(check)
    warnings = [*case.warnings, *hand_warnings(case.problem, check)]
    page = _page(case, title, check, warnings) if options.output else Page(title)
    _show_mesh(case.problem.mesh, options.output, page, {"hand_check": hand_summary(check)})
    warn(warnings)
    print(f"{options.file} is ready to run.")


def _print_hand_check(check: "HandCheck") -> None:
    from clayfem.postprocess.hand_check import tables

    if check.strengths:
        print("Undrained strength")
        print_table(tables.strength_rows(check))
        _print_lines([tables.STRENGTH_NOTE])
    print("Hand check")
    if check.sublayers:
        print_table(tables.sublayer_rows(check))
    _print_lines([*tables.method(check) * bool(check.sublayers), *tables.findings(check)])


def _print_lines(lines: Sequence[str]) -> None:
    for line in lines:
        print(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="  "))
    print()


def _show_mesh(
    mesh: "Mesh", output: Path | None, page: "Page", findings: Mapping[str, object] | None = None
) -> None:
    from clayfem.api.mesh_survey import PICTURE, survey, write_survey

    _print_tables(survey(mesh))
    if output:
        path = write_survey(mesh, output, page, findings or {})
        print(f"They are drawn in {output / PICTURE}, and the whole check is in {path}")
    else:
        print("To draw them, add -o DIR.")


def _page(case: "Case", title: str, check: "HandCheck", warnings: Sequence[str]) -> "Page":
    from clayfem.postprocess.page import Page
    from clayfem.postprocess.report.check_page import check_sections
    from clayfem.runs.setup import setup_of

    sections = check_sections(case.discretization, setup_of(case), check)
    subtitle = "The problem as clayfem reads it. It has not been run."
    return Page(title, subtitle=subtitle, warnings=warnings, sections=sections)


def _print_tables(tables: Mapping[str, Sequence[Sequence[str]]]) -> None:
    for heading, rows in tables.items():
        print(heading)
        print_table(rows or [["none"]])
        print()
