"""Small problems for the solver's tests. Every value is assumed."""

import numpy as np

import clayfem
from clayfem.fem.analysis import Analysis
from clayfem.runs.cases import prepare_case

DAY = 86400.0
YOUNG, POISSON = 2000.0, 0.25
MODULUS = YOUNG * (1 - POISSON) / ((1 + POISSON) * (1 - 2 * POISSON))  # constrained
ELASTIC = {
    "model": "elastic",
    "young": YOUNG,
    "poisson": POISSON,
    "unit_weight": 17.81,
    "permeability": 1e-8,
}
CV = 1e-8 * MODULUS / 9.81
CLAY = {
    "model": "sekiguchi-ohta",
    "lambda": 0.2,
    "kappa": 0.04,
    "e0": 1.5,
    "M": 1.3,
    "k0_nc": 0.55,
    "poisson": 0.3,
    "unit_weight": 16.81,
    "permeability": 1e-8,
}
SAND = {"model": "elastic", "young": 2e4, "poisson": 0.3, "unit_weight": 20, "free_draining": True}


def terzaghi_degree(time_factor):
    roots = np.pi * (np.arange(400) + 0.5)
    return 1 - np.sum(2 / roots**2 * np.exp(-(roots**2) * time_factor))


def site(soil=ELASTIC, *stages, radius=1.0, divisions=None, **tables):
    """Four metres of one soil with a drained top, a load "wide" and probes "top" and "base"."""
    return {
        "mesh": {"radius": radius, "divisions": divisions},
        "layer": [{"name": "clay", "material": "clay", "thickness": 4.0}],
        "material": {"clay": soil, "sand": SAND},
        "drain": [{"name": "blanket", "on": "top"}],
        "load": [{"name": "wide", "on": "top"}],
        "stage": list(stages),
        "probe": [{"name": "top", "at": [0, 0]}, {"name": "base", "at": [0, -4]}],
        "output": {"fields": False, "report": False},
    } | tables


def footing(soil, *stages, kind="flexible", rough=False, **tables):
    """A load of 2 m radius on a coarse mesh, with 20 kPa on the ground around."""
    load = {"name": "footing", "on": "top", "r": [0, 2], "kind": kind, "rough": rough}
    usual = {"load": [load], "initial": {"surcharge": 20}, "divisions": [8, 5]}
    return site(soil, *stages, radius=8.0, **usual | tables)


def history(problem, **overrides):
    return clayfem.run(problem, overrides=overrides).history


def last_state(problem):
    """The model, and its state at the end."""
    discretization = prepare_case(problem).discretization
    *_, state = Analysis(discretization).states()
    return discretization, state


def refusal(problem):
    try:
        prepare_case(problem)
    except clayfem.InputError as error:
        return str(error)
    raise AssertionError("the input was accepted")


def end_of(stage, rows, column):
    return rows[column][np.flatnonzero(rows["stage"] == stage)[-1]]
