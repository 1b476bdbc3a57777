"""Hardin-Drnevich curves through identified points (Matsuda and Goto's eqs. 5 to 8)."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from clayfem.core.arrays import Floats, Mask
from clayfem.shaking.response.failure import AnalysisError
from clayfem.shaking.response.soils import HardinDrnevich

# No soil follows the curves more closely than this, so no point counts as surer.
MODEL_ERROR = 0.02
# A value whose standard error is a larger share of it than this has not been found.
LOOSEST = 0.5


class IdentifiedPoints(NamedTuple):
    layer: Floats
    stress: Floats
    ocr: Floats
    density: Floats
    strain: Floats  # effective
    modulus: Floats
    damping: Floats
    error: Floats

    def only(self, chosen: Mask) -> "IdentifiedPoints":
        return IdentifiedPoints(*(values[chosen] for values in self))


class CurveFit(NamedTuple):
    soil: HardinDrnevich
    errors: dict[str, float]  # of each fitted key: its standard error, as a share of it


def on_curves(soil: HardinDrnevich, points: IdentifiedPoints) -> tuple[Floats, Floats, Floats]:
    """G0, and G/G0 and damping by eqs. 6 and 7, at each point."""
    strain = points.strain / np.array([soil.strain_factor(stress) for stress in points.stress])
    reference = soil.reference_strain or np.inf
    added = (soil.max_damping or soil.min_damping) - soil.min_damping
    return (
        soil.small_strain_modulus(points.stress, points.ocr, points.density),
        1 / (1 + strain / reference),
        soil.min_damping + added * strain / (strain + (soil.damping_strain or reference)),
    )


def fit_stiffness(soil: HardinDrnevich, points: IdentifiedPoints) -> CurveFit:
    """Finds whichever of g0 and reference_strain the soil lacks."""

    def misses(trial: HardinDrnevich) -> Floats:
        g0, ratio, _ = on_curves(trial, points)
        return np.log(g0 * ratio / points.modulus)

    guesses = {
        "g0": float(np.median(points.modulus / on_curves(soil, points)[0])),
        "reference_strain": float(points.strain.max()),
    }
    lacking = {key: guesses[key] for key in soil.missing_keys() if key in guesses}
    return _fit(soil, lacking, misses, points)


def fit_damping(soil: HardinDrnevich, points: IdentifiedPoints) -> CurveFit:
    """As in the paper, damping takes G's reference strain if the points do not give its own."""

    def misses(trial: HardinDrnevich) -> Floats:
        return 2 * (on_curves(trial, points)[2] - points.damping)

    guesses = {} if soil.max_damping is not None else {"max_damping": soil.min_damping + 0.2}
    if soil.damping_strain is None and soil.reference_strain:
        try:
            fit = _fit(soil, guesses | {"damping_strain": soil.reference_strain}, misses, points)
        except AnalysisError:
            pass
        else:
            if (fit.soil.max_damping or 0) <= 0.5:
                return fit
    fit = _fit(soil, guesses, misses, points)
    if not soil.min_damping <= (found := fit.soil.max_damping or 0) <= 0.5:
        raise AnalysisError(
            "not determined", f"max_damping comes out as {found:.2g}, which no soil has. Give it."
        )
    return fit


def reference_strain_of(soil: HardinDrnevich, points: IdentifiedPoints) -> float | None:
    """The reference strain of one layer alone, at its own stress: a point of the paper's Fig. 6."""
    try:
        alone = fit_stiffness(soil.model_copy(update={"reference_strain": None}), points).soil
    except AnalysisError:
        return None
    return alone.curves(points.stress[0]).reference_strain


def _fit(
    soil: HardinDrnevich,
    guesses: Mapping[str, float],
    misses: Callable[[HardinDrnevich], Floats],
    points: IdentifiedPoints,
) -> CurveFit:
    if not guesses:
        return CurveFit(soil, {})
    weights = 1 / np.hypot(points.error, MODEL_ERROR)

    def changed(logs: Floats) -> HardinDrnevich:
        values = (np.exp(logs) * list(guesses.values())).tolist()
        return soil.model_copy(update=dict(zip(guesses, values, strict=True)))

    def weighted(logs: Floats) -> Floats:
        return weights * misses(changed(logs))

    fit = least_squares(
        weighted,
        np.zeros(len(guesses)),
        bounds=(-12, 12),
        xtol=1e-14,
        ftol=1e-14,
        gtol=1e-14,
    )
    scatter = max(np.sqrt(2 * fit.cost / max(len(weights) - len(guesses), 1)), 1.0)
    jacobian = np.asarray(fit.jac)
    normal = jacobian.T @ jacobian + 1e-6 * np.eye(len(guesses))
    spread = scatter * np.sqrt(np.diag(np.linalg.inv(normal)))
    errors = dict(zip(guesses, spread.tolist(), strict=True))
    if loose := [key for key, error in errors.items() if not error < LOOSEST]:
        raise AnalysisError(
            "not determined",
            f"strains of {100 * points.strain.min():.2g} to {100 * points.strain.max():.2g} % do "
            f"not determine {' or '.join(loose)}. Add tests at other strains, or give the value.",
        )
    return CurveFit(changed(fit.x), errors)
