"""The lines of a section's ground: its surface, the bottom of each layer, and the zones."""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.parameters import ParameterError
from clayfem.core.polyline import Polyline
from clayfem.fem.problem import point_text
from clayfem.inputs.schema.files import RunFile
from clayfem.inputs.schema.ground import LayerTable, ZoneTable
from clayfem.inputs.schema.key_types import polyline

# Points are read off drawings to a centimetre, so one this near a line is meant to lie on it.
# In a small model, it is a share of the height.
NEAR, NEAR_SHARE = 0.006, 1e-3


class Strata:
    def __init__(self, file: RunFile) -> None:
        self.ends = file.mesh.ends
        surface = self.clipped(polyline(file.mesh.surface or ((None, 0.0),)))
        levels = [*surface.z, *(z for layer in file.layer for _, z in layer.bottom or ())]
        height = float(np.ptp(levels)) + sum(layer.thickness or 0.0 for layer in file.layer)
        self.near = min(NEAR, NEAR_SHARE * height)
        self.tolerance = 1e-6 * max(self.ends[1] - self.ends[0], height)
        self.lines = [surface]  # and then each layer's bottom
        above = "mesh.surface"
        for layer in file.layer:
            self.lines.append(self._bottom(layer, self.lines[-1], above))
            above = f'the bottom of "{layer.name}"'
        self.surface, self.base = surface, self.lines[-1]
        self.zones = [self._outline(zone) for zone in file.zone]

    def breaks(self, *lines: Polyline) -> Floats:
        """The ends of the section, and the r of these lines' points between them."""
        return np.unique(np.clip(np.concatenate([self.ends, *(x.r for x in lines)]), *self.ends))

    def clipped(self, line: Polyline) -> Polyline:
        """From one end of the section to the other."""
        return line.between(*self.ends)

    def snapped(self, points: Floats, lines: list[Polyline]) -> Floats:
        """Each point on the nearest line, if that is near."""
        r, z = points.T
        levels = np.array([line.at(r) for line in lines])
        nearest = levels[np.abs(levels - z).argmin(axis=0), np.arange(len(z))]
        return np.column_stack([r, np.where(np.abs(nearest - z) < self.near, nearest, z)])

    def _bottom(self, layer: LayerTable, top: Polyline, above: str) -> Polyline:
        key = f"layer.{layer.name}.{'thickness' if layer.bottom is None else 'bottom'}"
        if layer.bottom is None:
            if layer.thickness is None:
                raise ParameterError(key, "missing. Give each layer its thickness, or its bottom.")
            if layer.thickness < 10 * self.tolerance:
                raise ParameterError(
                    key, "the layer is too thin to mesh. Check its unit, or remove it."
                )
            return top.shifted(-layer.thickness)
        line = polyline(layer.bottom)
        breaks = self.breaks(top, line)
        over, under = top.pieces(breaks), line.pieces(breaks)
        if len(line.r) > 1:
            # Beyond an end that lies on the line above, the layer has thinned out.
            for end, beyond in ((0, breaks[1:] <= line.r[0]), (-1, breaks[:-1] >= line.r[-1])):
                if abs(top.at(line.r[end]) - line.z[end]) <= self.near:
                    under[beyond] = over[beyond]
        thickness = over - under
        if thickness.min() < -self.near:
            raise ParameterError(key, self._crossing(breaks, over, thickness, above))
        if thickness.max() < 10 * self.tolerance:
            raise ParameterError(
                key,
                f"it lies on {above} throughout, so the layer is empty. Lower it, or remove it.",
            )
        is_absent = thickness < min(self.near, thickness.max() / 10)
        return Polyline.of_pieces(breaks, np.where(is_absent, over, under))

    def _crossing(self, breaks: Floats, over: Floats, thickness: Floats, above: str) -> str:
        r, z, gap = np.repeat(breaks, 2)[1:-1], over.ravel(), thickness.ravel()
        worst = int(gap.argmin())
        most = f"{-gap[worst]:.3g} m above it at r = {r[worst] + 0.0:.4g} m"
        if not len(sound := np.flatnonzero(gap >= 0)):
            return (
                f"it lies over {above} throughout, and is {most}. List the layers from the top "
                "down; z is upward, so a level below the datum is negative."
            )
        last = int(sound[np.abs(sound - worst).argmin()])
        first = last + int(np.sign(worst - last))
        share = gap[last] / (gap[last] - gap[first])
        place = np.array([x[last] + share * (x[first] - x[last]) for x in (r, z)])
        return (
            f"it crosses {above} at {point_text(place)}, and is {most}. Where a layer thins out, "
            "end its bottom on the line above, or draw it along that line."
        )

    def _outline(self, zone: ZoneTable) -> Floats:
        if zone.polygon:
            return self.snapped(np.array(zone.polygon), self.lines)
        left, right = sorted(zone.r or self.ends)
        low, high = sorted(zone.z or (min(self.base.z), max(self.surface.z)))
        return np.array([[left, low], [right, low], [right, high], [left, high]])
