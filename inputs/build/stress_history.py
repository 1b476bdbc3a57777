"""Whether the ground has the yield stress and the strength that the input gives it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.fem.discretization import Discretization
from clayfem.fem.state import State
from clayfem.models.law import SoilLaw
from clayfem.models.strength import undrained_strength
from clayfem.models.tensors import VERTICAL

SAMPLES = 25
MET = 1.01  # the most that a value may be exceeded by, and count as met
SCATTER = 1.3  # the factor within which a law agrees with a measured strength


class Strengths(NamedTuple):
    """In simple shear, at points that are spread over a layer's depth."""

    z: Floats
    given: Floats
    of_law: Floats
    is_virgin: Mask  # normally consolidated


def su_refusal(law: SoilLaw) -> str:
    return (
        f'it sets the past stress of a clay law, and the strength of "{law.name}" has none. Use a '
        'clay law, or model = "mohr-coulomb" with this as its cohesion and friction_angle = 0. To '
        "compare with it alone, add ocr = 1."
    )


def layer_strengths(discretization: Discretization, number: int, state: State) -> Strengths:
    """Of a layer that has `su`."""
    layer = discretization.problem.layers[number]
    assert layer.su
    r, z = discretization.geometry.positions[layer.elements].reshape(-1, 2).T
    levels = np.linspace(z.max(), z.min(), 2 * SAMPLES + 1)[1::2]
    stress, given = state.stress[layer.elements].reshape(-1, 4), layer.su.at(r, z)
    weakest = (stress[:, VERTICAL] / given).argmax()
    points = np.array([*(np.abs(z - level).argmin() for level in levels), weakest])
    of_law = undrained_strength(layer.law, stress[points], state.law_states[number][points])
    vertical = stress[points, VERTICAL]
    is_virgin = layer.past_stress(vertical, r[points], z[points]) <= MET * vertical
    return Strengths(z[points], given[points], of_law, is_virgin)


def history_warnings(discretization: Discretization) -> Iterator[str]:
    """Judged as the past stress was set: before sloping ground is balanced. Each key has one."""
    found: dict[str, str] = {}
    for text in _history_warnings(discretization, discretization.geostatic):
        found.setdefault(text.partition(": ")[0], text)
    yield from found.values()


def _history_warnings(discretization: Discretization, state: State) -> Iterator[str]:
    for number, layer in enumerate(discretization.problem.layers):
        key = layer.key
        if layer.yield_stress:
            r, z = discretization.element_means(discretization.geometry.positions)[layer.elements].T
            vertical = discretization.element_means(state.stress)
            given = layer.yield_stress.at(r, z)
            yield from yield_stress_warning(key, given, vertical[layer.elements, VERTICAL], z)
        if layer.su:
            z, given, of_law, is_virgin = layer_strengths(discretization, number, state)
            if layer.is_set_by_su:  # Only normally consolidated clay can be too strong.
                of_law = np.where(is_virgin, of_law, given)
            yield from strength_warning(key, given, of_law, layer.is_set_by_su, z)


def yield_stress_warning(
    key: str, given: Floats, vertical: Floats, z: Floats | None = None
) -> Iterator[str]:
    worst = int((vertical - MET * given).argmax())
    if vertical[worst] > MET * given[worst]:
        yield (
            f"{key}.yield_stress: {given[worst]:.3g} kPa{_place(z, worst)} is less than the "
            f"{vertical[worst]:.3g} kPa that the soil carries, so it is taken to be normally "
            "consolidated there. Check the value, the unit weights and the water table."
        )


def strength_warning(
    key: str, given: Floats, of_law: Floats, sets_past_stress: bool, z: Floats | None = None
) -> Iterator[str]:
    if not np.isfinite(of_law).all():
        return
    worst, ratio = int((of_law / given).argmax()), of_law.sum() / given.sum()
    if sets_past_stress and of_law[worst] > MET * given[worst]:
        yield (
            f"{key}.su: {given[worst]:.3g} kPa{_place(z, worst)} cannot be met: this clay has "
            f"{of_law[worst]:.3g} kPa even when normally consolidated, and is taken to be so "
            "there. Lower its friction angle, or check su, the unit weights and the water table."
        )
    if not sets_past_stress and not 1 / SCATTER < ratio < SCATTER:
        yield (
            f"{key}.su: the law's strength in simple shear is {of_law.mean():.3g} kPa on average, "
            f"against the {given.mean():.3g} kPa measured. Check the past stress and the friction "
            "angle, or give su alone to have it set a clay's past stress."
        )


def _place(z: Floats | None, point: int) -> str:
    return "" if z is None else f" at z = {z[point]:.3g} m"
