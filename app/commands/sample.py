"""`clayfem sample`."""

from argparse import Namespace
from pathlib import Path

from clayfem.commands import options as shared

LINE = "line.csv"


def add_to(commands: shared.Commands) -> None:
    job = "write a run's values along a line, at any time"
    parser = shared.add_command(commands, "sample", job, execute)
    shared.add_results(parser, "samples")
    for flag, name in (("--from", "start"), ("--to", "end")):
        parser.add_argument(
            flag,
            dest=name,
            required=True,
            metavar="R,Z",
            help=f'the line\'s {name}, as in "0,-4 cm"',
        )
    parser.add_argument(
        "--time",
        action="append",
        default=[],
        help='a time, as in "3 h", or a date; by default, the last',
    )
    parser.add_argument("--points", type=int, default=101, help="how many along the line (101)")


def execute(options: Namespace) -> None:
    import numpy as np

    from clayfem.api.pictures import amount, picture_folder, read_results, refusing, time_in
    from clayfem.core.errors import InputError
    from clayfem.postprocess.files.csv_files import columns_as_csv
    from clayfem.postprocess.quantities.history import date_cell
    from clayfem.postprocess.results import record_of

    ends = []
    for flag, text in (("--from", options.start), ("--to", options.end)):
        if text.count(",") != 1:
            raise InputError(f'{flag}: "{text}" is not a point. Write it as in {flag} "0,-4 cm".')
        ends.append([amount(part, "m") for part in text.split(",")])
    results = read_results(*options.runs)
    times = (
        [time_in(time, results) for time in options.time] or [*results.field_times[-1:]] or [0.0]
    )
    with refusing():
        lines = [results.sample(ends[0], ends[1], time, options.points) for time in times]
    columns = {"time_s": np.repeat(times, options.points).tolist()}
    if start := record_of(results).setup.start:
        columns["date"] = [date_cell(start, time) for time in columns["time_s"]]
    for name in lines[0]:
        values = np.concatenate([line[name] for line in lines])
        columns[name] = np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]
    output = options.output or Path("samples")
    with picture_folder(output, [LINE], options.runs) as folder:
        folder.write_text(LINE, columns_as_csv(columns))
    print(f"Wrote {output / LINE}")
