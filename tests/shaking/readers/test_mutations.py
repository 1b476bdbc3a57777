"""Damaged input gives a result or a clear error, and never a number that is not one."""

import contextlib

import numpy as np
import pytest

import clayfem
from mutations import altered, damaged, seeds
from support import example

AT2 = "PEER\nmade up\nACCELERATION IN UNITS OF G\nNPTS= 10, DT= .02 SEC\n" + " .01 -.02\n" * 5
CURVES = "strain (%),G/G0,damping (%)\n0.0001,1,2\n0.01,0.8,5\n1,0.1,20\n"


def try_to_shake(file):
    with contextlib.suppress(clayfem.InputError, clayfem.AnalysisStoppedError):
        for name, table in clayfem.shake(file).tables.items():
            for key, values in table.items():
                assert values.dtype.kind != "f" or np.isfinite(values).all(), (name, key, file)


@pytest.fixture
def files(unpacked, write):
    """Small forward and inverse files that use most keys."""
    amplitudes = unpacked("shake-inverse").with_suffix(".amplitudes.csv")
    lines = amplitudes.read_text("utf-8").splitlines(keepends=True)
    inverse, site = example("shake-inverse"), example("shake-site")
    inverse["measurement"][0]["file"] = write("few.csv", "".join(lines[:9] + lines[-7:]))
    site["record"] = [{"file": write("a.at2", AT2), "time_scale": 1, "scale": 1, "window": [0, 1]}]
    site["sine"] = [{"amplitude": "5 gal", "frequencies": [1, 3], "points": 5, "held": "top"}]
    site["column"] |= {"first_frequency": 1.7, "surface_mass": 1, "surcharge": 5, "refine": 0}
    site["material"]["gravel"] = {"model": "table", "unit_weight": 20, "vs": 300}
    site["material"]["gravel"]["file"] = write("curves.csv", CURVES)
    site["output"] = {"periods": [0.1, 1], "depths": [0, 3], "damping": 0.05}
    for layer in site["layer"]:
        layer |= {"sublayers": 2, "k0": 0.5}
    return {"forward": site, "inverse": inverse}


@pytest.mark.parametrize("kind", ["forward", "inverse"])
def test_altered_keys(files, kind):
    clayfem.shake(files[kind])
    for chance in seeds(40):
        try_to_shake(altered(files[kind], chance))


@pytest.mark.parametrize(
    ("kind", "name"), [("forward", "a.at2"), ("forward", "curves.csv"), ("inverse", "few.csv")]
)
def test_damaged_files(files, tmp_path, kind, name):
    path = tmp_path / name
    sound = path.read_bytes()
    for chance in seeds(20):
        path.write_bytes(damaged(sound, chance))
        try_to_shake(files[kind])
