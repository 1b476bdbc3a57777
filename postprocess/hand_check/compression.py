"""How far soil compresses with no sideways strain."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.problem import Layer
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.elastic.isotropic import HookeanSoil
from clayfem.models.law import InitialStateError, Overburden, SoilLaw
from clayfem.models.tensors import VERTICAL
from clayfem.postprocess.hand_check.loading import NotApplicableError

DECADE = float(np.log(10))
# The largest step of a law's own oedometer test, in strain and as a share of the stress.
_STRAIN_STEP, _STRESS_STEP, _MOST_STEPS = 4e-3, 0.05, 2000
_TIMES, _MOST_ITERATIONS = np.linspace(0, 1, 41)[1:] ** 3, 100  # of a test of creep
_AXIAL = np.eye(4)[VERTICAL]


class SoilCompression(NamedTuple):
    strain: Floats
    constants: dict[str, Floats]  # that a checker needs, named as in a `Sublayer`


def compress(layer: Layer, start: Overburden, greatest: Floats, final: Floats) -> SoilCompression:
    """Under the greatest vertical effective stress, and then the final one."""
    soil = layer.soil
    try:
        if isinstance(soil, CriticalStateClay):
            return _of_clay(layer, soil, start, greatest, final)
        if soil.linear or isinstance(soil, HookeanSoil):
            stress, state = layer.law.start(start, None)
            modulus = layer.law.update(stress, state, 0 * stress, 0.0).tangent[
                :, VERTICAL, VERTICAL
            ]
            return SoilCompression((final - start.vertical) / modulus, {"modulus_kPa": modulus})
        if soil.is_viscous:
            raise NotApplicableError(f'the law "{soil.name}" does not set its creep apart.')
        return SoilCompression(_tested(layer, start, greatest, final), {})
    except NotApplicableError:
        raise
    except Exception as error:  # a user's law may raise anything, and the run must not suffer
        cause = error.text if isinstance(error, InitialStateError) else f"{error!r}."
        raise NotApplicableError(f'"{layer.name}" fails in an oedometer test: {cause}') from None


def creep_strain(layer: Layer, start: Overburden, times: Floats, stresses: Floats) -> Floats:
    """alpha ln(1 + t / tau). Time at less than the yield stress counts for less, by the isotaches.

    `stresses` is (times, points). Between two times the lower stress is taken.
    """
    soil = layer.soil
    if not (isinstance(soil, CriticalStateClay) and (creep := getattr(soil, "creep", None))):
        return np.zeros(len(start.z))
    yielded = np.maximum(start.past_vertical, stresses.max(axis=0)) + soil.attraction
    held = np.maximum(np.minimum(stresses[:-1], stresses[1:]) + soil.attraction, 0)
    time = np.diff(times) @ (held / yielded) ** (soil.constants.hardening / creep.alpha)
    scale = (1 + soil.e0) / (1 + layer.initial_void_ratio(np.asarray(start.r), start.z))
    return np.asarray(scale * creep.alpha * np.log1p(time * creep.rate / creep.alpha))


def creep_at_rest(layer: Layer, start: Overburden, duration: float) -> Floats:
    """The strain with no load, by the law's own oedometer test.

    The isotaches of the vertical stress would understate it: swelling leaves a high horizontal
    stress, and so clay that is nearer to yield than its OCR tells.
    """
    strain = np.zeros(len(start.z))
    if not (layer.soil.is_viscous and duration):
        return strain
    try:
        stress, state = layer.law.start(start, layer.k0)
    except InitialStateError:  # a given k0 may not fit so near to the surface
        return creep_strain(layer, start, np.array([0, duration]), np.tile(start.vertical, (2, 1)))
    for time in np.diff(duration * _TIMES, prepend=0).tolist():
        step = np.zeros(len(strain))
        for _ in range(_MOST_ITERATIONS):
            end = layer.law.update(stress, state, np.outer(step, _AXIAL), time)
            gap = start.vertical - end.stress[:, VERTICAL]
            move = gap / np.maximum(end.tangent[:, VERTICAL, VERTICAL], 1e-12)
            step += np.clip(move, -_STRAIN_STEP, _STRAIN_STEP)
            if np.abs(move).max() <= 1e-3 * np.abs(step).max() + 1e-12:
                break
        stress, state, strain = end.stress, end.state, strain + step
    return strain


def _of_clay(
    layer: Layer, clay: CriticalStateClay, start: Overburden, greatest: Floats, final: Floats
) -> SoilCompression:
    volume = 1 + layer.initial_void_ratio(np.asarray(start.r), start.z)
    first, past, most, last = (
        one + clay.attraction for one in (start.vertical, start.past_vertical, greatest, final)
    )
    if first.min() <= 0 or (last < -0.01 * most).any():
        raise NotApplicableError(f'the effective stress in "{layer.name}" falls to zero.')
    last = np.maximum(last, 1e-4 * most)
    constants = {"attraction_kPa": np.full(len(first), clay.attraction)} if clay.attraction else {}
    if creep := getattr(clay, "creep", None):
        constants["creep_ratio"] = DECADE * creep.alpha * (1 + clay.e0) / volume
    if any(getattr(clay, key, None) for key in ("bonding", "variable_kappa", "small_strain")):
        return SoilCompression(_tested(layer, start, greatest, last - clay.attraction), constants)
    plastic = (clay.lambda_ - clay.kappa) * np.log(np.maximum(most / past, 1))
    constants["compression_ratio"] = DECADE * clay.lambda_ / volume
    constants["recompression_ratio"] = DECADE * clay.kappa / volume
    return SoilCompression((plastic + clay.kappa * np.log(last / first)) / volume, constants)


def _tested(layer: Layer, start: Overburden, *targets: Floats) -> Floats:
    """The strain in the law's own oedometer test, for soil with no straight lines to go by."""
    law: SoilLaw = layer.law
    stress, state = law.start(start, layer.k0)
    strain, shift = np.zeros(len(stress)), getattr(layer.soil, "attraction", 0.0)
    for target in targets:
        step, size = np.zeros(len(stress)), np.abs(target - stress[:, VERTICAL])
        for _ in range(_MOST_STEPS):
            stress, tangent, state, _ = law.settle(stress, state, np.outer(step, _AXIAL), 1.0)
            strain += step
            gap, now = target - stress[:, VERTICAL], np.abs(stress[:, VERTICAL] + shift)
            if (np.abs(gap) <= 1e-4 * size + 1e-9 * now).all():
                break
            if not step.any():
                # On its yield surface soil has two stiffnesses; a small step finds the right one.
                step = 1e-9 * np.sign(gap)
                continue
            # Half of the gap at a time, since a stress that overshot would leave plastic strain.
            reach = _STRESS_STEP * np.maximum(now, 1e-3 * size)
            stiffness = np.maximum(tangent[:, VERTICAL, VERTICAL], 1e-12)
            step = np.clip(np.clip(gap / 2, -reach, reach) / stiffness, -_STRAIN_STEP, _STRAIN_STEP)
        else:
            raise NotApplicableError(
                f'"{layer.name}" does not carry its load in an oedometer test.'
            )
    return strain
