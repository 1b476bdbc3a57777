"""Boussinesq's vertical stress in a half-space, under a pressure that varies with r."""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats

_DIRECTIONS = np.pi * (np.arange(128) + 0.5) / 128


class SurfacePressure(NamedTuple):
    """Even between its edges. The first and the last value go on without end."""

    edges: Floats  # rising
    values: Floats  # one more

    def at(self, r: Floats) -> Floats:
        return self.values[np.searchsorted(self.edges, r)]

    def mirrored(self, side: float) -> "SurfacePressure":
        """With its image in a plane of symmetry that lies beyond all the edges."""
        edges, values = self
        if len(edges) and side > edges[0]:
            edges, values = (2 * side - edges)[::-1], values[::-1]
        return SurfacePressure(np.r_[(2 * side - edges)[::-1], edges], np.r_[values[:0:-1], values])

    def stress(self, r: float, depth: Floats, axisymmetric: bool) -> Floats:
        """At these depths under r. A trapezoid in thin strips gives Osterberg's values."""
        within = _disc if axisymmetric else _half_plane
        stress, below = np.full(len(depth), self.values[-1]), np.maximum(depth, 1e-12)
        for edge, rise in zip(self.edges.tolist(), np.diff(self.values).tolist(), strict=True):
            if abs(rise) > 1e-9:
                stress -= rise * within(edge, r, below)
        return np.where(depth > 0, stress, 0.0)


def _half_plane(edge: float, r: float, depth: Floats) -> Floats:
    """The stress of a unit pressure on all that lies to the left of the edge."""
    angle = np.arctan2(edge - r, depth)
    return np.asarray(0.5 + (angle + np.sin(2 * angle) / 2) / np.pi)


def _disc(radius: float, r: float, depth: Floats) -> Floats:
    """The stress of a unit pressure on a disc, summed over sectors as on Newmark's chart."""
    directions = _DIRECTIONS if r else _DIRECTIONS[:1]
    half_chord = np.sqrt(np.maximum(radius**2 - (r * np.sin(directions)) ** 2, 0))
    near, far = (
        (1 + (np.maximum(r * np.cos(directions) + reach, 0) / depth[:, None]) ** 2) ** -1.5
        for reach in (-half_chord, half_chord)
    )
    return np.asarray((near - far).mean(axis=1))
