"""Every figure of a report by name, for papers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from clayfem.core.parameters import suggestion
from clayfem.postprocess.charts.chart import Chart
from clayfem.postprocess.charts.figure import chart_figure
from clayfem.postprocess.report import overlay
from clayfem.postprocess.report.drawing import (
    deformed_charts,
    initial_stress_chart,
    model_chart,
    stage_charts,
)
from clayfem.postprocess.report.profiles import moments, profile_charts
from clayfem.postprocess.report.record_charts import record_charts
from clayfem.postprocess.report.safety import safety_charts
from clayfem.postprocess.report.shading.contour_figure import contour_figure
from clayfem.postprocess.report.shading.contours import QUANTITIES, Contours
from clayfem.postprocess.report.stress_paths import stress_path_charts
from clayfem.postprocess.report.structures import structure_charts
from clayfem.postprocess.report.time_charts import load_settlement, time_charts, time_scales
from clayfem.postprocess.report.view import RunView

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Figures(Mapping[str, "Figure"]):
    """Matplotlib figures by name. Each is drawn anew when it is asked for."""

    def __init__(self, runs: overlay.Runs, times: Sequence[float] = ()) -> None:
        run, *others = runs.values()
        charts = _overlaid_charts(runs, times) if others else _charts(run, times)
        self._makers: dict[str, Callable[[], Figure]] = {
            name: partial(chart_figure, chart) for name, chart in charts.items()
        }
        if run.frames and not others:
            contours, shown = Contours(run, run.frames), moments(run, times, count=1)
            for number, moment in enumerate(shown, 1):
                for quantity in QUANTITIES:
                    name = f"contours-{quantity}" + f"-{number}" * (len(shown) > 1)
                    self._makers[name] = partial(contour_figure, contours, quantity, moment)

    def __getitem__(self, name: str) -> "Figure":
        if name not in self._makers:
            raise KeyError(f'no figure is named "{name}". {suggestion(name, self._makers)}')
        return self._makers[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __repr__(self) -> str:
        return f"<Figures: {', '.join(self)}>"


def history_figure(run: RunView) -> "Figure":
    """Settlement and pore pressure against time, as one picture."""
    charts = time_charts(run, time_scales([run])[0])
    shown = [charts[name] for name in ("settlement", "pore-pressure") if name in charts]
    titles = [run.record.setup.title, ""]
    return chart_figure(
        *(replace(c, title=t, wide=False, height=0.55) for c, t in zip(shown, titles, strict=False))
        if shown
        else [model_chart(run)]
    )


def _charts(run: RunView, times: Sequence[float]) -> dict[str, Chart]:
    charts = {"model": model_chart(run), "initial-stresses": initial_stress_chart(run)}
    charts |= stage_charts(run) | deformed_charts(run) | safety_charts(run)
    for scale in sorted(time_scales([run])):
        for name, chart in time_charts(run, scale).items():
            charts[f"{name}-{scale}"] = replace(chart, wide=False, height=0.68)
    shown = moments(run, times)
    profiles = profile_charts(run, shown) | structure_charts(run, shown)
    return charts | profiles | load_settlement(run) | record_charts(run) | stress_path_charts(run)


def _overlaid_charts(runs: overlay.Runs, times: Sequence[float]) -> dict[str, Chart]:
    charts = {
        f"{name}-{scale}": chart
        for scale in sorted(time_scales([*runs.values()]))
        for name, chart in overlay.overlaid_in_time(runs, scale).items()
    }
    charts |= overlay.overlaid_records(runs)
    return charts | overlay.overlaid_profiles(runs, times) | overlay.overlaid_paths(runs)
