"""`clayfem lab` and `clayfem site`."""

from argparse import ArgumentParser, Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import clayfem
from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, warn
from clayfem.lab.readers.options import OPTIONS, Option

# Each method's job, and how many files it takes.
_METHODS = {
    "oedometer": ("find compression indices, the yield stress, cv and creep", 1),
    "disturbance": ("correct a disturbed sample's curve; without a file, predict one", "?"),
    "simple-shear": ("reduce a constant-volume simple shear test", 1),
    "bender": ("find the shear wave's velocity and G from bender element traces", "+"),
    "anisotropy": ("make a cross-anisotropic material from moduli by direction", "?"),
    "plasticity": ("estimate G0, damping and clay parameters from the plasticity index", 0),
    "triaxial": ("find M and the strength exponent from strengths at several OCRs", 1),
}
_HOLES_SHOWN = 5


def add_to(commands: shared.Commands) -> None:
    job = "turn laboratory readings into soil parameters"
    methods = shared.add_command(commands, "lab", job, execute).add_subparsers(
        title="methods", metavar="METHOD", required=True
    )
    for method, (job, count) in _METHODS.items():
        parser = shared.add_command(methods, method, job, execute)
        parser.epilog = 'A bare number is in m, s, kN and kPa. Or give a unit: "20 mm".'
        parser.set_defaults(method=method, file=None)
        if count:
            nargs = count if isinstance(count, str) else None
            parser.add_argument("file", nargs=nargs, metavar="FILE", help="text or xlsx readings")
        shared.add_output(parser, "parameters")
        for option in OPTIONS[method]:
            _add_option(parser, option)
    job = "draft an input file from a site investigation in AGS4"
    parser = shared.add_command(commands, "site", job, execute_site)
    parser.add_argument("file", type=Path, metavar="FILE", help="the AGS4 file")
    parser.add_argument("--hole", metavar="NAME", help="the hole to draft (the best tested)")
    parser.add_argument("--list", action="store_true", help="only list the holes and their tests")
    shared.add_output(parser, "draft")


def execute(options: Namespace) -> None:
    method, given = options.method, {}
    for option in OPTIONS[method]:
        value = getattr(options, option.name)
        given[option.name] = dict(map(_pair, value)) if value and option.kind == "roles" else value
    first = options.file[0] if isinstance(options.file, list) else options.file
    output = options.output or Path(
        f"{Path(first).stem if first else method}-{options.output_suffix}"
    )
    function = getattr(clayfem, f"lab_{method.replace('-', '_')}")
    with compile_notice() if method == "oedometer" else nullcontext():
        results = function(*[options.file] * bool(first), output=output, **given)
    print(results.summary["title"])
    print_table(results.summary["headlines"])
    warn(results.summary["warnings"])
    material = ", and the material is in material.toml there" * bool(results.summary["material"])
    print(f"Check the construction in {output / 'report.html'}{material}")


def execute_site(options: Namespace) -> None:
    from clayfem.lab.site.draft import DRAFT
    from clayfem.lab.site.report import HOLE_HEADER
    from clayfem.postprocess.page import cell_text

    output = None if options.list else shared.output_of(options)
    summary = clayfem.site(options.file, output, hole=options.hole).summary
    holes = [[*map(cell_text, row.values())] for row in summary["holes"]]
    shown = holes if output is None else holes[:_HOLES_SHOWN]
    print_table([HOLE_HEADER, *shown])
    if output is None:
        warn(summary["not_read"])
        return
    if len(shown) < len(holes):
        print(f"  and {len(holes) - len(shown)} more: --list shows all, and --hole chooses one.")
    water = summary["water_depth"]
    print(f"{summary['title']}, with water at {water['value']:g} m ({water['source']})")
    print_table([["Layer", "Depth (m)", "Stiffness"], *map(_layer_row, summary["layers"])])
    warn(summary["warnings"])
    print(f"Review {output / 'report.html'}, then put your own load in {output / DRAFT}")


def _layer_row(layer: dict[str, Any]) -> list[str]:
    key = "Cc" if "Cc" in layer["values"] else "young"
    found = layer["values"][key]
    value = float(f"{found['value']:.3g}")
    stiffness = f"{key} = {value:g} {found['unit']}".strip()
    depths = f"{layer['top_m']:g} to {layer['base_m']:g}"
    return [layer["name"], depths, f"{stiffness}, {found['source']}"]


def _add_option(parser: ArgumentParser, option: Option) -> None:
    flag, text = option.flag, option.help
    match option.kind:
        case "flag":
            parser.add_argument(flag, action="store_true", help=text)
        case "roles":
            parser.add_argument(flag, action="append", metavar="ROLE=TEXT", help=text)
        case "pair":
            parser.add_argument(flag, nargs=2, metavar=("FROM", "TO"), help=text)
        case "numbers":
            parser.add_argument(flag, nargs="+", metavar="VALUE", help=text)
        case _:
            name = "|".join(option.choices) or option.kind.upper().replace("NUMBER", "VALUE")
            parser.add_argument(flag, metavar=name, help=text)


def _pair(text: str) -> tuple[str, str]:
    role, equals, value = text.partition("=")
    if not equals:
        raise clayfem.InputError(f'"{text}" names no role. Write it as in stress={text}.')
    return role, value
