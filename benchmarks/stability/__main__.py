"""python -m benchmarks.stability laws | flow | random [FIRST END] | speed XSLOPE_PYTHON"""

import json
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np

import clayfem

from ..robustness.collapse_loads import Key, stored
from ..robustness.families import BASE, member
from ..validation.markdown import table
from ..verification.slopes import SLOPES, clay_under_a_strip
from ..verification.stability import factor_of

BONDED, CREEPING = {"bonding": {"amount": 10, "rate": 9, "shear": 0.2}}, {"Calpha": 0.025}
LAWS = {
    "Sekiguchi-Ohta": {"model": "sekiguchi-ohta"},
    "Modified Cam clay": {"model": "modified-cam-clay"},
    "S-CLAY1S": {"model": "s-clay1s"},
    "Sekiguchi-Ohta, with creep": {"model": "sekiguchi-ohta"} | CREEPING,
    "S-CLAY1S, with creep": {"model": "s-clay1s"} | CREEPING,
    "S-CLAY1S, bonded": {"model": "s-clay1s"} | BONDED,
}


def to_its_end(function, tables, **overrides):
    try:
        return function(tables, overrides={"output.fields": False} | overrides)
    except clayfem.AnalysisStoppedError as error:
        return error.results


def limit_loads(keys, ocr, coarseness=1.0):
    """Of a strip: by strength reduction under 30 kPa, and by loading it to collapse in a day."""
    mesh = {"mesh.coarseness": coarseness}
    reduced = 30 * factor_of(clay_under_a_strip(keys, 30, ocr=ocr), **mesh)
    quick = clay_under_a_strip(keys, 0, ocr=ocr)
    quick |= {"drain": [], "stage": [{"duration": "1 day", "loads": {"strip": 2 * reduced}}]}
    summary = to_its_end(clayfem.run, quick, **mesh).summary
    assert summary["stop"]["kind"] == "collapse", summary["reason"]
    return reduced, summary["stop"]["loads_kPa"]["strip"]


def laws():
    rows = []
    for name, keys in LAWS.items():
        loads = [limit_loads(keys, ocr) for ocr in (1.2, 4)]
        rows.append([name, *(f"{a:.0f} / {b:.0f} ({100 * (a / b - 1):+.0f} %)" for a, b in loads)])
    print(table(["Law", "OCR 1.2", "OCR 4"], rows))


def flow():
    settings = {}, {"mesh.refine": 1}, {"mesh.refine": 1, "solver.safety_flow": "davis"}
    rows = []
    for name, (tables, published) in SLOPES.items():
        soils = {key: one | {"dilation_angle": 0} for key, one in tables["material"].items()}
        found = [factor_of(tables | {"material": soils}, **one) for one in settings]
        rows.append(
            [name, published, *(f"{x:.3f} ({100 * (x / published - 1):+.1f} %)" for x in found)]
        )
    print(table(["Slope", "Published", "Default mesh", "`refine = 1`", "The same, by Davis"], rows))


def random(first="0", end="60"):
    """The random sites, with a factor at every stage."""
    loads, findings, ratios = stored(), Counter(), []
    for seed in range(int(first), int(end)):
        site, load = member(BASE, seed), loads[Key(BASE, 3.0, seed)]
        tables = site.problem(site.share * load.pressure_kPa)
        checks = to_its_end(clayfem.safety, tables, **{"mesh.coarseness": 3}).summary["safety"]
        findings.update(check["finding"] for check in checks)
        ratios.append(min(check["factor"] or np.inf for check in checks))
        print(seed, f"{ratios[-1]:.2f}", *{check["finding"] for check in checks}, flush=True)
    print(dict(findings), f"{sum(one < 1 for one in ratios)} sites have a factor under 1.")


def speed(python):
    tables, rows = SLOPES["Griffiths and Lane 2"].tables, []
    factor_of(tables)  # loads the compiled kernels
    for refine, size in ((0, 2.2), (1, 1.35)):
        start = time.perf_counter()
        summary = to_its_end(clayfem.run, tables, **{"mesh.refine": refine}).summary
        own = summary["unknowns"], summary["safety"][-1]["factor"], time.perf_counter() - start
        command = [python, str(Path(__file__).with_name("run_xslope.py")), str(size)]
        lines = subprocess.run(command, check=True, capture_output=True).stdout.splitlines()
        other = next(json.loads(one) for one in lines if one.startswith(b"{"))  # among its log
        theirs = other["unknowns"], other["factor"], other["seconds"]
        for name, (unknowns, factor, seconds) in (
            ("clayfem", own),
            (f"xslope {other['version']}", theirs),
        ):
            rows.append([name, f"{unknowns:,}", f"{factor:.3f}", f"{seconds:.1f}"])
    print(table(["Program", "Unknowns", "Factor", "Time (s)"], rows))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (laws, flow, random, speed)}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](*sys.argv[2:])
