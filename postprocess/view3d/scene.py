"""The 3D scene. `rendering` runs this module as a program."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
from PIL import Image

from clayfem.core.arrays import Floats
from clayfem.postprocess.charts.chart import INK
from clayfem.postprocess.files.stored import read_results
from clayfem.postprocess.quantities.snapshot import Snapshot
from clayfem.postprocess.report.profiles import NamedSnapshot, moments
from clayfem.postprocess.report.shading.contours import Contours
from clayfem.postprocess.report.view import RunView
from clayfem.postprocess.view3d.body import ground_body, skin, swept
from clayfem.postprocess.view3d.rendering import RenderRequest

_PIXELS = {".png": [1600, 1100], ".gif": [960, 660], "": [1200, 825]}
_MOST_FRAMES = 40


class Scene:
    def __init__(self, run: RunView, quantity: str, kind: str) -> None:
        self._run, self._contours = run, Contours(run, run.frames)
        self._shading = self._contours.shadings[quantity]
        self._text_size = _PIXELS[kind][0] // 60
        self.plotter: Any = pyvista.Plotter(
            off_screen=bool(kind) or None, window_size=_PIXELS[kind]
        )
        self.plotter.set_background("white")
        self._is_aimed = False

    def greatest(self, shown: list[NamedSnapshot]) -> int:
        return int(np.argmax([np.abs(self._shading.values(m.snapshot)).mean() for m in shown]))

    def show(self, moment: NamedSnapshot) -> None:
        shading, times = self._shading, self._contours.magnification
        self.plotter.suppress_rendering = True  # or each actor that is added draws the whole scene
        body = ground_body(self._run, moment.snapshot, times)
        # The bands are parted at the cuts, which lie just low of the levels.
        shift = shading.levels[1] - shading.cuts[0] if len(shading.cuts) else 0.0
        values = body[shading.array] / shading.scale.size + shift
        ticks = np.arange(len(shading.labels)) if shading.is_named else shading.levels
        self.plotter.add_mesh(
            body,
            name="ground",
            scalars=values,
            preference="cell" if shading.is_named else "point",
            cmap=shading.colours,
            n_colors=len(shading.colours),
            clim=(shading.levels[0], shading.levels[-1]),
            annotations=dict(zip(map(float, ticks), _plain(shading.labels), strict=True)),
            ambient=0.68,
            diffuse=0.36,
            smooth_shading=False,
            reset_camera=False,
            scalar_bar_args={
                "title": f"{shading.heading}\n",
                "n_labels": 0,
                "color": INK,
                "title_font_size": self._text_size,
                "label_font_size": self._text_size * 4 // 5,
                "position_x": 0.2,
                "position_y": 0.03,
                "height": 0.1,
            },
        )
        self._add_lines(moment.snapshot)
        self._add_loads(moment)
        text = moment.name + f"\ndisplacements x {times:g}" * (times > 1)
        self.plotter.add_text(
            text,
            name="moment",
            position=(0.03, 0.9),
            viewport=True,
            color=INK,
            font_size=self._text_size // 2,
        )
        self.plotter.suppress_rendering = False
        if not self._is_aimed:
            self._is_aimed = True
            self.plotter.view_vector((0.8, -1.15, 0.62), (0, 0, 1))
            self.plotter.camera.zoom(
                1.6 if np.ptp(self._run.bounds, axis=0).argmax() == 0 else 0.85
            )

    def _deformed(self, snapshot: Snapshot) -> Floats:
        return self._contours.deformed(snapshot) * self._run.units.length.size

    def _add_lines(self, snapshot: Snapshot) -> None:
        """The mesh on the two cut faces, and the body's sharp edges."""
        patch, nodes = snapshot.patch, self._deformed(snapshot)
        slices = swept(self._run, nodes[patch.edges[:, [0, 1, 1, 2]].ravel()])[[0, -1]]
        mesh = pyvista.line_segments_from_points(slices.reshape(-1, 3))
        self.plotter.add_mesh(mesh, name="mesh", color=INK, opacity=0.3, reset_camera=False)
        start, end = (patch.nodes[patch.rim[:, slot]] for slot in (0, 2))
        ways = (end - start) / np.linalg.norm(end - start, axis=1, keepdims=True)
        leaving = np.zeros_like(nodes)
        leaving[patch.rim[:, 0]] = ways
        corners = patch.rim[(leaving[patch.rim[:, 2]] * ways).sum(axis=1) < 0.95, 2]
        arcs = swept(self._run, nodes[corners])
        outline = swept(self._run, nodes[patch.rim[:, [0, 1, 1, 2]].ravel()])[[0, -1]]
        pairs = np.stack([arcs[:-1], arcs[1:]], axis=2)
        edges = pyvista.line_segments_from_points(np.vstack([pairs.reshape(-1, 3), *outline]))
        self.plotter.add_mesh(edges, name="edges", color=INK, line_width=2, reset_camera=False)

    def _add_loads(self, moment: NamedSnapshot) -> None:
        """Each load on the top as a slab, as thick as its share of the greatest load."""
        run, snapshot = self._run, moment.snapshot
        pressures = [run.history[f"{load.name}.pressure_kPa"] for load in run.ground.loads]
        for number, (load, pressure) in enumerate(zip(run.ground.loads, pressures, strict=True)):
            pieces = np.array(load.pieces)
            base = np.unique(pieces[pieces[:, 2, 0] < pieces[:, 0, 0]].reshape(-1, 2), axis=0)
            now = (
                pressure[moment.step]
                if moment.step is not None
                else np.interp(snapshot.time, run.times, pressure)
            )
            self.plotter.remove_actor(f"load {number}", reset_camera=False)
            is_plate = load.rigid or load.is_raft
            if not len(base) or not (is_plate or now > 0):
                continue
            moved = np.nan_to_num(snapshot.at(snapshot.patch.locate(base))["displacement"][:, :2])
            base = base + self._contours.magnification * moved
            share = 0.5 if is_plate else now / np.max(pressures)
            height = 0.14 * np.ptp(run.bounds, axis=0).min() * share
            count, index = len(base), np.arange(len(base) - 1)[:, None]
            caps = (index + np.array([0, 1, count, 1, count + 1, count])).reshape(-1, 3)
            loop = np.r_[np.arange(count), np.arange(2 * count - 1, count - 1, -1), 0]
            section = np.vstack([base, base + np.array([0, height])])
            slab, _ = skin(run, section, caps, np.column_stack([loop[:-1], loop[1:]]))
            colour = "#8a94a0" if is_plate else "#eef1f4"
            self.plotter.add_mesh(
                slab,
                name=f"load {number}",
                color=colour,
                ambient=0.35,
                diffuse=0.7,
                reset_camera=False,
            )


