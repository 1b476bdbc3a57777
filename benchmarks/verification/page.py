"""The text of the verification page, with every figure in it measured as it is written."""

import re
import sys
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import clayfem
from clayfem.postprocess.charts.chart import Chart

from ..validation.markdown import table
from . import estimates, figures, patches, rates
from .cases import CHECKS, GROUPS
from .checks import Check, Consolidation, Curve

HEAD = """\
# Verification

Verification shows that clayfem solves its equations correctly, by comparison with exact solutions
and with another program. [Validation](validation.md) asks how well those equations describe soil.

This command runs every case and writes this page. It exits with status 1 if a case exceeds its
limit. The test suite asserts the same limits, apart from the slowest cases.

```sh no-test
python -m benchmarks.verification
```

Unless stated otherwise, a case uses the default mesh and time tolerance. Its **error** is the
largest difference at any step from a time factor of 0.001 onward, divided by the peak of the exact
curve. In the figures, lines are the expected curves and circles are clayfem's results. All soil
constants are assumed.

The exact solutions are derived in [their own package](../../benchmarks/verification/exact), which
imports nothing from the solver. They carry the names by which the problems are
[commonly known](../theory/bibliography.md#cited-at-second-hand).
"""
PATCHES = (
    "A unit square is loaded on its top and side, undrained and then drained, which gives uniform "
    "stress and linear displacement. Steady seepage from base to top gives a linear pore pressure. "
    "The elements represent these fields exactly on any mesh, so only round-off may remain."
)
RATES = (
    "The order is the least-squares slope of error against element or step count, on logarithmic "
    "axes. Errors are taken at a time factor of 0.2, with the other source of error made "
    "negligible. Meshes are uniform or, for the sphere, geometrically similar. Quadratic "
    "displacement converges at third order in drained ground, and linear pore pressure limits a "
    "coupled problem to second order. On the axis the pressure error varies as h² ln(1/h), which "
    "is why a generated mesh is finer under the centre of a load. The time rates are for "
    "Terzaghi's column with 400 elements."
)
ESTIMATES = (
    "The [error estimate](../theory/studies.md#convergence) of `clayfem converge` is compared with "
    "the true error in the cases below. The values are the settlements at time factors of 0.01, "
    "0.1 and 0.5 and at the end, and the peak pore pressures. The true error may be at most "
    f"{estimates.LIMIT:g} times the estimate. The estimate is least reliable where a refinement "
    "changes a result very little by chance."
)


class Page:
    def __init__(self, docs: Path, scratch: Path) -> None:
        self._docs, self._scratch = docs, scratch
        self._overview: list[list[str]] = []
        self.failures: list[str] = []

    def text(self) -> str:
        parts = []
        for heading, checks in GROUPS.items():
            parts += [f"## {heading}", *(part for check in checks for part in self._check(check))]
        parts += [*self._patches(), *self._rates(), *self._estimates()]
        overview = table(("case", "error", "limit"), self._overview)
        return "\n\n".join([HEAD.rstrip(), overview, *parts]) + "\n"

    def _check(self, check: Check) -> Iterator[str]:
        yield from (f"### {check.title}", _wrapped(check.text))
        try:
            curves = check.curves(self._scratch)
        except clayfem.AnalysisStoppedError as error:
            self._note(check.title, "stopped", _percent(check.limit), False)
            yield _wrapped(f"The run stopped {error}")
            return
        worst = max(curve.error for curve in curves)
        self._note(check.title, _percent(worst), _percent(check.limit), worst <= check.limit)
        yield self._figure(check.name, check.title, figures.comparisons(check, curves))
        if len(curves) > 1:
            yield _errors_by_quantity(curves)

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
        self._note(title, "see below", "", min(margins) >= 0)
        yield from (f"## {title}", _wrapped(RATES), self._figure("rates", title, charts))
        yield table(("case", "measured order", "in theory", "minimum"), rows)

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
        return f"![{description}](../{link})"


def _errors_by_quantity(curves: Sequence[Curve]) -> str:
    errors: dict[str, list[str]] = {}
    for curve in curves:
        name = curve.quantity.partition(" (")[0]
        errors.setdefault(name, []).append(f"{_percent(curve.error)} ({curve.label})")
    return "\n".join(f"- Error in {name}: {', '.join(own)}" for name, own in errors.items())


def _percent(share: float) -> str:
    return f"{100 * share:.2g} %" if share >= 1e-5 else "under 0.001 %"


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)
