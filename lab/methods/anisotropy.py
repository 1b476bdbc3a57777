"""Cross-anisotropic stiffness (Hori, Yamashita, Yamaguchi and Suzuki 2005).

The first letter of a wave or a modulus is its direction of travel, and the second that of its
motion. A V specimen is cut across the bedding; H1 and H2 are cut along it, and differ by a quarter
turn about their axis.
"""

import math
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.lab.methods.assumptions import ASSUMED, SourcedValues
from clayfem.lab.methods.fitting import LabError, StraightLine

MODULI = ("vh", "hh", "hv")
# The paper's Table 1: for each specimen, the modulus that each wave of the apparatus measures.
MEASURES = {
    "v": {"vh": "vh", "hh": "hh", "hv": "hv"},
    "h1": {"vh": "hv", "hh": "hv", "hv": "vh"},
    "h2": {"vh": "hh", "hh": "vh", "hv": "hh"},
}
DRAINED_POISSON = 0.1  # small, as it is at small strain
LOOSEST = 2.0  # F(e) falls to nothing at 2.17, and is no guide near there


class MeasuredModulus(NamedTuple):
    quantity: str  # "Gvh", "Ghh", "Ghv", "Ev drained", "Eh undrained" and so on
    specimen: str
    modulus: float
    stress: float  # NaN where it is not known
    void_ratio: float  # likewise


class NormalisedModuli(NamedTuple):
    """Each quantity at one stress and one void ratio."""

    moduli: dict[str, float]
    stress: float | None
    void_ratio: float | None
    normalised: list[MeasuredModulus]  # each test, brought to that void ratio


class DrainedConstants(NamedTuple):
    young_vertical: float
    young_horizontal: float
    poisson_vh: float
    poisson_hh: float


def void_ratio_function(void_ratio: Floats) -> Floats:
    """Eq. 17."""
    if void_ratio.max() >= LOOSEST:
        raise LabError(
            f"F(e) does not hold at a void ratio of {void_ratio.max():.3g}. "
            "Leave the void ratios out, and the moduli are compared as they are."
        )
    return (2.17 - void_ratio) ** 2 / (1 + void_ratio)


