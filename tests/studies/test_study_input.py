"""Damaged [fit] and [sweep] tables give a study or a clear error, and never a traceback."""

import pytest

import clayfem
from clayfem.inputs.text.document import read_document
from clayfem.runs.cases import prepare_case
from clayfem.studies.fit.study import Fit
from clayfem.studies.sweep.study import Sweep
from mutations import altered, seeds

SWEEP = {
    "method": "sobol",
    "samples": 4,
    "parameters": {
        "material.clay.young": {"median": 900, "factor": 2, "min": 100},
        "layer.clay.ocr": {"min": 1, "max": 2, "scale": "log"},
        "mesh.refine": [0, 1],
    },
    "result": [{"name": "s", "of": "fill.settlement", "at": "1 day", "limit": "1 m"}],
}


@pytest.mark.parametrize(("name", "study"), [("fit", Fit), ("sweep", Sweep)])
def test_a_damaged_table_is_read_or_refused(gauged, name, study):
    source, refused = gauged() | {"sweep": SWEEP}, []
    for chance in seeds(15):
        try:
            study(prepare_case(source | {name: altered(source[name], chance)}))
        except clayfem.InputError as error:
            refused.append(str(error))
    assert refused
    assert all(message.startswith("input: ") for message in refused)


def test_a_value_in_a_list_goes_by_its_number(column):
    assert read_document(column, {"probe.base.at.2": -0.5}).data["probe"][0]["at"] == [0, -0.5]
    with pytest.raises(clayfem.InputError, match="from 1 to 2"):
        read_document(column, {"probe.base.at.3": 0})
