"""Griffiths and Lane's second slope by xslope's strength reduction. Run it with xslope's Python.

It prints JSON. The time is that of meshing and solving, with no figure and no imports.
"""

import contextlib
import json
import sys
import tempfile
import time
from pathlib import Path

import xslope
from xslope.fem import build_fem_data, solve_ssrm
from xslope.fileio import default_template_path, load_slope_data, save_slope_data_to_xlsx
from xslope.mesh import build_mesh_from_polygons, get_material_polygons

SOIL = {"name": "soil", "option": "mc", "gamma": 20, "c": 10, "phi": 20, "E": 1e5, "nu": 0.3}
SLOPE = {
    "unit_system": "si",
    "gamma_water": 9.81,
    "max_depth": -5,
    "tcrack_depth": 0,
    "tcrack_water": 0,
    "k_seismic": 0,
    "materials": [SOIL | {"u": "none"}],
    "profile_lines": [{"mat_id": 0, "coords": [(0, 10), (12, 10), (32, 0), (52, 0)]}],
    "circles": [{"Xo": 28, "Yo": 22, "Depth": -1, "R": 23}],  # the format asks for one
}

with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(sys.stderr):
    path = str(Path(folder, "slope.xlsx"))
    save_slope_data_to_xlsx(SLOPE, path, template=default_template_path())
    slope = load_slope_data(path)
    start = time.perf_counter()
    mesh = build_mesh_from_polygons(get_material_polygons(slope), float(sys.argv[1]))
    found = solve_ssrm(build_fem_data(slope, mesh), tolerance=0.01, capture_failure_state=False)
    seconds = time.perf_counter() - start
answer = {"factor": found["FS"], "unknowns": 2 * len(mesh["nodes"]), "seconds": seconds}
print(json.dumps(answer | {"version": xslope.__version__}))
