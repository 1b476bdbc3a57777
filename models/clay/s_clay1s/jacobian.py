"""The derivatives of the five residuals of `equations`, and the linear solve that they serve.

The matrix has a row for each residual, and is stored flat. Its columns are the derivatives by x
and eta, and then by the strain. That by L is so simple that it is not stored.
"""

from clayfem.core.arrays import Floats
from clayfem.core.compilation import jitable
from clayfem.models.clay.s_clay1s.equations import FabricClay, PointEnd, PointStep, Unknowns
from clayfem.models.clay.s_clay1s.section import SKEW

BY_UNKNOWNS, BY_STRAIN, COLUMNS = 0, 4, 8

Column = tuple[float, float, float, float, float]


@jitable
def linearize(
    clay: FabricClay, step: PointStep, at: Unknowns, end: PointEnd, first: int, jacobian: Floats
) -> None:
    """Fill four columns from `first`, a loop that suits vector registers."""
    x, eta1, eta2, eta3, flow = at
    length, n1, n2, n3, lode, a, b, u, uc, ue = end.section
    g1, g2, g3, j1, j2, j3, inverse = end.normal
    gamma = length * u
    # The rates of a and b by alpha^2 / 2. Where its radius is bounded, ue follows uc.
    alpha_squared = end.a1 * end.a1 + end.a2 * end.a2 + end.a3 * end.a3
    is_free = abs(ue * ue * (clay.m_extension * clay.m_extension - alpha_squared) - 1) < 1e-12
    duc, due = uc * uc * uc, ue * (ue * ue if is_free else uc * uc)
    a_rate = length * ((2 * uc - ue) * duc + (2 * ue - uc) * due)
    b_rate = length * (ue * (ue - 2 * uc) * duc + uc * (2 * ue - uc) * due)
    by_d, compacts = 1 / (end.d + 1e-300), 1.0 if x > 0 else 0.0
    debonding = clay.xi * end.chi / (1 + end.chi)
    hardens, softens = 1 / clay.hardening - debonding * (2 * compacts - 1), debonding * clay.xi_d
    stiffness, by_size = 1 / clay.swelling, 2 * gamma / (1 + gamma * gamma)

    out = jacobian[first:]
    for k in range(4):
        j = first + k
        dx = 1.0 if j == 0 else 0.0
        d1, d2, d3 = 1.0 if j == 1 else 0.0, 1.0 if j == 2 else 0.0, 1.0 if j == 3 else 0.0
        growth = ((1.0 if j == 4 else 0.0) - dx) * stiffness
        shear = end.shear_growth * growth
        e1 = (step.e1 - end.e1) * shear - end.compliance * (d1 + eta1 * growth)
        e2 = (step.e2 - end.e2) * shear - end.compliance * (d2 + eta2 * growth)
        e3 = (step.e3 - end.e3) * shear - end.compliance * (d3 + eta3 * growth)
        e1 += 1.0 if j == 5 else 0.0
        e2 += 1.0 if j == 6 else 0.0
        e3 += 1.0 if j == 7 else 0.0
        d = (end.e1 * e1 + end.e2 * e2 + end.e3 * e3) * by_d

        turn = clay.omega * (compacts * dx + clay.omega_d * d)
        aim = clay.omega * (0.75 * compacts * dx + clay.omega_d / 3 * d)
        pull = end.pull_by_turn * turn + end.pull_by_aim * aim
        pull += end.pull_by_eta * (eta1 * d1 + eta2 * d2 + eta3 * d3)
        a1 = pull * eta1 + end.pull * d1 - end.kept * turn * step.a1
        a2 = pull * eta2 + end.pull * d2 - end.kept * turn * step.a2
        a3 = pull * eta3 + end.pull * d3 - end.kept * turn * step.a3
        tilt = end.a1 * a1 + end.a2 * a2 + end.a3 * a3

        # From gamma^3 - a |w|^2 gamma + b |w|^3 J = 0. da and db carry a factor of |w|.
        w1, w2, w3, da, db = d1 - a1, d2 - a2, d3 - a3, a_rate * tilt, b_rate * tilt
        dgamma = g1 * w1 + g2 * w2 + g3 * w3 + (u * da - lode * db) * inverse
        slope = (6 * u * dgamma - da - 2 * a * (n1 * w1 + n2 * w2 + n3 * w3)) * inverse
        k1 = 6 * (n1 * w1 - n2 * w2) + 3 * n3 * w3
        k2 = 2 * SKEW * n3 * w3 - 6 * (n1 * w2 + n2 * w1)
        k3 = (3 * w1 + 2 * SKEW * w2) * n3 + (3 * n1 + 2 * SKEW * n2) * w3
        along, radial, factor = 2 * (dgamma - u * slope), 2 * (da * u + a * dgamma), 2 * u * inverse
        m1 = along * g1 + factor * (radial * n1 + 2 * a * u * w1 - db * j1 - b * k1)
        m2 = along * g2 + factor * (radial * n2 + 2 * a * u * w2 - db * j2 - b * k2)
        m3 = along * g3 + factor * (radial * n3 + 2 * a * u * w3 - db * j3 - b * k3)
        contraction = 2 * gamma * (dgamma - (g1 * d1 + g2 * d2 + g3 * d3))
        contraction -= m1 * eta1 + m2 * eta2 + m3 * eta3

        out[k] = dx - flow * contraction
        out[COLUMNS + k] = e1 - flow * m1
        out[2 * COLUMNS + k] = e2 - flow * m2
        out[3 * COLUMNS + k] = e3 - flow * m3
        out[4 * COLUMNS + k] = growth + by_size * dgamma + end.lag * (hardens * dx - softens * d)


