"""The column against Matsuda and Goto's measurements, and against pyStrata."""

import json
from pathlib import Path

import numpy as np
import pytest
from shaking.profiles import profiles

import clayfem
from clayfem.inputs.tabular.table import read_table
from support import command, shared_file

TABLE_1 = {
    10: (10.17, 9.94),
    20: (8.69, 8.14),
    40: (8.38, 5.49),
    80: (7.28, 5.10),
    120: (6.19, 3.89),
}


def test_the_example_follows_table_1(unpacked, tmp_path):
    assert command("shake", unpacked("matsuda-goto"), "-o", tmp_path / "out") == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_bytes())
    assert summary["columns"][0]["sublayers"] == 6
    assert summary["columns"][0]["first_frequency_hz"] == pytest.approx(10.9)
    assert [row["base_gal"] for row in summary["resonance"]] == list(TABLE_1)
    for row in summary["resonance"]:
        frequency, amplification = TABLE_1[row["base_gal"]]
        assert row["frequency_hz"] == pytest.approx(frequency, rel=0.12)
        assert row["amplification"] == pytest.approx(amplification, rel=0.25)
        assert (row["flat_hz"] is not None) == (row["base_gal"] == 120)
    (warning,) = summary["warnings"]
    assert "base 120 gal: the curve is flat" in warning


@pytest.mark.parametrize("name", list(profiles("")))
def test_surface_spectra_are_pystratas(name):
    """`python -m benchmarks.shaking --save` wrote the table."""
    file = profiles(shared_file("data/elcentro_1940_RSN6_ELC180.AT2"))[name]
    theirs = read_table(Path(__file__).with_name("pystrata-spectra.csv")).column(name).numbers()
    ours = clayfem.shake(file).tables["spectra.csv"]["surface.pseudo_acceleration_gal"] / 100
    assert np.abs(ours / theirs - 1).max() < 0.01
