"""The whole inverse analysis: from tests to points, and from points to each material's curves."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.shaking.inverse.curve_fit import (
    CurveFit,
    IdentifiedPoints,
    fit_damping,
    fit_stiffness,
    reference_strain_of,
)
from clayfem.shaking.inverse.identification import IdentifiedLayers, Method, ShakingTest, identify
from clayfem.shaking.response.analysis import FailedShaking
from clayfem.shaking.response.column import SoilColumn
from clayfem.shaking.response.curves import linear
from clayfem.shaking.response.failure import AnalysisError, beyond_range
from clayfem.shaking.response.ground import Discretizer, SoilProfile
from clayfem.shaking.response.soils import HardinDrnevich

# A point with a larger standard error in G is shown, but not fitted.
LARGEST_ERROR = 0.25
LARGEST_MISFIT = 0.15
MOST_DAMPING = 0.6


@dataclass(frozen=True)
class Sensors:
    depths: Floats
    tests: Sequence[ShakingTest]
    method: Method


@dataclass
class Inversion:
    depths: Floats
    materials: list[str | None]  # of each layer between two sensors; None where it has several
    identified: list[IdentifiedLayers]
    points: IdentifiedPoints  # every layer of the first test, then of the second, and so on
    failures: list[FailedShaking]
    fits: dict[str, CurveFit] = field(default_factory=dict)
    g0_is_from_frequency: bool = False

    @property
    def is_sound(self) -> Mask:
        points = self.points
        # Noise may push a small damping below zero; further than this, the motions are at fault.
        least = -1.5 * points.error - 0.01
        return (
            (points.error < LARGEST_ERROR)
            & (points.damping > least)
            & (points.damping < MOST_DAMPING)
        )

    def points_of(self, material: str) -> IdentifiedPoints:
        own = [layer for layer, name in enumerate(self.materials) if name == material]
        return self.points.only(self.is_sound & np.isin(self.points.layer, own))

    def reference_strains(self) -> Iterator[tuple[str, IdentifiedPoints, float]]:
        """Of each layer that has one of its own: its material, its points and the strain."""
        for layer, name in enumerate(self.materials):
            points = self.points.only(self.is_sound & (self.points.layer == layer))
            is_fitted = name in self.fits and len(points.layer)
            if name and is_fitted and (strain := reference_strain_of(self.fits[name].soil, points)):
                yield name, points, strain

    def warnings(self) -> Iterator[str]:
        if doubtful := int((~self.is_sound).sum()):
            yield (
                f"{doubtful} of {len(self.is_sound)} points are not fitted: their G has a standard "
                f"error above {100 * LARGEST_ERROR:g} %, or their damping is one that no soil has. "
                "Use motions near resonance, and check each sensor's depth and sign."
            )
        for (top, bottom), material in zip(pairwise(self.depths), self.materials, strict=True):
            if material is None:
                yield (
                    f"the ground between the sensors at {top:g} and {bottom:g} m has several "
                    "materials, so its points are fitted to none."
                )


def invert(
    ground: SoilProfile,
    discretizer: Discretizer,
    sensors: Sensors,
    frequency: float | None,
    strain_limit: float,
) -> Inversion:
    """`frequency` is the measured first one, which then sets G0 as in the paper."""
    depths = sensors.depths
    masses = np.array([ground.mass_above(depth) for depth in depths])
    thickness = np.diff(depths)
    density, unknown = np.diff(masses) / thickness, (linear(0.0),) * len(thickness)
    column = SoilColumn(thickness, density, np.ones(len(thickness)), unknown, None, masses[0])
    middles = depths[0] + column.middles
    stress, ocr, _ = np.array([ground.stratum_at(depth).at(depth) for depth in middles]).T
    identified, failures, rows = [], [], [np.empty((len(IdentifiedPoints._fields), 0))]
    for test in sensors.tests:
        try:
            found = _checked(identify(column, test, sensors.method), middles, strain_limit)
        except AnalysisError as error:
            failures.append(FailedShaking("", test.name, error))
            continue
        identified.append(found)
        known = np.arange(len(thickness)), stress, ocr, density, test.strain_ratio * found.strain
        rows.append(np.array([*known, found.modulus, found.damping, found.error]))
    materials = [_material_between(ground, top, bottom) for top, bottom in pairwise(depths)]
    inversion = Inversion(
        depths, materials, identified, IdentifiedPoints(*np.hstack(rows)), failures
    )
    _fit_materials(inversion, ground, discretizer, frequency)
    return inversion


def _checked(found: IdentifiedLayers, middles: Floats, limit: float) -> IdentifiedLayers:
    if found.misfit > LARGEST_MISFIT:
        raise AnalysisError(
            "not determined",
            f"the best column leaves {100 * found.misfit:.0f} % of the motions unexplained. Check "
            "the sensors' depths, order and signs, and that records start and end at rest.",
        )
    sure = found.error < LARGEST_ERROR
    # One frequency can be met by some column whatever the motions, but not by one of soil.
    if (wild := sure & (np.abs(found.damping) > MOST_DAMPING + 1.5 * found.error)).any():
        raise AnalysisError(
            "not determined",
            f"the damping at a depth of {middles[wild][0]:.3g} m comes out as "
            f"{100 * found.damping[wild][0]:.0f} %. Check the sensors' depths, order and signs.",
        )
    if sure.any() and (found.damping[sure] < -1.5 * found.error[sure] - 1e-3).all():
        raise AnalysisError(
            "not determined",
            'every damping comes out negative. If the phases are lags, head their column "lag".',
        )
    if (strains := np.where(sure, found.strain, 0.0)).max() > limit:
        raise beyond_range(middles[strains.argmax()], limit, limit)
    return found


def _material_between(ground: SoilProfile, top: float, bottom: float) -> str | None:
    margin = 0.05 * (bottom - top)
    found = {
        stratum.material
        for stratum in ground.strata
        if stratum.depths[0] < bottom - margin and stratum.depths[-1] > top + margin
    }
    return found.pop() if len(found) == 1 else None


def _fit_materials(
    inversion: Inversion, ground: SoilProfile, discretizer: Discretizer, frequency: float | None
) -> None:
    used = dict.fromkeys(stratum.material for stratum in ground.strata)
    given = {
        name: soil
        for name in used
        if isinstance(soil := discretizer.soils[name], HardinDrnevich) and soil.missing_keys()
    }

    def step(
        fit: Callable[[HardinDrnevich, IdentifiedPoints], CurveFit], fits: dict[str, CurveFit]
    ) -> dict[str, CurveFit]:
        done = {}
        for name, (soil, errors) in fits.items():
            try:
                if not len((points := inversion.points_of(name)).layer):
                    raise AnalysisError("not determined", _NO_POINTS)
                found = fit(soil, points)
                done[name] = CurveFit(found.soil, errors | found.errors)
            except AnalysisError as error:
                inversion.failures.append(FailedShaking("", f"material {name}", error))
        return done

    fits = {name: CurveFit(soil, {}) for name, soil in given.items()}
    unknown = [name for name, soil in given.items() if "g0" in soil.missing_keys()]
    if frequency and unknown:
        # A frequency gives one number, so the materials' proportions come from the points.
        first = step(fit_stiffness, fits) if len(used) > 1 else fits
        if len(first) < len(fits):
            return
        soils = {**discretizer.soils, **{name: fit.soil for name, fit in first.items()}}
        factor = replace(discretizer, soils=soils).tuned(ground, frequency)[0].g0_factor
        for name in unknown:
            g0 = factor * (first[name].soil.g0 or 1.0)
            fits[name] = CurveFit(given[name].model_copy(update={"g0": g0}), {})
        inversion.g0_is_from_frequency = True
    inversion.fits = step(fit_damping, step(fit_stiffness, fits))


_NO_POINTS = "no sound point lies within it. Put two sensors in it, or give its parameters."
