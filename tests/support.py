"""What several test files share."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

from clayfem.cli import main
from clayfem.inputs.examples import example_files

ROOT = Path(__file__).resolve().parents[1]
MESHES = ROOT / "tests" / "inputs" / "mesh" / "files"


def shared_file(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"../shared/{name} is not beside the checkout")
    return path


def example(name):
    """A shipped example as a dictionary."""
    return tomllib.loads(example_files(name)[f"{name}.toml"].decode("utf-8"))


def command(*arguments):
    """The exit status of `clayfem ...`."""
    return main([str(argument) for argument in arguments])


def error_over_peak(values, expected):
    return np.abs(np.asarray(values) - expected).max() / np.abs(expected).max()
