"""Draws docs/figures/tank.png from the tank example. It needs OpenGL.

python benchmarks/readme_picture.py
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import clayfem
from clayfem.inputs.examples import example_files
from clayfem.postprocess.charts.figure import draw_chart, save_figure
from clayfem.postprocess.report.stress_paths import stress_path_charts
from clayfem.postprocess.report.time_charts import time_charts
from clayfem.postprocess.report.view import RunView
from clayfem.postprocess.view3d.rendering import RenderRequest, render

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "figures" / "tank.png"


def body(folder):
    """The 3D picture, without its caption and its empty margins."""
    path = folder / "body.png"
    render(RenderRequest(str(folder), "pore-pressure", 90 * 86400.0, str(path)))
    with Image.open(path) as picture:
        pixels = np.asarray(picture.convert("RGB"))[picture.height // 8 :]
    rows, columns = np.nonzero(pixels.min(axis=2) < 250)
    return pixels[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]


def main(folder):
    (folder / "tank.toml").write_bytes(example_files("tank")["tank.toml"])
    run = RunView(clayfem.run(folder / "tank.toml", folder / "results"))
    figure = Figure(figsize=(13, 6), layout="constrained")
    layout = [["body", "time"], ["body", "path"]]
    axes = figure.subplot_mosaic(layout, width_ratios=[1.55, 1])
    axes["body"].imshow(body(folder / "results"))
    axes["body"].set_title(
        f"{run.summary['title']}, at the end of filling", loc="left", fontsize=11
    )
    axes["body"].set_axis_off()
    draw_chart(time_charts(run, "log")["settlement"], axes["time"])
    path = stress_path_charts(run)["stress-path-mid-depth"]
    draw_chart(replace(path, marks=path.marks[:-2]), axes["path"])
    save_figure(figure, PICTURE, dpi=120)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
