"""The compiled loops over elements that have moved.

F is the deformation gradient in the plane, from the shape in which the ground was laid, and J the
ratio of volumes. Stress and strain are held in axes that turn with the bedding, the lines that were
level. So a law's own directions turn with the ground, and no law has to know of it. Axes that took
the mean rotation, as in Jaumann's rate, would lean under level shear. Clay at the corner of its
yield surface has no shear stiffness, and would then topple under a load of any width.

A law's strain increment is J times the true one, both taken half way through the step. A rigid
rotation then strains nothing, however large, and the volumetric strain sums to exactly 1 - J.
Nothing is divided by J, so the equations stay finite in an element that is squeezed flat.
"""

import math

import numpy as np

from clayfem.core.arrays import Floats, Mask
from clayfem.core.compilation import jitable, vectorized
from clayfem.fem.mesh.layout import CORNERS, NODES
from clayfem.fem.mesh.layout import DISPLACEMENT_DOFS as N_U
from clayfem.fem.mesh.shapes import POINTS


@jitable
def _gradient(
    slopes: Floats, hoops: Floats, moves: Floats
) -> tuple[float, float, float, float, float]:
    """Of the displacement at one point: rr, rz, zr, zz and hoop."""
    rr = rz = zr = zz = hoop = 0.0
    for a in range(NODES):
        rr += moves[a, 0] * slopes[a, 0]
        rz += moves[a, 0] * slopes[a, 1]
        zr += moves[a, 1] * slopes[a, 0]
        zz += moves[a, 1] * slopes[a, 1]
        hoop += moves[a, 0] * hoops[a]
    return rr, rz, zr, zz, hoop


@jitable
def _turn(rr: float, zr: float) -> tuple[float, float, float]:
    """The cosine and sine of the bedding's dip, and its stretch."""
    size = math.sqrt(rr * rr + zr * zr)
    return rr / size, zr / size, size


@vectorized
def strain_increments(
    slopes: Floats, hoops: Floats, moves: Floats, changes: Floats, strain: Floats
) -> None:
    """Fill `strain`, (elements, 9, 4), for the `changes` that have led to these `moves`."""
    for e in range(len(slopes)):
        for p in range(POINTS):
            rr, rz, zr, zz, hoop = _gradient(slopes[e, p], hoops[e, p], moves[e])
            drr, drz, dzr, dzz, dhoop = _gradient(slopes[e, p], hoops[e, p], changes[e])
            rr, rz, zr, zz = 1 + rr - drr / 2, rz - drz / 2, zr - dzr / 2, 1 + zz - dzz / 2
            ring = 1 + hoop - dhoop / 2
            radial, vertical = ring * (drr * zz - drz * zr), ring * (dzz * rr - dzr * rz)
            shear = ring * (drz * rr - drr * rz + dzr * zz - dzz * zr)
            c, s, _ = _turn(rr, zr)
            strain[e, p, 0] = -(c * c * radial + s * s * vertical + c * s * shear)
            strain[e, p, 1] = -(s * s * radial + c * c * vertical - c * s * shear)
            strain[e, p, 2] = -dhoop * (rr * zz - rz * zr + (drr * dzz - drz * dzr) / 4)
            strain[e, p, 3] = -((c * c - s * s) * shear + 2 * c * s * (vertical - radial))


@vectorized
def strain_matrices(slopes: Floats, hoops: Floats, moves: Floats, matrix: Floats) -> None:
    """Fill `matrix`, (elements, 9, 4, 16). With the volumes as laid, it gives the nodal forces."""
    for e in range(len(slopes)):
        for p in range(POINTS):
            rr, rz, zr, zz, hoop = _gradient(slopes[e, p], hoops[e, p], moves[e])
            rr, zz, ring = 1 + rr, 1 + zz, 1 + hoop
            c, s, _ = _turn(rr, zr)
            area, b = rr * zz - rz * zr, matrix[e, p]
            for a in range(NODES):
                across = ring * (zz * slopes[e, p, a, 0] - zr * slopes[e, p, a, 1])
                up = ring * (rr * slopes[e, p, a, 1] - rz * slopes[e, p, a, 0])
                across, up = c * across + s * up, c * up - s * across
                b[0, 2 * a], b[0, 2 * a + 1] = -c * across, -s * across
                b[1, 2 * a], b[1, 2 * a + 1] = s * up, -c * up
                b[2, 2 * a], b[2, 2 * a + 1] = -area * hoops[e, p, a], 0.0
                b[3, 2 * a], b[3, 2 * a + 1] = s * across - c * up, -s * up - c * across


