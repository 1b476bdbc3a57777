"""The text of the verification manual, with every figure in it measured as it is written."""

import re
import sys
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import clayfem
from clayfem.postprocess.charts.chart import Chart

from ..validation.writing import table
from . import estimates, figures, patches, rates
from .cases import CHECKS
from .checks import Check, Consolidation, MissingReferenceError

HEAD = """\
# Verification

This page holds clayfem against exact solutions and against another program, to show that it solves
its equations correctly. [Validation](validation.md) asks how well they describe real soil. One
command, run in the checkout, runs every case and writes this page and its figures. It ends with
status 1 if a case is beyond its limit. The tests assert the same limits, but for the slowest
duplicates.

```sh no-test
python -m benchmarks.verification
```

Unless a case says otherwise, it has the default mesh and the default time tolerance. Its error is
the largest difference at any step from a time factor of 0.001 on, over the peak of the exact curve.
In the figures, lines are the expected curves and rings are some of clayfem's steps. All soil
constants are assumed.

The exact solutions are derived here, and go by the names under which the problems are commonly
known. Each is a module of [benchmarks/verification/exact](../benchmarks/verification/exact) that
states its equations and imports nothing from the solver. The inputs are in the folder above it.
"""
PATCHES = (
    "A unit square is loaded on its top and its side, undrained and then drained, which gives "
    "uniform stresses and linear displacements. Steady seepage from base to top gives a linear "
    "pore pressure. The elements can hold these fields exactly, however distorted, so only "
    f"round-off may be left: the limit is {patches.LIMIT:g}."
)
RATES = (
    "Errors are taken at a time factor of 0.2, with the other source of error made negligible. In "
    "space the mesh is uniform, or for the sphere of one family. Displacement is quadratic and "
    "converges at third order in drained ground. Pore pressure is linear, which holds a coupled "
    "problem to second order. On the axis itself its error goes as h² ln(1/h), so the generated "
    "mesh is finer under the centre of a load. In time the case is Terzaghi's column with 400 "
    "elements. An order is the slope of the best straight line through the points."
)
ESTIMATES = (
    "[`clayfem converge`](converge.md) is run on each case that has an exact history. Its values "
    "are the settlements at time factors of 0.01, 0.1 and 0.5 and at the end, and the peak pore "
    "pressures. The table has the true error over the estimated one, which may be "
    f"{estimates.LIMIT:g} at most."
)


class Manual:
    def __init__(self, docs: Path, scratch: Path) -> None:
        self._docs, self._scratch = docs, scratch
        self._overview: list[list[str]] = []
        self.failures: list[str] = []

    def text(self) -> str:
        parts = [part for check in CHECKS for part in self._check(check)]
        parts += [*self._patches(), *self._rates(), *self._estimates()]
        overview = table(("case", "error", "limit"), self._overview)
        return "\n\n".join([HEAD.rstrip(), overview, *parts]) + "\n"

    def _check(self, check: Check) -> Iterator[str]:
        yield from (f"## {check.title}", _wrapped(check.text))
        try:
            curves = check.curves(self._scratch)
        except MissingReferenceError as error:
            self._note(check.title, "not run", _percent(check.limit), True)
            yield f"Not run: {error}."
            return
        except clayfem.AnalysisStoppedError as error:
            self._note(check.title, "stopped", _percent(check.limit), False)
            yield _wrapped(f"The run stopped {error}")
            return
        worst = max(curve.error for curve in curves)
        self._note(check.title, _percent(worst), _percent(check.limit), worst <= check.limit)
        yield self._figure(check.name, check.title, figures.comparisons(check, curves))
        rows = [(one.quantity, one.label, _percent(one.error)) for one in curves]
        yield table(("quantity", "curve", "error"), rows)

    def _patches(self) -> Iterator[str]:
        title = "Patch tests"
        found = {
            (kind, geometry): patches.errors(kind, geometry, self._scratch)
            for kind in patches.KINDS
            for geometry in patches.GEOMETRIES
        }
        worst = max(max(errors.values()) for errors in found.values())
        self._note(title, f"{worst:.0e}", f"{patches.LIMIT:.0e}", worst <= patches.LIMIT)
        yield from (f"## {title}", _wrapped(PATCHES))
        yield self._figure("patches", title, [figures.outline(kind) for kind in patches.KINDS])
        rows = [[*key, *(f"{one:.0e}" for one in errors.values())] for key, errors in found.items()]
        yield table(("mesh", "geometry", *next(iter(found.values()))), rows)

    def _rates(self) -> Iterator[str]:
        title, charts, rows, margins = "Rates of convergence", [], [], []
        for name, counted, group in (
            ("In space", "elements across", rates.IN_SPACE),
            ("In time", "steps", rates.IN_TIME),
        ):
            samples = {rate.title: rate.samples(self._scratch) for rate in group}
            charts.append(figures.errors(name, counted, samples))
            for rate in group:
                order = rates.measured_order(samples[rate.title])
                rows.append([rate.title, f"{order:.2f}", rate.theory, rate.least_order])
                margins.append(order - rate.least_order)
        self._note(title, "see the case", "", min(margins) >= 0)
        yield from (f"## {title}", _wrapped(RATES), self._figure("rates", title, charts))
        yield table(("case", "measured order", "in theory", "least allowed"), rows)

    def _estimates(self) -> Iterator[str]:
        title = "Estimated errors"
        found = {
            check.title: estimates.true_over_estimated(check.curves, self._scratch)
            for check in CHECKS
            if isinstance(check.curves, Consolidation) and check.title not in self.failures
        }
        worst = max(max(ratios) for ratios in found.values())
        self._note(title, f"true / estimated = {worst:.2f}", "2", worst <= estimates.LIMIT)
        yield from (f"## {title}", _wrapped(ESTIMATES))
        rows = [(name, len(ratios), f"{max(ratios):.2f}") for name, ratios in found.items()]
        yield table(("case", "values", "largest true / estimated"), rows)

    def _note(self, title: str, error: str, limit: str, passes: bool) -> None:
        print(f"{title}: {error}", file=sys.stderr)
        anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
        shown = error if passes else f"**{error}: fails**"
        self._overview.append([f"[{title}](#{anchor})", shown, limit])
        if not passes:
            self.failures.append(title)

    def _figure(self, name: str, description: str, charts: Sequence[Chart]) -> str:
        link = f"figures/verification-{name}.svg"
        figures.save(charts, self._docs / link)
        return f"![{description}]({link})"


def _percent(share: float) -> str:
    return f"{100 * share:.2g} %" if share >= 1e-5 else "under 0.001 %"


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)
