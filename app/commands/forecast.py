"""`clayfem forecast`."""

from argparse import Namespace
from pathlib import Path

import clayfem
from clayfem.commands import options as shared
from clayfem.commands.terminal import compile_notice, print_table, progress_bar, warn

MOST_ROWS = 20


def add_to(commands: shared.Commands) -> None:
    job = "forecast settlement plates from their readings alone"
    parser = shared.add_command(commands, "forecast", job, execute)
    add = parser.add_argument
    add("file", type=Path, metavar="TABLE", help="times, settlements and thicknesses of fill")
    shared.add_output(parser, "forecast")
    add("--cutoff", metavar="TIME", help='use no reading after this date or time ("200 days")')
    add("--target", default="90 %", metavar="VALUE", help="a degree or a settlement (90 %%)")
    add("--until", metavar="TIME", help="the end of the settlement to come (30 years)")
    for flag, text in (
        ("--column", "the heading or number of the time, settlement, fill or plate"),
        ("--unit", "the unit of the time, settlement or fill"),
    ):
        add(flag, action="append", default=[], metavar="ROLE=TEXT", help=text)
    orders = ("day-first", "month-first", "year-first")
    add("--date-order", choices=orders, help="for dates such as 01/02/2024")


def execute(options: Namespace) -> None:
    from clayfem.api.forecast import forecast_study
    from clayfem.api.outcome import completed
    from clayfem.inputs.gauges.plates import read_plates
    from clayfem.studies.forecast.study import ForecastStudy

    output, roles = shared.output_of(options), map(_by_role, (options.column, options.unit))
    table = read_plates(options.file, options.cutoff, next(roles), next(roles), options.date_order)
    study = ForecastStudy(table, options.target, options.until)
    with compile_notice(), progress_bar() as show:
        results, report = forecast_study(study, output, show)
    summary = results.summary
    if answers := [[one.label, one.value, one.note] for one in report.answers()]:
        plates = summary["plates"]
        shown = report.ranking() if len(plates) > 1 else report.comparison(plates[0])
        print("The forecast, with 90 % ranges:")
        print_table(answers)
        print()
        print_table([shown.header, *([*map(str, row)] for row in shown.rows[:MOST_ROWS])])
        if len(plates) > MOST_ROWS:
            print(f"  and {len(plates) - MOST_ROWS} more")
        print()
    print(f"{report.columns()}\nResults are in {output}")
    warn(text for text in summary["warnings"] if text not in (summary["reason"] or ""))
    completed(results)


def _by_role(texts: list[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    for role, equals, _ in pairs:
        if not equals:
            raise clayfem.InputError(f'"{role}" names no role. Write it as in settlement={role}.')
    return {role.strip(): value.strip() for role, _, value in pairs}
