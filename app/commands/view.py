"""`clayfem view`."""

from argparse import Namespace
from pathlib import Path

from clayfem.commands import options as shared

_QUANTITIES = ("pore-pressure", "settlement", "stress-ratio", "yield-state")


def add_to(commands: shared.Commands) -> None:
    job = "show a run as a cut-away 3D body: in a window, a picture or an animation"
    parser = shared.add_command(commands, "view", job, execute)
    shared.add_results(parser, "figures")
    kinds = parser.add_mutually_exclusive_group()
    for flag, ending in (("--picture", "png"), ("--animation", "gif")):
        words = f"save a {ending.upper()} file, with no window"
        kinds.add_argument(flag, dest="ending", action="store_const", const=ending, help=words)
    parser.add_argument("--quantity", choices=_QUANTITIES, default=_QUANTITIES[0])
    parser.add_argument("--time", help='"3 h" or a date; by default, when the quantity is greatest')


def execute(options: Namespace) -> None:
    from clayfem.api.outcome import AnalysisStoppedError
    from clayfem.api.pictures import picture_folder, read_results, refusing, time_in, views_of
    from clayfem.core.errors import InputError
    from clayfem.postprocess.results import Results, summary_head
    from clayfem.postprocess.view3d.rendering import RenderError, RenderRequest, render

    if options.ending == "gif" and options.time:
        raise InputError("--time: an animation shows all times. Remove it, or use --picture.")
    results = read_results(*options.runs)
    (run,) = views_of(results).values()
    time = time_in(options.time, results) if options.time else None
    with refusing():
        run.snapshot(time)
        for frame in run.frames:
            frame.snapshot()
    job = RenderRequest(str(options.runs[0]), options.quantity, time)
    name, output = f"3d-{options.quantity}.{options.ending}", options.output or Path("figures")
    try:
        if not options.ending:
            render(job)
            return
        with picture_folder(output, [name], options.runs) as folder, folder.writing(name) as path:
            render(job._replace(path=str(path)))
    except RenderError as error:
        stopped = Results({}, summary_head("", f"without the 3D view: {error}"))
        raise AnalysisStoppedError(stopped) from None
    print(f"Wrote {output / name}")
