import numpy as np
import pytest

from clayfem.inputs.examples import example_files
from clayfem.postprocess.files.csv_files import columns_as_csv
from support import example


@pytest.fixture
def write(tmp_path):
    """Writes text, or columns as CSV, and gives the path as text."""

    def written(name, content):
        text = content if isinstance(content, str) else columns_as_csv(content)
        (tmp_path / name).write_text(text, "utf-8")
        return str(tmp_path / name)

    return written


@pytest.fixture
def unpacked(tmp_path):
    def unpack(name):
        for file, content in example_files(name).items():
            (tmp_path / file).write_bytes(content)
        return tmp_path / f"{name}.toml"

    return unpack


@pytest.fixture
def motion(unpacked):
    """The path of a synthetic earthquake record."""
    return str(unpacked("shake-site").with_suffix(".motion.csv"))


@pytest.fixture
def uniform():
    """20 m with a velocity of 200 m/s, a density of 2 t/m3 and 5 % damping."""
    soil = {"model": "linear", "unit_weight": "2 t/m3", "vs": 200, "damping": 0.05}
    return {"layer": [{"material": "soil", "thickness": 20}], "material": {"soil": soil}}


@pytest.fixture
def box():
    """Matsuda and Goto's box with the printed G0, and no shaking."""
    file = example("matsuda-goto")
    del file["sine"], file["column"]["first_frequency"]
    return file | {"output": {"depths": np.linspace(0, 2, 7), "report": False}}
