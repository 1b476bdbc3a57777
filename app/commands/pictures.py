"""`clayfem report` and `clayfem figure`."""

from argparse import Namespace
from pathlib import Path

from clayfem.commands import options as shared
from clayfem.commands.terminal import warn


def add_to(commands: shared.Commands) -> None:
    job = "make a run's report again, or compare several runs"
    parser = shared.add_command(commands, "report", job, _report)
    shared.add_results(parser, "the run's own; for several, overlay", several=True)

    job = "save the report's figures as PNG, SVG or PDF"
    parser = shared.add_command(commands, "figure", job, _figure)
    shared.add_results(parser, "figures", several=True)
    parser.add_argument("--list", action="store_true", help="only list the figures' names")
    parser.add_argument(
        "--name", action="append", default=[], help="a figure to save; by default, all"
    )
    parser.add_argument("--format", type=str.lower, choices=("png", "svg", "pdf"), default="png")
    parser.add_argument(
        "--time",
        action="append",
        default=[],
        help='a time for profiles and contours, as in "3 h", or a date',
    )


def _report(options: Namespace) -> None:
    from clayfem.api.pictures import report

    output = options.output or (Path("overlay") if len(options.runs) > 1 else None)
    print(f"Wrote {report(options.runs, output)}")


def _figure(options: Namespace) -> None:
    from clayfem.api.pictures import figures, picture_folder
    from clayfem.core.errors import InputError
    from clayfem.core.parameters import suggestion
    from clayfem.postprocess.charts.figure import save_figure
    from clayfem.postprocess.files.folder import file_name

    known = figures(options.runs, options.time)
    if options.list:
        print(*known, sep="\n")
        return
    files: dict[str, str] = {}
    for name in dict.fromkeys(options.name or known):
        if name not in known:
            raise InputError(f'--name: no figure is named "{name}". {suggestion(name, known)}')
        # Two probes' names may differ only in what a file's name cannot hold.
        stem = file_name(name)
        is_taken = any(other.lower() == f"{stem}.{options.format}".lower() for other in files)
        files[f"{stem}{f'-{len(files)}' * is_taken}.{options.format}"] = name
    output, cautions = options.output or Path("figures"), []
    with picture_folder(output, list(files), options.runs) as folder:
        for file, name in files.items():
            with folder.writing(file) as path:
                cautions += save_figure(known[name], path, options.format, dpi=300)
    warn(dict.fromkeys(cautions))
    written = output / next(iter(files)) if len(files) == 1 else f"{len(files)} figures in {output}"
    print(f"Wrote {written}")
