import tomllib

import numpy as np

from clayfem.postprocess.files.fragment import FragmentValue, fragment_text


def test_a_fragment_reads_back_as_toml_without_its_inactive_lines():
    clay = {
        "lambda": FragmentValue(np.float64(0.1234567), "measured"),
        "variable_kappa": FragmentValue({"start": 1e-9, "end": 2}),
        "creep": FragmentValue({"alpha": 0.1}, "if wanted", is_active=False),
        "unit_weight": FragmentValue(None, "weigh it"),
    }
    layers = [{"name": FragmentValue('"a"')}, {"at": FragmentValue(np.array([1.0, 2.0]))}]
    text = fragment_text(
        [], {"material": {"soft 粘土": clay}, "layer": layers, "format": FragmentValue(1)}
    )
    assert tomllib.loads(text) == {
        "format": 1,
        "material": {"soft 粘土": {"lambda": 0.12346, "variable_kappa": {"start": 1e-9, "end": 2}}},
        "layer": [{"name": '"a"'}, {"at": [1.0, 2.0]}],
    }
    assert "# measured" in text
    assert "# unit_weight = ?" in text


def test_a_line_break_in_a_comment_adds_no_key():
    text = fragment_text(["From a\nb = 1"], {"a": FragmentValue(1, "x\nc = 2")})
    assert tomllib.loads(text) == {"a": 1}