def _plain(labels: list[str]) -> list[str]:
    """VTK's own font has only Latin letters."""
    return [
        label.replace("\N{MINUS SIGN}", "-") if label.isascii() or "10" not in label else ""
        for label in labels
    ]


def main(job: RenderRequest) -> None:
    run, kind = RunView(read_results(Path(job.folder))), Path(job.path or "").suffix
    shown = moments(run, [] if job.time is None else [job.time], _MOST_FRAMES)
    scene = Scene(run, job.quantity, kind)
    plotter, first = scene.plotter, scene.greatest(shown)
    scene.show(shown[first])
    if job.path is None:
        if len(shown) > 1:
            plotter.add_slider_widget(
                lambda value: scene.show(shown[round(value)]),
                rng=(0, len(shown) - 1),
                value=first,
                title="frame",
                fmt="%.0f",
                color=INK,
                style="modern",
            )
        plotter.show(title="clayfem")
    elif kind == ".png":
        plotter.enable_anti_aliasing("ssaa")
        plotter.screenshot(job.path)
    else:
        pictures = []
        plotter.disable_anti_aliasing()
        for moment in shown:
            scene.show(moment)
            plotter.render()
            pictures.append(
                Image.fromarray(plotter.screenshot()).quantize(dither=Image.Dither.NONE)
            )
        pauses = [250] * (len(pictures) - 1) + [1500]
        pictures[0].save(
            job.path, save_all=True, append_images=pictures[1:], duration=pauses, loop=0
        )


if __name__ == "__main__":
    main(RenderRequest(*json.loads(sys.argv[1])))
