"""What a material needs and a test does not measure. Each such value says that it is assumed."""

import math

from clayfem.lab.methods.load_step import WATER_UNIT_WEIGHT

# Each value of a material, with its origin.
SourcedValues = dict[str, tuple[float, str]]

ASSUMED = "ASSUMED"
SPECIFIC_GRAVITY = 2.7


def at_rest(known: SourcedValues) -> SourcedValues:
    """The strength, K0 and Poisson's ratio of a clay, each taken from those that are known.

    The Poisson's ratio keeps K0 in unloading, so that kappa is then Cs / 2.3.
    """
    strength = {key: known[key] for key in ("M", "friction_angle") if key in known}
    if "M" in known:
        sine = 3 * known["M"][0] / (6 + known["M"][0])
    elif "friction_angle" in known:
        sine = math.sin(math.radians(known["friction_angle"][0]))
    elif "k0_nc" in known and known["k0_nc"][0] < 0.75:
        sine = 1 - known["k0_nc"][0]
        strength = {"friction_angle": (math.degrees(math.asin(sine)), f"{ASSUMED}: Jaky's rule")}
    else:
        sine, strength = 0.5, {"friction_angle": (30.0, ASSUMED)}
    k0 = known.get("k0_nc", (1 - sine, f"{ASSUMED}: 1 - sin phi'"))
    poisson = known.get("poisson", (min(k0[0] / (1 + k0[0]), 0.45), f"{ASSUMED}: K0 / (1 + K0)"))
    return strength | {"k0_nc": k0, "poisson": poisson}


def ground(e0: float | None) -> SourcedValues:
    weight = (17.0, ASSUMED)
    if e0 is not None:
        saturated = WATER_UNIT_WEIGHT * (SPECIFIC_GRAVITY + e0) / (1 + e0)
        weight = (saturated, f"{ASSUMED}: saturated at e0, with Gs = {SPECIFIC_GRAVITY}")
    return {"unit_weight": weight, "permeability": (1e-9, f"{ASSUMED}: it sets every time scale")}


def elastic(shear_modulus: float, origin: str, known: SourcedValues) -> SourcedValues:
    """Water carries no shear, so an undrained G is the skeleton's too."""
    poisson = known.get("poisson", (0.2, ASSUMED))
    young = 2 * shear_modulus * (1 + poisson[0])
    return {"young": (young, f"2 G (1 + poisson), with {origin}"), "poisson": poisson}
