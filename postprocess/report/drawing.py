"""The model drawn to scale, and its stresses at rest."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.postprocess.charts.chart import GREY, INK, Area, Axis, Chart, Label, Line, Mark, Marker
from clayfem.postprocess.files.record import LoadPlace, StagePlan
from clayfem.postprocess.quantities.snapshot import Patch
from clayfem.postprocess.report.stages import changing_stages
from clayfem.postprocess.report.view import RunView

_SOILS = ("#e6d8b8", "#c5d0bd", "#d9bfa9", "#c3cbd6", "#efe6a8", "#cdbccb", "#b9b2a0", "#b5d3d0")
_FILLS, _OUTLINE = ("#f6d36b", "#eab04a"), "#6b6354"
_PLACED, _SHEET = "#e08214", "#00693e"
_LOAD, _DRAIN, _WATER, _PROBE = "#c23b00", "#1f8fd6", "#0072b2", "#7a1f8f"
_MOST_ELEMENTS, _MOST_STAGES, _MOST_DRAINS = 12_000, 12, 40
# A model more slender than this would be a line on the page.
_MOST_SLENDER = 5


def is_slender(run: RunView) -> bool:
    width, height = np.ptp(run.bounds, axis=0)
    return bool(height > _MOST_SLENDER * width)


def model_chart(run: RunView) -> Chart:
    drawing = _Drawing(run)
    marks = [
        *drawing.layers(),
        *drawing.mesh(),
        *drawing.water_table(run.ground.stages[0]),
        *drawing.drains(),
        *drawing.geotextiles(),
        *drawing.supports(),
        *(mark for load in run.ground.loads for mark in drawing.load(load)),
        *drawing.probes(),
    ]
    (left, bottom), (right, top) = run.bounds / run.units.length.size
    across, up = drawing.mark_size
    geometry = "Axisymmetric about r = 0" if run.ground.axisymmetric else "Plane strain"
    scale = "Drawn wider than it is" if is_slender(run) else "Drawn to scale"
    fine = "" if len(run.ground.cells) <= _MOST_ELEMENTS else ", too many to draw"
    pushed = [np.array(load.pieces)[..., 0].max() for load in run.ground.loads]
    beside = 3 if right * run.units.length.size in pushed else 1
    return Chart(
        "Section",
        run.r_axis((left - across, right + beside * across)),
        run.z_axis((bottom - up, top + 2.4 * up)),
        marks,
        caption=f"{geometry}. {scale}, with {len(run.ground.cells):,} elements{fine}.",
        wide=True,
        to_scale=not is_slender(run),
        height=1.0,
    )


def stage_charts(run: RunView) -> dict[str, Chart]:
    """The ground and the open drains after each stage that changes them."""
    drawing, whole, charts = _Drawing(run), model_chart(run), {}
    for before, stage in changing_stages(run)[:_MOST_STAGES]:
        steps = np.flatnonzero(run.history["stage"] == stage.name)
        ends = run.times[[steps[0] - 1, steps[-1]]] if len(steps) else ()
        span = " to ".join(dict.fromkeys(map(run.units.time_text, ends))) or "Not reached"
        marks = [*drawing.changes(before, stage), *drawing.drains(stage.closed)]
        charts[f"stage-{stage.name}"] = replace(
            whole,
            title=f"Stage: {stage.name}",
            marks=marks,
            caption=f"{span}.",
            wide=False,
            height=0.5,
        )
    return charts


def deformed_charts(run: RunView) -> dict[str, Chart]:
    """In large strain, the layers where they have come to by the end."""
    if not (run.ground.large_strain and run.frames):
        return {}
    drawing, last, size = _Drawing(run), run.frames[-1], run.units.length.size
    snapshot, stage = last.snapshot(), str(run.history["stage"][last.step])
    plan = next((one for one in run.ground.stages if one.name == stage), run.ground.stages[0])
    nodes = (snapshot.patch.nodes + snapshot.point_arrays["displacement"][:, :2]) / size
    loops = {
        name: [nodes[loop] for loop in Patch(nodes, snapshot.patch.cells[own]).loops()]
        for number, name in enumerate(run.ground.layers, 1)
        if (own := snapshot.cell_arrays["layer"] == number).any()
    }
    areas, outlines = ground_marks(run, loops)
    natural = snapshot.natural_surface(run.ground.fills)
    drawn = polylines(snapshot.patch.nodes[own] / size for own in (snapshot.patch.surface, natural))
    marks = [
        *areas,
        *outlines,
        Line("as drawn", *drawn, colour=INK, style="dashed", width=1.0),
        *drawing.water_table(plan),
    ]
    whole, points = model_chart(run), np.vstack([nodes, run.bounds / size])
    low, high = points.min(axis=0) - drawing.mark_size, points.max(axis=0) + drawing.mark_size
    scale = "to scale" if whole.to_scale else "wider than it is"
    chart = replace(
        whole,
        title=f"Deformed section: {run.moment(last.step)}",
        x=run.r_axis((low[0], high[0])),
        y=run.z_axis((low[1], high[1])),
        marks=marks,
        caption=f"Displacements are at their true size, and the section is drawn {scale}.",
    )
    return {"deformed-section": chart}


def ground_marks(run: RunView, loops: Mapping[str, list[Floats]]) -> tuple[list[Area], list[Line]]:
    """The layers that have these outlines, in their usual colours; and the outlines."""
    drawing, names = _Drawing(run), list(run.ground.layers)
    points = {name: polylines(own) for name, own in loops.items()}
    return (
        [
            Area(name, x, y, colour=drawing.colour(names.index(name)))
            for name, (x, y) in points.items()
        ],
        [Line("", x, y, colour=_OUTLINE, width=0.7) for x, y in points.values()],
    )


def initial_stress_chart(run: RunView) -> Chart:
    units = run.units
    at_rest = {name: np.array(values) for name, values in run.ground.at_rest.items()}
    z = at_rest.pop("z") / units.length.size
    stress = {name: values / units.stress.size for name, values in at_rest.items()}
    marks = [
        Line("vertical effective", stress["sigma_v_eff"], z, width=2.4),
        Line("horizontal effective", stress["sigma_h_eff"], z),
        Line("pore pressure", stress["pore_pressure"], z, colour=5, style="dotted"),
        Line("vertical total", stress["sigma_v_eff"] + stress["pore_pressure"], z, colour=GREY),
    ]
    if not np.allclose(stress["past_sigma_v_eff"], stress["sigma_v_eff"]):
        past = stress["past_sigma_v_eff"]
        marks.append(Line("past vertical effective", past, z, colour=2, style="dashed"))
    title = f"Initial stresses at r = {units.length.text(run.ground.centre)}"
    return Chart(title, Axis("Stress", units.stress.unit, includes_zero=True), run.z_axis(), marks)


def polylines(parts: Iterable[Floats]) -> tuple[Floats, Floats]:
    """The x and y of several lines (points, 2), with NaN between them."""
    gap = np.full((1, 2), np.nan)
    x, y = np.concatenate([gap, *(piece for part in parts for piece in (part, gap))]).T
    return x, y


class _Drawing:
    def __init__(self, run: RunView) -> None:
        self._run, self._ground, self._size = run, run.ground, run.units.length.size
        self._nodes = run.patch.nodes / self._size
        extent = np.ptp(self._nodes, axis=0)
        shown = extent if is_slender(run) else np.full(2, max(extent[0] / 1.8, extent[1]))
        self.mark_size = 0.045 * shown * ([0.5, 1] if is_slender(run) else 1)

    def colour(self, layer: int) -> str:
        colours = _FILLS if layer + 1 in self._ground.fills else _SOILS
        return colours[layer % len(colours)]

    def layers(self) -> Iterator[Mark]:
        ground, outlines = self._ground, []
        for index, (name, elements) in enumerate(ground.layers.items()):
            x, y = self._outline(elements)
            is_removed = any(
                name in stage.absent and name not in before.absent
                for before, stage in changing_stages(self._run)
            )
            colour, label = self.colour(index), name + ", later removed" * is_removed
            yield Area(label, x, y, colour=colour, opacity=0.45 if is_removed else 1)
            line = Line("", x, y, colour=_OUTLINE, width=0.9)
            outlines.append(replace(line, style="dashed") if is_removed else line)
        yield from outlines  # last, since fill may cover what is dug

    def changes(self, before: StagePlan, stage: StagePlan) -> Iterator[Mark]:
        for number, (name, elements) in enumerate(self._ground.layers.items(), 1):
            x, y = self._outline(elements)
            old = _FILLS[0] if number in self._ground.fills else _SOILS[0]
            if name not in stage.absent:
                is_new = name in before.absent
                yield Area(f"{name} placed" * is_new, x, y, colour=_PLACED if is_new else old)
                yield Line("", x, y, colour=_OUTLINE, width=0.6)
            elif name not in before.absent:
                yield Line(f"{name} removed", x, y, colour=_LOAD, style="dashed", width=1.2)

    def mesh(self) -> Iterator[Mark]:
        if len(self._ground.cells) <= _MOST_ELEMENTS:
            edges = self._nodes[self._run.patch.edges]
            bulge = np.abs(edges[:, 1] - edges[:, ::2].mean(axis=1)).max(axis=1)
            is_curved = bulge > 0.02 * self.mark_size.min()
            lines = polylines([*edges[is_curved], *edges[~is_curved, ::2]])
            yield Line("", *lines, colour=f"{_OUTLINE}80", width=0.5)

    def water_table(self, plan: StagePlan) -> Iterator[Mark]:
        level = self._ground.water_table
        table = plan.table or [(r, level) for r in self._run.bounds[:, 0]]
        lines = {"water table": table} | {f"head in {k}": own for k, own in plan.heads.items()}
        for name, line in lines.items():
            r, z = np.array([*line, line[-1]]).T / self._size
            r[-1] += self.mark_size[0]
            style: Literal["dashed", "dotted"] = "dashed" if line is table else "dotted"
            yield Line(name, r, z, colour=_WATER, style=style, width=1.1)

    def drains(self, closed: Collection[str] = ()) -> Iterator[Mark]:
        for name, field in self._ground.drain_fields.items():
            count = int(np.clip(np.ptp(field.r) / field.spacing, 1, _MOST_DRAINS))
            places = field.r[0] + np.ptp(field.r) * (np.arange(count) + 0.5) / count
            ends = [
                np.interp(places, *np.transpose(line or [(0.0, level)]))
                for line, level in zip((field.tips, field.heads), field.z, strict=True)
            ]
            lines = np.stack([np.column_stack([places, z]) for z in ends], axis=1) / self._size
            if name not in closed:
                yield Line(name, *polylines(lines), colour=_DRAIN, width=1.1)
        edges = self._run.patch.edges
        for name, nodes in self._ground.drains.items():
            own = self._nodes[edges[np.isin(edges[:, ::2], nodes).all(axis=1)]]
            if name not in closed:
                label = "drained" if name.isdecimal() else f"drain: {name}"
                yield Line(label, *polylines(own), colour=_DRAIN, width=3.5)

    def geotextiles(self) -> Iterator[Mark]:
        for name, pieces in self._ground.geotextiles.items():
            yield Line(name, *polylines(np.array(pieces) / self._size), colour=_SHEET, width=2.2)

    def supports(self) -> Iterator[Mark]:
        in_r, in_z = set(self._ground.fixed_r), set(self._ground.fixed_z)
        kinds: tuple[tuple[str, set[int], Marker], ...] = (
            ("fixed", in_r & in_z, "triangle"),
            ("held in r", in_r - in_z, "ring"),
            ("held in z", in_z - in_r, "square"),
        )
        for name, nodes, marker in kinds:
            if nodes:
                x, y = self._spaced(np.array(sorted(nodes))).T
                yield Line(name, x, y, colour=INK, style="none", marker=marker)

    def load(self, load: LoadPlace) -> Iterator[Mark]:
        pieces = np.array(load.pieces) / self._size / self.mark_size
        pieces = pieces[np.lexsort(-pieces[:, 1].T[::-1])]
        chords = pieces[:, 2] - pieces[:, 0]
        lengths = np.linalg.norm(chords, axis=1)
        ends = np.cumsum(lengths)
        along = np.linspace(0, ends[-1], max(round(ends[-1] / 0.9), 1) + 1)
        piece = np.minimum(np.searchsorted(ends, along), len(ends) - 1)
        forward = chords[piece] / lengths[piece, None]
        outward = forward[:, ::-1] * [1, -1]
        tips = pieces[piece, 2] - (ends[piece] - along)[:, None] * forward
        if load.rigid or load.is_raft:
            slab = np.vstack([tips, (tips + 0.35 * outward)[::-1]]) * self.mark_size
            yield Area(
                "raft" if load.is_raft else "rigid plate", slab[:, 0], slab[:, 1], colour="#4a5562"
            )
            tips = tips + 0.35 * outward
        left, right = (tips + 0.3 * outward + side * forward for side in (-0.12, 0.12))
        tails = tips + outward
        arrows = np.stack([tails, tips, left, tips, right], axis=1) * self.mark_size
        yield Line("", *polylines(arrows), colour=_LOAD, width=1.3)
        peak = self._run.history[f"{load.name}.pressure_kPa"]
        text = f"{load.name}: {self._run.units.stress.text(peak[np.abs(peak).argmax()])}"
        # Loads on one place would write over each other.
        alike = [other.name for other in self._ground.loads if other.pieces == load.pieces]
        x, y = (
            tails[len(tails) * (2 * alike.index(load.name) + 1) // (2 * len(alike))]
            * self.mark_size
        )
        yield Label(text, x, y, align="center", colour=_LOAD)

    def probes(self) -> Iterator[Mark]:
        if not self._ground.probes:
            return
        x, y = np.array([*self._ground.probes.values()]).T / self._size
        names = list(self._ground.probes)
        yield Line("probe", x, y, colour=_PROBE, style="none", marker="circle", notes=names)
        top, right = (
            self._ground.surface / self._size,
            self._nodes[:, 0].max() - 4 * self.mark_size[0],
        )
        for name, r, z in zip(names, x, y, strict=True):
            # Above the surface stand the loads.
            level = z - 0.95 * self.mark_size[1] * (z > top - self.mark_size[1])
            yield Label(name, r, level, align="right" if r > right else "left", colour=_PROBE)

    def _outline(self, elements: list[int]) -> tuple[Floats, Floats]:
        patch = Patch(self._nodes, self._run.patch.cells[elements])
        return polylines(self._nodes[loop] for loop in patch.loops())

    def _spaced(self, nodes: Ints) -> Floats:
        """Places for markers, evenly apart, along the edges that these nodes lie on."""
        rim = self._run.patch.rim
        held = self._nodes[rim[np.isin(rim, nodes).all(axis=1)]]
        between = np.linspace(held[:, 0], held[:, 2], 24).reshape(-1, 2)
        points = np.vstack([self._nodes[nodes], between])
        cells = (points - self._nodes.min(axis=0)) / (1.2 * self.mark_size)
        order = np.argsort(np.abs(cells - cells.round()).sum(axis=1))
        _, first = np.unique(cells[order].round(), axis=0, return_index=True)
        return np.asarray(points[order[first]])