@vectorized
def project_volume(corrections: Floats, axes: int, matrix: Floats) -> None:
    """The B-bar method, on (elements, 9, 4, k). `corrections` is (elements, 9, 9)."""
    columns = matrix.shape[3]
    volumetric, added = np.empty((POINTS, columns)), np.empty(columns)
    for e in range(len(matrix)):
        for p in range(POINTS):
            for j in range(columns):
                volumetric[p, j] = matrix[e, p, 0, j] + matrix[e, p, 1, j] + matrix[e, p, 2, j]
        for p in range(POINTS):
            for j in range(columns):
                added[j] = 0.0
            for other in range(POINTS):
                share = corrections[e, p, other] / axes
                for j in range(columns):
                    added[j] += share * volumetric[other, j]
            for axis in range(axes):
                for j in range(columns):
                    matrix[e, p, axis, j] += added[j]


@vectorized
def couplings(matrix: Floats, weights: Floats, present: Mask, coupling: Floats) -> None:
    """Fill `coupling`, (elements, 4, 16). `weights` is the corners' functions times the volumes."""
    for e in range(len(matrix)):
        for corner in range(CORNERS):
            for j in range(N_U):
                coupling[e, corner, j] = 0.0
            for p in range(POINTS if present[e] else 0):
                b, weight = matrix[e, p], weights[e, p, corner]
                for j in range(N_U):
                    coupling[e, corner, j] += weight * (b[0, j] + b[1, j] + b[2, j])


@vectorized
def add_stress_stiffness(
    slopes: Floats, hoops: Floats, volumes: Floats, moves: Floats, stress: Floats, matrices: Floats
) -> None:
    """Add how the forces of a constant `stress` change as each element turns and stretches."""
    normals, spins = np.empty((NODES, 2)), np.empty((NODES, 2))
    for e in range(len(slopes)):
        k = matrices[e]
        for p in range(POINTS):
            n, h = slopes[e, p], hoops[e, p]
            rr, rz, zr, zz, hoop = _gradient(n, h, moves[e])
            rr, zz, ring = 1 + rr, 1 + zz, 1 + hoop
            c, s, size = _turn(rr, zr)
            own, volume = stress[e, p], -volumes[e, p]
            s_rr = volume * (c * c * own[0] + s * s * own[1] - 2 * c * s * own[3])
            s_zz = volume * (s * s * own[0] + c * c * own[1] + 2 * c * s * own[3])
            s_rz = volume * (c * s * (own[0] - own[1]) + (c * c - s * s) * own[3])
            for a in range(NODES):
                normals[a, 0] = zz * n[a, 0] - zr * n[a, 1]
                normals[a, 1] = rr * n[a, 1] - rz * n[a, 0]
                spins[a, 0] = -s * n[a, 0] / size
                spins[a, 1] = c * n[a, 0] / size
            for a in range(NODES):
                across, up = normals[a, 0], normals[a, 1]
                turned_r = ring * ((s_rr - s_zz) * up - 2 * s_rz * across)
                turned_z = ring * ((s_rr - s_zz) * across + 2 * s_rz * up)
                force_r, force_z = s_rr * across + s_rz * up, s_rz * across + s_zz * up
                outward = volume * own[2] * h[a]
                for b in range(NODES):
                    cross = ring * (n[a, 0] * n[b, 1] - n[a, 1] * n[b, 0])
                    k[2 * a, 2 * b] += (
                        turned_r * spins[b, 0] - s_rz * cross + force_r * h[b]
                    ) + outward * normals[b, 0]
                    k[2 * a, 2 * b + 1] += (
                        turned_r * spins[b, 1] + s_rr * cross + outward * normals[b, 1]
                    )
                    k[2 * a + 1, 2 * b] += turned_z * spins[b, 0] - s_zz * cross + force_z * h[b]
                    k[2 * a + 1, 2 * b + 1] += turned_z * spins[b, 1] + s_rz * cross
