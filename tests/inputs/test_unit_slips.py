"""Slips in the keys of a staged fill with drains. Those of a plain load are in text/test_units."""

import pytest

from clayfem.inputs.build.case import read_case

from ..sites import CLAY, DAY, site

SOUND = site(
    CLAY | {"creep": {"alpha": 0.003, "rate": "0.003 1/day"}},
    {"name": "build", "loads": {"wide": 40}, "duration": "30 days"},
    {"name": "service", "duration": "30 years"},
    divisions=[1, 4],
    initial={"surcharge": 5},
    drain_field=[
        {"name": "pvd", "depth": 4, "spacing": 1.5, "pattern": "square", "diameter": 0.06}
        | {"smear": {"diameter": 0.25, "permeability_ratio": 2}}
    ],
)


def slips(overrides):
    sound = read_case(SOUND).warnings
    return [text for text in read_case(SOUND, overrides).warnings if text not in sound]


@pytest.mark.parametrize(
    ("key", "value", "mend"),
    [
        ("material.clay.creep.rate", 0.003, '"0.003 1/day"'),
        ("material.clay.creep.alpha", 0.017, "Calpha"),
        ("material.clay.lambda", 0.9, "Cc"),
        ("material.clay.moist_unit_weight", 19, "swapped"),
        ("drain_field.pvd.discharge_capacity", 100, '"100 m3/year"'),
        ("drain_field.pvd.installed", 30, '"30 days"'),
        ("drain_field.pvd.spacing", 150, '"150 cm"'),
        ("drain_field.pvd.smear.permeability_ratio", 0.5, "write 2."),
        ("stage.service.drained", True, "ramp = 0"),
        ("stage.build.loads.wide", {"table": [[0, 0], [20, 40]]}, '"20 days"'),
        ("stage.build.loads.wide", {"table": [[0, 0], [DAY, 4e4]]}, '"40000 Pa"'),
        ("output.times", [30, 365], '"365 days"'),
    ],
)
def test_a_slip_is_named_with_its_mend(key, value, mend):
    assert any(text.startswith(key) and mend in text for text in slips({key: value}))


@pytest.mark.parametrize(
    "overrides",
    [
        {"drain_field.pvd.discharge_capacity": "100 m3/year"},
        {"drain_field.pvd.installed": 30 * DAY},
        {"drain_field.pvd.installed": "30 s"},
        {"stage.service.drained": True, "stage.service.ramp": 0},
        {"output.times": [60, 30 * DAY]},
    ],
)
def test_what_was_meant_gets_no_warning(overrides):
    assert not slips(overrides)


def test_a_last_drained_stage_of_no_time_says_that_it_leaves_out_creep():
    (warning,) = slips({"stage.service.drained": True, "stage.service.duration": None})
    assert "does not creep" in warning
