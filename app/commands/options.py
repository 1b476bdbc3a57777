"""The arguments that several commands share."""

from argparse import ArgumentParser, Namespace, _SubParsersAction
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

Commands: TypeAlias = "_SubParsersAction[ArgumentParser]"


def add_command(
    commands: Commands, name: str, job: str, execute: Callable[[Namespace], None]
) -> ArgumentParser:
    parser = commands.add_parser(name, help=job, description=f"{job[0].upper()}{job[1:]}.")
    parser.set_defaults(execute=execute)
    return parser


def add_input_file(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the input file, in TOML")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="override a key, as in material.clay.kappa=0.02; with no value, remove it",
    )


def add_output(parser: ArgumentParser, suffix: str = "results") -> None:
    parser.set_defaults(output_suffix=suffix)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help=f"the results folder (FILE-{suffix})"
    )


def add_results(parser: ArgumentParser, default_output: str, *, several: bool = False) -> None:
    """For a command that works from the stored results of runs."""
    words = "; several are compared" if several else ""
    parser.add_argument(
        "runs",
        type=Path,
        nargs="+" if several else 1,
        metavar="RESULTS",
        help=f"a run's folder{words}",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="DIR",
        help=f"the folder to write to ({default_output})",
    )


def output_of(options: Namespace) -> Path:
    return options.output or Path(f"{options.file.stem}-{options.output_suffix}")


def overrides_of(options: Namespace) -> dict[str, object]:
    from clayfem.inputs.text.document import parse_override

    return dict(parse_override(text) for text in options.set)
