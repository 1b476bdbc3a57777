"""A swelling index that grows on recompression, as a factor on the strain increment.

kappa2 is linear in ln p' between the initial and the past mean stress, and holds until the clay
first yields. Take the ordinary law elastically through t times the increment. That uses the share

    used(t) = t mean(kappa2 / kappa)

of the real one. Let t end where used = 1 or on the yield surface, whichever comes first. The rest
of the increment needs no correction, so the factor is t + 1 - used(t). The elastic stress path is
straight and the surface is convex, so they cross once.
"""

import math

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled, jitable
from clayfem.models.clay.critical_state import LEAST_P
from clayfem.models.clay.invariants import join_stress, split_strain, split_stress
from clayfem.models.clay.s_clay1s.equations import FabricClay
from clayfem.models.clay.s_clay1s.section import meridians, normal, section
from clayfem.models.clay.stiff.cap import Cap, capped_size, capped_size_gradient
from clayfem.models.scalars import exponential


@compiled
def stretch_points(
    clay: FabricClay,
    cap: Cap | None,
    attraction: float,
    indices: tuple[float, float],
    strains: Floats,
    stresses: Floats,
    states: Floats,
    factors: Floats,
    gradients: Floats,
) -> None:
    """Set the factor and its gradient by the strain, and end the correction where clay yields."""
    for i in range(len(stresses)):
        if states[i, 6] <= 0:
            continue
        p, q1, q2, q3 = split_stress(stresses[i, 0], stresses[i, 1], stresses[i, 2], stresses[i, 3])
        v, e1, e2, e3 = split_strain(strains[i, 0], strains[i, 1], strains[i, 2], strains[i, 3])
        p, span = max(p + attraction, LEAST_P * states[i, 5]), math.log(states[i, 7] / states[i, 6])
        place, speed = math.log(p / states[i, 6]) / span, v / (clay.swelling * span)
        a1, a2, a3 = states[i, 1], states[i, 2], states[i, 3]
        uc, ue = meridians(clay.m_compression, clay.m_extension, a1 * a1 + a2 * a2 + a3 * a3)

        low, high = 0.0, 1 / min(indices[0], indices[1])
        for _ in range(50):
            t = (low + high) / 2
            low, high = (t, high) if t * _index(indices, place, t * speed)[0] < 1 else (low, t)
        # The first pass tries the whole step, and the others seek the surface.
        low, yields = 0.0, False
        for _ in range(50):
            ratio, secant, secant_slope = exponential(t * v / clay.swelling)
            shear, by_p = clay.shear_ratio / clay.swelling * secant / ratio, 1 / (p * ratio)
            s = t * shear
            eta1, eta2, eta3 = q1 * by_p + s * e1, q2 * by_p + s * e2, q3 * by_p + s * e3
            here = section(uc, ue, eta1 - a1, eta2 - a2, eta3 - a3)
            gamma = here.length * here.u
            size = 1 + gamma * gamma
            if cap is not None:
                size = capped_size(cap, eta1, eta2, eta3, states[i, 1:4])
            if size > states[i, 0] * by_p * (1 + 1e-8):
                high, yields = t, True
            elif yields:
                low = t
            else:
                break
            t = (low + high) / 2

        mean, last, mean_rate = _index(indices, place, t * speed)
        used_by_v = t * t * mean_rate / (clay.swelling * span)
        factors[i], by = t + 1 - t * mean, (-used_by_v / last, 0.0, 0.0, 0.0)
        if yields:
            # The gradient of p_eq by the elastic strain, which may not move off the surface.
            g1, g2, g3, _, _, _, _ = normal(here)
            m1, m2, m3 = 2 * gamma * g1, 2 * gamma * g2, 2 * gamma * g3
            if cap is not None:
                m1, m2, m3 = capped_size_gradient(cap, eta1, eta2, eta3, states[i, 1:4])
            along = shear * (m1 * e1 + m2 * e2 + m3 * e3)
            volume = size - (m1 * eta1 + m2 * eta2 + m3 * eta3)
            volume = (volume + t * along * secant_slope / secant) / clay.swelling
            k = (last - 1) * t / max(volume * v + along, 1e-100)
            by = k * volume - used_by_v, k * shear * m1, k * shear * m2, k * shear * m3
            states[i, 6] = 0.0
        gradient = join_stress(*by)
        for j in range(4):
            gradients[i, j] = gradient[j]


@jitable
def _index(indices: tuple[float, float], place: float, move: float) -> tuple[float, float, float]:
    """kappa2 / kappa over a move along the line, which runs from 0 to 1: its mean, its last value,
    and the mean's derivative by the move."""
    start, rise, goal = indices[0], indices[1] - indices[0], place + move
    first, last = min(max(place, 0.0), 1.0), min(max(goal, 0.0), 1.0)
    if abs(move) < 1e-9:
        return start + rise * first, start + rise * last, rise / 2 if 0 < place < 1 else 0.0
    mean = ((last - first) * (last + first) / 2 + (max(goal, 1.0) - max(place, 1.0))) / (
        goal - place
    )
    return start + rise * mean, start + rise * last, rise * (last - mean) / move
