"""python -m benchmarks.footing_test: remakes the synthetic readings of the footing-test example."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

import clayfem

EXAMPLES = Path(__file__).parents[1] / "inputs" / "examples"
TRUTH = {
    "layer.kaolin.pop": "60 kPa",
    "material.kaolin.kappa": 0.03,
    "material.kaolin.permeability": "4e-9 m/s",
}
DEPTHS = np.arange(1, 19, 2)  # cm
AREA = np.pi * 0.075**2
NOTE = "# Synthetic readings: computed by clayfem, with noise added"


def main() -> None:
    probes = [{"name": f"m{depth}", "at": [0.1, -depth / 100]} for depth in DEPTHS.tolist()]
    others = {"measured": None, "mesh.coarseness": 1, "solver.tolerance": 2e-4, "probe": probes}
    history = clayfem.run(EXAMPLES / "footing-test.toml", overrides=TRUTH | others).history
    chance, times = np.random.default_rng(0), np.arange(0, history["time_s"][-1] + 1, 120)

    def logged(column: str, scale: float, zero: float, noise: float) -> list[float]:
        values = np.interp(times, history["time_s"], history[column])
        return list(zero + scale * values + chance.normal(0, noise, len(times)))

    forces = logged("plate.pressure_kPa", 1000 * AREA, 35, 2)
    dials = logged("plate.settlement_m", -1000, 18.4, 0.01)
    start = datetime(2026, 3, 2, 9)
    rows = [
        f"{start + timedelta(seconds=time):%Y-%m-%d %H:%M},{time / 60:.0f},{force:.0f},{dial:.3f}"
        for time, force, dial in zip(times.tolist(), forces, dials, strict=True)
    ]
    _write("logger", ["Clock,Elapsed,Load cell,LVDT", ",min,N,mm", *rows])
    moved = [1000 * history[f"m{depth}.u_r_m"][-1] + chance.normal(0, 0.02) for depth in DEPTHS]
    rows = [f"{depth},{amount:.2f}" for depth, amount in zip(DEPTHS, moved, strict=True)]
    _write("markers", ["Depth (cm),Outward (mm)", *rows])


def _write(name: str, lines: list[str]) -> None:
    text = "\n".join([NOTE, *lines, ""])
    (EXAMPLES / f"footing-test.{name}.csv").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
