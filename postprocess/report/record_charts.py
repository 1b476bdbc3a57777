"""The computed curve over a loading test's record, or over the readings along a line."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.core.gauges import LoadAxis, SurveyLine
from clayfem.postprocess.charts.chart import GREY, INK, Axis, Chart, Line, Mark
from clayfem.postprocess.files.record import Match
from clayfem.postprocess.report.time_charts import LOAD, QUANTITIES, SETTLEMENT
from clayfem.postprocess.report.view import RunView, thinned
from clayfem.postprocess.scales import Scale, length_scale, time_text

COMPUTED, MEASURED = "computed", "measured"


class Overlay(NamedTuple):
    name: str
    place: LoadAxis | SurveyLine
    values: Floats  # the readings, counted as the computed values are
    match: Match
    scale_of: Callable[[str], Scale]  # of a column of the history

    def chart(self) -> Chart:
        if isinstance(self.place, LoadAxis):
            return self._test_chart(self.place)
        return self._line_chart(self.place)

    def _test_chart(self, axis: LoadAxis) -> Chart:
        columns = [axis.column, axis.reads]
        sizes = [self.scale_of(column).size for column in columns]
        curve = np.reshape(self.match.curve, (-1, 2)) / sizes
        read = np.column_stack([axis.values, self.values]) / sizes
        if axis.pressures:  # The load goes across, whichever is held against the other.
            columns, curve, read = columns[::-1], curve[:, ::-1], read[:, ::-1]
        caption = "Each branch of the record is compared with the same branch of the run."
        if self.match.in_holds:
            caption += (
                " Where the run holds its load, only the last reading is, with the hold's end."
            )
        x, y = (self._axis(column, is_upright=bool(n)) for n, column in enumerate(columns))
        marks = [Line(COMPUTED, *curve[thinned(*curve.T)].T, colour=0), *self._readings(read)]
        return Chart(self.name, x, y, marks, caption=caption)

    def _line_chart(self, line: SurveyLine) -> Chart:
        points, size = np.array(line.points), self.scale_of(line.quantity).size
        is_upright = bool(np.ptp(points, axis=0).argmax())
        scale = length_scale(np.abs(points).max())
        along = points[:, int(is_upright)] / scale.size
        pair = slice(None, None, -1 if is_upright else 1)
        curve = np.column_stack([along, np.array(self.match.computed) / size])[
            along.argsort(), pair
        ]
        read = np.column_stack([along, self.values / size])[:, pair]
        position = Axis("Level z" if is_upright else "Distance r", scale.unit)
        x, y = [position, self._axis(line.quantity, is_upright=not is_upright)][pair]
        since, at = (
            f'the end of "{one}"'
            if isinstance(one, str)
            else time_text(one)
            if one
            else "the start"
            for one in (line.since, line.at)
        )
        marks = [Line(COMPUTED, *curve.T, colour=0), *self._readings(read)]
        return Chart(self.name, x, y, marks, caption=f"The movement from {since} to {at}.")

    def _axis(self, column: str, *, is_upright: bool) -> Axis:
        quantity = column.rpartition(".")[2]
        label = "Pressure" if quantity == LOAD else QUANTITIES[quantity][1]
        is_down = is_upright and quantity == SETTLEMENT
        return Axis(label, self.scale_of(column).unit, reversed=is_down, includes_zero=True)

    def _readings(self, points: Floats) -> Sequence[Mark]:
        def dots(name: str, chosen: Mask, colour: str) -> Line:
            x, y = points[chosen][thinned(*points[chosen].T)].T
            return Line(name, x, y, colour=colour, style="none", marker="ring")

        used = np.array(self.match.compared)
        kinds = (("not compared", ~used, GREY), (MEASURED, used, INK))
        return [dots(*kind) for kind in kinds if kind[1].any()]


def record_charts(run: RunView) -> dict[str, Chart]:
    charts = {}
    for readings in run.record.setup.untimed:
        if match := run.record.matches.get(readings.name):
            datum = np.nan_to_num(match.computed[0]) * readings.from_first
            values, scale_of = np.array(readings.values) + datum, run.units.of_column
            overlay = Overlay(readings.name, readings.place, values, match, scale_of)
            charts[f"measured-{readings.name}"] = overlay.chart()
    return charts
