"""A small Terzaghi column, and synthetic readings from its closed form."""

import numpy as np
import pytest

from clayfem.postprocess.files.csv_files import columns_as_csv
from support import example
from verification.exact.terzaghi import Terzaghi


@pytest.fixture
def column():
    """Its final settlement is 90 kPa / young, in m, and its time factor is the time over 1e7 s."""
    return example("terzaghi") | {
        "mesh": {"radius": 0.5, "divisions": [1, 4]},
        "solver": {"tolerance": 5e-3},
    }


@pytest.fixture
def exact():
    return Terzaghi(
        thickness=1, constrained_modulus=1000, permeability=1e-9, load=100, water_unit_weight=10
    )


@pytest.fixture
def gauged(column, exact, tmp_path):
    """Makes the column's input with synthetic readings, cut off at 60 % consolidation."""

    def make(gauges=("plate", "piezometer"), noise=0.02, alter=lambda name, values: values, **keys):
        times, chance = np.linspace(1.4e5, 5.6e6, 40), np.random.default_rng(1)
        clean = {"plate": exact.settlement(times), "piezometer": exact.pressure(1, times)}
        noisy = {n: alter(n, own * chance.normal(1, noise, len(times))) for n, own in clean.items()}
        path = tmp_path / "synthetic.csv"
        path.write_text(columns_as_csv({"time (s)": times, **noisy}), encoding="utf-8")
        places = {
            "plate": {"load": "fill", "quantity": "settlement", "unit": "m"},
            "piezometer": {"probe": "base", "quantity": "excess_pore_pressure", "unit": "kPa"},
        }
        common = {"file": str(path), "accuracy": "2 %"} | keys
        parameters = {
            "material.clay.young": {"min": 100, "max": "10 MPa", "start": 1400},
            "material.clay.permeability": {"min": 1e-10, "max": 1e-8, "start": 2e-9},
        }
        return column | {
            "mesh": {"radius": 0.5, "divisions": [1, 16]},
            "solver": {"tolerance": 2e-3},
            "measured": [{"column": name, **places[name], **common} for name in gauges],
            "fit": {"cutoff": 2.86e6, "parameters": parameters},
        }

    return make
