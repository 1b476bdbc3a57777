"""The clay laws compared. It prints the tables of docs/evidence/clay-laws.md.

python -m benchmarks.clay_laws {sites, options, cases, locking, speed}
"""

import argparse
import time
import tomllib
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import clayfem
from clayfem.models import LAWS
from clayfem.models.law import Overburden

from .forecasts.synthetic import Tables, analysis_of
from .validation.markdown import table

TITLES = {
    "s-clay1s": "S-CLAY1S",
    "modified-cam-clay": "Modified Cam clay",
    "sekiguchi-ohta": "Sekiguchi-Ohta",
}
CENTRE = "centre.settlement_m"


def _case(name: str) -> Tables:
    return tomllib.loads((Path(__file__).parent / "cases" / f"{name}.toml").read_text("utf-8"))


def _embankment(lifts: int) -> Tables:
    """With no creep, and its fill left in place until the clay has consolidated."""
    tables = _case("road-embankment")
    del tables["material"]["clay"]["creep"]
    first, second, _, service = tables["stage"]
    tables["stage"] = [first, service] if lifts == 1 else [first, second, service]
    tables["fill"], tables["probe"] = tables["fill"][:lifts], tables["probe"][:1]
    return tables


def _run(tables: Tables, model: str, coarseness: float = 1, **keys: Any) -> clayfem.Results:
    """With every clay under this law. A run that stops gives its results so far."""
    materials = {
        name: one | {"model": model, **keys} if one["model"] in TITLES else one
        for name, one in tables["material"].items()
    }
    changes = {"mesh.coarseness": coarseness, "output.fields": False}
    try:
        return clayfem.run(tables | {"material": materials}, overrides=changes)
    except clayfem.AnalysisStoppedError as error:
        return error.results


def _settlement(results: clayfem.Results) -> str:
    is_done = results.summary["status"] == "completed"
    return f"{results.history[CENTRE][-1]:.3f}" if is_done else f"stops {results.summary['reason']}"


def sites() -> str:
    rows = []
    for name, tables in (
        ("The `tank` example", analysis_of("tank")),
        ("Road embankment, first lift", _embankment(1)),
        ("Road embankment, three lifts", _embankment(3)),
        ("Tank with a water test", _case("tank-water-test")),
    ):
        runs = [_run(tables, model, 2) for model in TITLES]
        by_hand = runs[0].summary["hand_check"]["settlement_m"]
        rows.append([name, f"{by_hand:.3f}", *map(_settlement, runs)])
    return table(["Site", "Oedometer method", *TITLES.values()], rows)


def options() -> str:
    fixed, one_m = {"rotation": {"rate": 0}}, {"M_extension": 1.2872}
    rows = [
        [name, _settlement(_run(analysis_of("tank"), "s-clay1s", **keys))]
        for name, keys in (
            ("Defaults", {}),
            ("No rotation", fixed),
            ("No rotation, and one M", fixed | one_m),
            ("ω = 12/λ and ωd = 1", {"rotation": {"rate": 48, "shear": 1}}),
            ("ω = 12/λ and the unbounded ωd = 27", {"rotation": {"rate": 48, "shear": 27}}),
        )
    ]
    return table(["S-CLAY1S", "Settlement (m)"], rows)


def cases() -> str:
    rows = []
    for name in ("tank-water-test", "road-embankment"):
        results = _run(_case(name), "s-clay1s")
        counts = [results.summary[key] for key in ("unknowns", "steps", "iterations")]
        rows.append([f"`{name}.toml`", _settlement(results), *counts])
    return table(["Case", "Settlement (m)", "Unknowns", "Steps", "Iterations"], rows)


def locking() -> str:
    plate = {
        "mesh": {"radius": 5},
        "initial": {"surcharge": 100},
        "layer": [{"name": "clay", "material": "clay", "thickness": 3}],
        "material": {"clay": analysis_of("tank")["material"]["clay"] | {"unit_weight": 9.81}},
        "load": [{"name": "plate", "on": "top", "r": [0, 1], "kind": "rigid"}],
        "stage": [{"duration": 0, "loads": {"plate": {"settlement": 0.4}}}],
    }
    rows, meshes = [], (3, 1.5, 0.75)
    for name, is_used in (("Full integration", False), ("B-bar", True)):
        with patch.object(LAWS["s-clay1s"], "constrains_volume", is_used):
            ends = [_run(plate, "s-clay1s", one).history["plate.pressure_kPa"] for one in meshes]
        rows.append([name, *(f"{pressures[-1]:.0f}" for pressures in ends)])
    return table(["Pressure (kPa) at `mesh.coarseness`", *map(str, meshes)], rows)


def speed() -> str:
    """CPU time, the least of three, so that compilation is left out."""
    tank, count = analysis_of("tank"), 5000
    strain = 1e-3 * (np.random.default_rng(1).uniform(-1, 1, (count, 4)) + np.eye(4)[1])
    stress = np.full(count, 100.0)
    creep = {"creep": {"alpha": 0.003, "rate": 1e-10}}
    rows = []
    for model, keys in [
        *((one, {}) for one in TITLES),
        ("s-clay1s", creep),
        ("sekiguchi-ohta", creep),
    ]:
        clay = tank["material"]["clay"] | keys
        law = LAWS[model].model_validate(
            {k: clay[k] for k in LAWS[model].known_keys() if k in clay}
        )
        start = law.start(Overburden(stress, stress, 0 * stress, 0.0), None)
        point, run = [], []
        for _ in range(3):
            began = time.process_time()
            law.update(*start, strain, 1e5)
            between = time.process_time()
            summary = _run(tank, model, **keys).summary
            point.append(1e6 * (between - began) / count)
            run.append(time.process_time() - between)
        name = TITLES[model] + (", with creep" if keys else "")
        rows.append([name, f"{min(point):.1f}", f"{min(run):.1f}", summary["iterations"]])
    return table(["Law", "One return (microseconds)", "The `tank` example (s)", "Iterations"], rows)


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (sites, options, cases, locking, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=jobs)
    print(jobs[parser.parse_args().table]())