@jitable
def column(jacobian: Floats, j: int) -> Column:
    return (
        jacobian[j],
        jacobian[COLUMNS + j],
        jacobian[2 * COLUMNS + j],
        jacobian[3 * COLUMNS + j],
        jacobian[4 * COLUMNS + j],
    )


@jitable
def solve(clay: FabricClay, at: Unknowns, end: PointEnd, jacobian: Floats, r: Column) -> Unknowns:
    """The change of the unknowns that changes the residuals by `r`.

    The three shear equations give eta, since convexity keeps their block regular. That leaves two
    equations in x and L.
    """
    by_x, c1 = column(jacobian, 0), column(jacobian, 1)
    c2, c3 = column(jacobian, 2), column(jacobian, 3)
    m = -2 * end.section.length * end.section.u
    g1, g2, g3 = end.normal.g1, end.normal.g2, end.normal.g3
    by_flow = -end.contraction, m * g1, m * g2, m * g3, -clay.viscosity / at.flow
    x1, x2, x3, x_volume, x_size = _eliminated(c1, c2, c3, by_x)
    l1, l2, l3, l_volume, l_size = _eliminated(c1, c2, c3, by_flow)
    r1, r2, r3, r_volume, r_size = _eliminated(c1, c2, c3, r)
    inverse = 1 / (x_volume * l_size - l_volume * x_size)
    x = (r_volume * l_size - l_volume * r_size) * inverse
    flow = (x_volume * r_size - r_volume * x_size) * inverse
    return Unknowns(
        x, r1 - x * x1 - flow * l1, r2 - x * x2 - flow * l2, r3 - x * x3 - flow * l3, flow
    )


@jitable
def _eliminated(a: Column, b: Column, c: Column, r: Column) -> Column:
    """By Cramer's rule, the mix of a, b and c that has r's shear rows; then what it leaves of r."""
    bc1, bc2, bc3 = b[2] * c[3] - b[3] * c[2], b[3] * c[1] - b[1] * c[3], b[1] * c[2] - b[2] * c[1]
    ar1, ar2, ar3 = a[2] * r[3] - a[3] * r[2], a[3] * r[1] - a[1] * r[3], a[1] * r[2] - a[2] * r[1]
    inverse = 1 / (a[1] * bc1 + a[2] * bc2 + a[3] * bc3)
    of_a = (r[1] * bc1 + r[2] * bc2 + r[3] * bc3) * inverse
    of_b = (c[1] * ar1 + c[2] * ar2 + c[3] * ar3) * inverse
    of_c = -(b[1] * ar1 + b[2] * ar2 + b[3] * ar3) * inverse
    volume = r[0] - of_a * a[0] - of_b * b[0] - of_c * c[0]
    return of_a, of_b, of_c, volume, r[4] - of_a * a[4] - of_b * b[4] - of_c * c[4]
