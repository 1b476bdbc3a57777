"""Seeded synthetic sites: a column of creeping clay under staged filling, by the full solver."""

from pathlib import Path
from typing import Any

import numpy as np

import clayfem
from clayfem.core.arrays import Floats

from ..robustness.soils import Chance

DAY, YEAR, FILL_WEIGHT = 86400.0, 365.25 * 86400, 19.0


def site(seed: int) -> dict[str, Any]:
    """One to three layers, with or without drains, under one to four lifts."""
    chance = Chance(seed)
    count, has_drains, is_open = chance.one_of(1, 2, 3), chance.happens(0.5), chance.happens(0.6)
    depth = chance.between(6, 16) if has_drains else chance.between(3, 9)
    cv = chance.decades(1, 5) if has_drains else chance.decades(2, 15)  # m2/year
    layers, materials = [], {}
    for name in "abc"[:count]:
        ratio, own = chance.decades(0.1, 0.35), cv * chance.decades(0.4, 2.5)
        materials[name] = {
            "model": chance.one_of("s-clay1s", "sekiguchi-ohta"),
            "compression_ratio": ratio,
            "recompression_ratio": ratio * chance.between(0.08, 0.2),
            "creep_ratio": ratio * chance.between(0.02, 0.06),
            "friction_angle": chance.between(25, 33),
            "unit_weight": 18.5 - 15 * ratio,
            "cv": own / YEAR,
            "ch": own * chance.between(1, 2) / YEAR,
        }
        layers.append({"name": name, "material": name, "thickness": round(depth / count, 1)})
        layers[-1] |= {"pop": chance.decades(5, 35)}
    tables = {
        "mesh": {"radius": 1, "divisions": [1, 18]},
        "initial": {"surcharge": chance.between(5, 20)},
        "layer": layers,
        "material": materials,
        "load": [{"name": "fill", "on": "top"}],
        "drain": [{"on": "top"}, *([{"on": "bottom"}] if is_open else [])],
        "output": {"fields": False, "report": False},
    }
    # Roughly the time to 90 %, by which an engineer would plan the works.
    pace = 0.85 * (depth / (1 + is_open)) ** 2 / cv * YEAR
    if has_drains:
        spacing, reach = chance.between(1, 2), chance.one_of(1, 1, 0.75)
        drains = {"name": "wicks", "r": [0, 1], "spacing": spacing, "pattern": "triangular"}
        length = reach * sum(one["thickness"] for one in layers)
        tables["drain_field"] = [drains | {"depth": length, "diameter": 0.06}]
        pace = 0.55 * spacing**2 / cv * YEAR
    span = float(np.clip(pace * chance.decades(0.7, 2.5), 180 * DAY, 5 * YEAR))
    lifts, load, stages = chance.one_of(1, 2, 3, 4), 0.0, []
    each, total = span * chance.between(0.15, 0.5) / lifts, chance.between(2, 7) * FILL_WEIGHT
    for _ in range(lifts):
        load += total / lifts * chance.between(0.6, 1.4)
        ramp = each * chance.between(0.1, 0.7)
        stages.append({"loads": {"fill": load}, "ramp": ramp, "duration": each})
    rest = span - lifts * each
    if chance.happens(0.25):  # a surcharge that comes off
        left = {"loads": {"fill": load * chance.between(0.6, 0.85)}, "ramp": 0.03 * rest}
        stages += [{"duration": 0.7 * rest}, left | {"duration": 0.3 * rest}]
    else:
        stages.append({"duration": rest})
    return tables | {"stage": stages}


def history(seed: int, cache: Path | None = None, years: int | None = None) -> Floats:
    """Rows of time, settlement and thickness of fill. With `years`, it goes on to that age."""
    name, tables = f"{seed}-{years}.npy" if years else f"{seed}.npy", site(seed)
    if cache and (cache / name).exists():
        return np.asarray(np.load(cache / name))
    if years:
        tables["stage"].append({"end": years * YEAR})
    found = clayfem.run(tables).history
    rows = np.c_[found["time_s"], found["fill.settlement_m"], found["fill.pressure_kPa"]]
    rows[:, 2] /= FILL_WEIGHT
    if cache:
        cache.mkdir(parents=True, exist_ok=True)
        np.save(cache / name, rows)
    return rows


def survey(seed: int, rows: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Times, true settlements, readings and thicknesses, as a surveyor would take them.

    Readings scatter by 1 to 8 mm. On half the sites as much again persists between them.
    """
    from scipy.interpolate import PchipInterpolator
    from scipy.signal import lfilter

    chance = np.random.default_rng([seed, 1])
    count = int(chance.integers(25, 70))
    shares = np.r_[0, np.cumsum(chance.uniform(0.6, 1.4, count) * np.linspace(1, 2, count))]
    times = rows[-1, 0] * shares / shares[-1]
    truth = PchipInterpolator(rows[:, 0], rows[:, 1])(times)
    white, lasting = chance.normal(0, 0.001 * 8 ** chance.uniform(), (2, count + 1))
    noise = white + chance.integers(2) * lfilter([0.6], [1, -0.8], lasting)
    return times, truth, (truth + noise).round(3), np.interp(times, *rows[:, ::2].T).round(2)
