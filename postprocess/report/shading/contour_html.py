"""Contours in the page. The frames go in as packed numbers, and contours.js draws them."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.postprocess.charts.svg import chart_html
from clayfem.postprocess.markup import Markup, data_tag, tag
from clayfem.postprocess.quantities.snapshot import Patch
from clayfem.postprocess.report.shading.contours import Contours, Shading
from clayfem.postprocess.report.view import RunView

SCRIPT = "contours.js"
# Nodes times frames. Each takes 14 bytes of the page.
_BUDGET, _FEWEST_FRAMES, _MOST_FRAMES = 160_000, 6, 60
# Above this many nodes, the mid-side ones are too close together to see.
_MOST_NODES = 5000


def contour_block(run: RunView) -> Markup:
    is_coarse = len(run.patch.nodes) > _MOST_NODES
    drawn = len(np.unique(run.patch.triangles(is_coarse)[0]))
    count = int(np.clip(_BUDGET // drawn, _FEWEST_FRAMES, _MOST_FRAMES))
    frames = list({f.step: f for f in (run.frames[0], *run.spread_frames(count))}.values())
    contours = Contours(run, frames)
    shadings = list(contours.shadings.values())
    meshes, packed, sizes, last = [], [], [], None
    for frame in frames:
        snapshot = frame.snapshot()
        if last is None or not snapshot.patch.is_like(last):
            last = snapshot.patch
            used, mesh = _mesh(last, is_coarse)
            meshes.append(mesh)
        nodes = contours.deformed(snapshot)[used]
        values = [shading.values(snapshot) for shading in shadings]
        sizes.append([np.abs(own).mean() for own in values[:2]])
        stage = f" ({run.history['stage'][frame.step]})" if frame.step else ""
        label = run.moment(frame.step)
        packed.append(
            {
                "label": label if label.endswith(", drained") else label + stage,
                "mesh": len(meshes) - 1,
                "nodes": [_packed(nodes[:, 0]), _packed(nodes[:, 1])],
                "values": [
                    _packed(own if shading.is_named else own[used])
                    for shading, own in zip(shadings, values, strict=True)
                ],
            }
        )
    axes = contours.frame("")
    data = {
        "limits": [axes.x.limits, axes.y.limits],
        "meshes": meshes,
        "frames": packed,
        "panels": [
            {
                "title": shading.title,
                "unit": shading.scale.unit,
                "cuts": shading.cuts.tolist(),
                "colours": shading.colours,
                "names": shading.labels if shading.is_named else None,
            }
            for shading in shadings
        ],
    }
    # The page opens, and prints, at a moment that has both pore pressure and settlement to show.
    pressure, settlement = np.array(sizes).T
    first = int(((pressure + 1e-6) * settlement).argmax())
    controls = tag(
        "div",
        tag("button", "Play", type="button"),
        tag("input", type="range", min=0, max=len(frames) - 1, value=first, aria_label="Time"),
        tag("output"),
        tag("label", tag("input", type="checkbox"), " mesh"),
        class_="controls",
    )
    panels = (_panel(contours, shading) for shading in shadings)
    return tag(
        "div",
        controls,
        tag("noscript", "Contours are drawn by a script, which this viewer does not run."),
        tag("div", *panels, class_="blocks"),
        tag("p", contours.caption(), class_="note"),
        data_tag(data),
        class_="contours wide",
    )


def _panel(contours: Contours, shading: Shading) -> Markup:
    swatches = (tag("span", style=f"background:{colour}") for colour in shading.colours)
    every = 1 if len(shading.labels) * max(map(len, shading.labels)) < 45 or shading.is_named else 2
    zero = int(np.abs(shading.levels).argmin())
    labels = [
        tag("span", "" if (i - zero) % every else text) for i, text in enumerate(shading.labels)
    ]
    scale = tag(
        "div",
        tag("div", *swatches, class_="swatches"),
        tag("div", *labels, class_="names" if shading.is_named else "levels"),
        class_="scale",
    )
    chart = contours.frame(shading.heading)
    return tag("div", chart_html(chart), scale, class_="panel wide" if chart.wide else "panel")


def _mesh(patch: Patch, is_coarse: bool) -> tuple[NDArray[Any], dict[str, object]]:
    """The nodes that are drawn, and the mesh in their numbering."""
    triangles, owners = patch.triangles(is_coarse)
    used = np.unique(triangles)
    pairs = [[0, 2]] if is_coarse else [[0, 1], [1, 2]]
    parts = {"triangles": triangles, "edges": patch.edges[:, pairs], "rim": patch.rim[:, pairs]}
    numbered = {name: np.searchsorted(used, nodes) for name, nodes in parts.items()}
    return used, {name: _text(own, "<u4") for name, own in (numbered | {"owners": owners}).items()}


def _packed(values: NDArray[Any]) -> dict[str, object]:
    """Quantized to 16 bits, from the minimum up."""
    values = np.nan_to_num(values)
    low, step = float(values.min()), float(np.ptp(values)) / 65535 or 1.0
    return {"low": low, "step": step, "text": _text(np.rint((values - low) / step), "<u2")}


def _text(values: NDArray[Any], kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode("ascii")