def compare(
    tests: list[MeasuredModulus], stress: float | None, e0: float | None
) -> NormalisedModuli:
    """By default at the tests' median stress, and at their mean void ratio there."""
    if not tests:
        return NormalisedModuli({}, stress, e0, [])
    stresses = _all_or_none([test.stress for test in tests], "stress")
    void_ratios = _all_or_none([test.void_ratio for test in tests], "void ratio")
    moduli, nearest = np.array([test.modulus for test in tests]), np.ones(len(tests), dtype=bool)
    if stresses is not None:
        stress = stress or float(np.sort(stresses)[(len(tests) - 1) // 2])
        distance = np.abs(np.log(stresses / stress))
        nearest = distance < distance.min() + 0.05
    elif stress:
        raise LabError("the tests' stresses are not known. Add a column of them, or drop --stress.")
    if void_ratios is not None:
        e0 = e0 or float(void_ratios[nearest].mean())
        moduli = moduli * void_ratio_function(np.array(e0)) / void_ratio_function(void_ratios)
    quantities = np.array([test.quantity for test in tests])
    found = {}
    for quantity in sorted(set(quantities.tolist())):
        rows = quantities == quantity
        found[quantity] = modulus_at(
            stress, None if stresses is None else stresses[rows], moduli[rows]
        )
    normalised = [t._replace(modulus=m) for t, m in zip(tests, moduli.tolist(), strict=True)]
    return NormalisedModuli(found, stress, e0, normalised)


def _all_or_none(values: list[float], what: str) -> Floats | None:
    gaps = np.isnan(values)
    if gaps.any() and not gaps.all():
        raise LabError(f"some tests have no {what}. Give it for every test, or for none.")
    return None if gaps.all() else np.array(values)


def modulus_at(stress: float | None, stresses: Floats | None, moduli: Floats) -> float:
    """The mean of the tests at `stress`, or else a power law through the tests at other ones."""
    if stress is None or stresses is None:
        return float(moduli.mean())
    if (near := np.abs(np.log(stresses / stress)) < 0.05).any():
        return float(moduli[near].mean())
    if stresses.max() < 1.2 * stresses.min():
        raise LabError(
            f"a modulus is known at {stresses[0]:g} kPa alone, not at {stress:g} kPa. "
            "Add a test at another stress, or change --stress."
        )
    return math.exp(StraightLine.fitted(np.log(stresses), np.log(moduli)).at(math.log(stress)))


def secant_modulus(strain: Floats, deviator: Floats, at: float) -> float:
    """Eqs. 8, 12, 13 and 16: dq over the axial strain, from the test's start up to `at`."""
    strain, deviator = strain - strain[0], deviator - deviator[0]
    reach = np.abs(strain)
    if not (reach >= at).any() or reach[reach > 0].min() > 1.5 * at:
        raise LabError(
            f"the test has no readings around a strain of {at:g}. Choose a strain that it has."
        )
    end = int(np.argmax(reach >= at))
    pair = slice(end - 1, end + 1)
    modulus = float(np.interp(at, reach[pair], deviator[pair]) * np.sign(strain[end]) / at)
    if modulus <= 0:
        raise LabError(f"the stress has not risen at a strain of {at:g}. Choose a larger strain.")
    return modulus


def undrained_shear_hh(vertical: float, horizontal: float) -> float:
    """Eqs. 19, 15 and 7. Water carries no shear, so this is the drained Ghh too."""
    if horizontal >= 4 * vertical:
        raise LabError("undrained, Eh cannot reach 4 times Ev. Check the two moduli.")
    poisson_hh = 1 - 0.5 * horizontal / vertical
    return horizontal / (2 * (1 + poisson_hh))


def skeleton(moduli: dict[str, float], known: SourcedValues) -> SourcedValues | None:
    """The drained constants of the cross-anisotropic law. None without a pair of Ev and Eh."""
    guess = (DRAINED_POISSON, ASSUMED)
    ratios = {key: known.get(key, guess) for key in ("poisson_vh", "poisson_hh")}
    across, within = ratios["poisson_vh"][0], ratios["poisson_hh"][0]
    if "Ev drained" in moduli and "Eh drained" in moduli:
        vertical, horizontal, origin = moduli["Ev drained"], moduli["Eh drained"], "drained tests"
    elif "Ev undrained" in moduli and "Eh undrained" in moduli:
        shear_hh = undrained_shear_hh(moduli["Ev undrained"], moduli["Eh undrained"])
        drained = drained_from_undrained(moduli["Ev undrained"], shear_hh, across, within)
        if drained is None:
            raise LabError(
                f"no skeleton with poisson_vh = {across:g} and poisson_hh = {within:g} has these "
                "undrained moduli. Lower --poisson-vh or --poisson-hh."
            )
        vertical, horizontal = drained.young_vertical, drained.young_horizontal
        origin = "drained: derived from the undrained tests and the two Poisson's ratios"
    else:
        return None
    # In an elastic soil the two are one modulus.
    waves = [name for name in ("Gvh", "Ghv") if name in moduli]
    shear = (math.sqrt(vertical * horizontal) / (2 * (1 + within)), f"{ASSUMED}: from Ev and Eh")
    if waves:
        shear = (
            float(np.mean([moduli[name] for name in waves])),
            f"measured {' and '.join(waves)}",
        )
    youngs = {"young_vertical": (vertical, origin), "young_horizontal": (horizontal, origin)}
    return youngs | ratios | {"shear_vh": shear}


def drained_from_undrained(
    vertical: float, shear_hh: float, poisson_vh: float, poisson_hh: float
) -> DrainedConstants | None:
    """The skeleton that has this undrained Ev and this Ghh, if these Poisson's ratios allow one.

    With a = 1 / Ev and c = 2 (1 - poisson_hh) / Eh, holding the volume constant gives
    1 / Ev_undrained = a (c - 4 poisson_vh^2 a) / (c + (1 - 4 poisson_vh) a).
    """
    horizontal = 2 * shear_hh * (1 + poisson_hh)
    c = 2 * (1 - poisson_hh) / horizontal
    b = c - (1 - 4 * poisson_vh) / vertical
    discriminant = b**2 - 16 * poisson_vh**2 * c / vertical
    if discriminant < 0 or b <= 0:
        return None
    return DrainedConstants(
        vertical * (b + math.sqrt(discriminant)) / (2 * c), horizontal, poisson_vh, poisson_hh
    )
