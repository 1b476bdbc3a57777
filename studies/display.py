"""The units and the charts that the reports of fits and sweeps share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.inputs.build.case import Case
from clayfem.postprocess.charts.chart import Axis, Band, Chart, Line, Mark
from clayfem.postprocess.charts.time_axis import elapsed_axis
from clayfem.postprocess.report.time_charts import QUANTITIES
from clayfem.postprocess.scales import KILOPASCAL, Scale, length_scale, rounded, time_scale, unit_of
from clayfem.studies.curves import TIME


class Display:
    def __init__(self, case: Case, bands: Mapping[str, Floats]) -> None:
        """`bands` has the times, and the ends of each column's band."""
        self._chosen = {kind: Scale(*own) for kind, own in case.file.output.units.sizes().items()}
        self._bands, self.start = bands, case.file.start

    def scale(self, column: str) -> Scale:
        if column == TIME:
            return self.time(self._bands[TIME].max(initial=0.0))
        if unit_of(column) == "m":
            largest = np.abs(self._bands.get(f"{column}.high", [])).max(initial=0.0)
            return self._chosen.get("settlement") or length_scale(largest)
        unit = unit_of(column)
        return self._chosen.get("stress", KILOPASCAL) if unit == "kPa" else Scale(unit, 1.0)

    def time(self, longest: float) -> Scale:
        return self._chosen.get("time") or time_scale(longest)

    def band_chart(
        self, column: str, middle: tuple[str, Floats], end: float, marks: Sequence[Mark] = ()
    ) -> Chart:
        """The band and its middle curve up to `end`. `marks` are in this display's units."""
        scale, clock, times = self.scale(column), self.time(end), self._bands["time_s"]
        shown = slice(int(np.searchsorted(times, end)) + 1)
        x = times[shown] / clock.size
        low, high = (
            self._bands[f"{column}.{side}"][shown] / scale.size for side in ("low", "high")
        )
        place, _, quantity = column.rpartition(".")
        label = QUANTITIES[quantity][1] if quantity in QUANTITIES else quantity
        return Chart(
            f"{label}: {place}",
            elapsed_axis(clock, self.start, 0.0, end),
            Axis(label, scale.unit, reversed=quantity == "settlement_m"),
            [
                Band("90 % band", x, low, high, colour=0),
                Line(middle[0], x, middle[1][shown] / scale.size, colour=0),
                *marks,
            ],
        )


def on_log_time(chart: Chart, first: float) -> Chart:
    assert chart.x.limits is not None
    return replace(chart, x=replace(chart.x, scale="log", limits=(first, chart.x.limits[1])))


def range_text(low: float, high: float, scale: Scale) -> str:
    return f"{rounded(low / scale.size)} to {scale.text(high)}".strip()


def percent(share: float) -> str:
    return f"{100 * share:.0f} %" if share >= 0.095 or not share else f"{100 * share:.2g} %"
