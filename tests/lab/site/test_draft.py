"""The draft's values, against those that the synthetic files were made from, or by hand."""

import math
import tomllib

import pytest

import clayfem
from clayfem.runs.cases import prepare_case
from laboratory.investigation import ags_text, increments
from support import command, shared_file

SPECIMEN = ("BH1", 3.0, 4, "UT")


def values(layer):
    return {key: one["value"] for key, one in layer["values"].items()}


def log(*strata):
    return {"GEOL": [["A", top, base, words, ""] for top, base, words in strata]}


def test_the_clay_has_the_parameters_that_its_tests_were_made_from(drafted, groups):
    found = drafted(groups)
    tables = tomllib.loads(found["draft"])
    clay = tables["material"]["3-soft-clay"]
    assert [clay[key] for key in ("e0", "Cc", "Cr")] == pytest.approx([1.5, 0.6, 0.08], rel=0.01)
    assert (clay["cv"], clay["unit_weight"]) == ("1.5 m2/year", 16.5)
    past = dict(tables["layer"][2]["yield_stress"])
    assert [past[-3], past[-6]] == pytest.approx([60, 80], rel=0.01)
    assert tables["water"]["table"] == -1
    assert [one["thickness"] for one in tables["layer"]] == [0.3, 1.2, 6, 1.5, 5]
    at_rest = 0.3 * 17 + 1.2 * 18.4 + 1.5 * 16.5 - 2 * 9.81
    assert found["oedometers"][0]["at_rest_kPa"] == pytest.approx(at_rest)


def test_every_value_names_its_samples_or_is_assumed(drafted, groups):
    for hole in ("BH1", "BH2"):
        draft = drafted(groups, hole=hole)["draft"]
        lines = draft[draft.index("[material.") : draft.index("[[load]]")].splitlines()
        keys = [line for line in lines if " = " in line and not line.startswith("model")]
        keys += [line for line in draft.splitlines() if line.startswith(("yield_stress", "su "))]
        assert len(keys) > 20
        assert all("ASSUMED" in line or " BH" in line for line in keys)


def test_a_stratum_borrows_from_its_own_unit_alone(drafted, groups):
    found = drafted(groups, hole="bh2")
    clay, till = (found["layers"][index]["values"] for index in (1, 3))
    assert clay["Cc"]["source"] == found["water_depth"]["source"] == "borrowed"
    assert clay["Cc"]["samples"] == ["BH1 UT4 at 3.00 m", "BH1 UT8 at 6.00 m"]
    assert clay["Cc"]["value"] == pytest.approx(0.6 / 2.5 * (1 + 2.7 * 0.555), rel=0.01)
    assert till["cv"]["source"] == "assumed"
    assert any("4-stiff-clay: no oedometer test" in text for text in found["warnings"])


def test_a_far_wetter_stratum_does_not_borrow(drafted, groups):
    groups["LNMC"][-2:] = [["BH2", 2, 1, "D", 150]]
    clay = drafted(groups, hole="BH2")["layers"][1]["values"]["Cc"]
    assert (clay["source"], clay["value"]) == ("estimated", 1.5)


@pytest.mark.parametrize(("past", "within"), [(25, 0.02), (40, 0.02), (60, 0.1), (80, 0.02)])
def test_a_test_of_three_loads_gives_its_parameters(past, within, drafted, groups):
    groups["CONS"] = increments(SPECIMEN, (40, 80, 160, 2, 160), 1.5, past, start=4)
    (test,) = drafted(groups)["oedometers"]
    assert [test["Cc"], test["Cr"]] == pytest.approx([0.6, 0.08], rel=0.01)
    assert test["yield_stress_kPa"] == pytest.approx(past, rel=within)
    assert test["cv_m2_per_year"] == 1.5


def test_two_loads_give_cv_alone_and_say_so(drafted, groups):
    groups["CONS"] = increments(SPECIMEN, (80, 160), 1.5, 60)
    found = drafted(groups)
    sources = {key: one["source"] for key, one in found["layers"][2]["values"].items()}
    assert (sources["Cc"], sources["cv"]) == ("estimated", "measured")
    assert any("no Cc: under 3 loads" in text for text in found["warnings"])


def test_mv_stands_in_for_missing_void_ratios(drafted, groups):
    rows = groups["CONS"] = increments(SPECIMEN, (10, 20, 40, 80, 160, 320, 40), 1.5, 60)
    (direct,), load, void = drafted(groups)["oedometers"], 0, 1.5
    for row in rows:
        end = float(row[6])
        row[6], load, void = 1000 * (void - end) / (1 + void) / (row[5] - load), row[5], end
    text = ags_text(groups).replace("CONS_INCE", "CONS_INMV")
    (test,) = drafted(text)["oedometers"]
    assert test == pytest.approx(direct)
    assert test["Cc"] == pytest.approx(0.6, rel=0.01)


def test_remoulded_specimens_and_later_stages_do_not_count(drafted, groups):
    groups["CONG"][1][4] = "REMOULDED"
    groups["TRIT"].insert(0, ["BH1", 11, 9, "U", 2, "", 170])
    layers = drafted(groups)["layers"]
    assert layers[2]["values"]["Cc"]["samples"] == ["BH1 UT4 at 3.00 m"]
    assert values(layers[4])["su"] == 110


def test_water_comes_from_the_best_observation(drafted, groups):
    groups["MOND"] = [["BH1", 3, "WDEP", dip, "cm"] for dip in (60, 70, 140, "Dry")]
    groups["MOND"] += [["BH1", 12, "WDEP", 5, "m"], ["BH1", 3, "TEMP", 11, "DegC"]]
    for group, depth in (("MOND", 0.7), ("WSTD", 1), ("WSTG", 7.5)):
        assert drafted(groups)["water_depth"]["value"] == depth
        del groups[group]
    assert drafted(groups)["water_depth"]["source"] == "assumed"


@pytest.mark.parametrize(
    ("words", "soil", "geology"),
    [
        (
            "Firm sandy CLAY with bands of SAND. (LONDON CLAY FORMATION)",
            "clay",
            "London Clay Formation",
        ),
        ("Dense clayey SAND with pockets of CLAY [Boulder Clay]", "sand", "Boulder Clay"),
        ("Interlaminated SAND and SILT", "silt", ""),
        ("MADE GROUND: grey GRAVEL of concrete", "gravel", "Made Ground"),
        ("MADE GROUND (Firm brown CLAY)", "clay", "Made Ground"),
        ("Weak MUDSTONE recovered as GRAVEL", "rock", ""),
        ("Firm dark boulder clay", "clay", ""),
        ("Yellow sand and gravel with some clay", "sand", ""),
        ("Driller's log lost", "unknown soil", ""),
    ],
)
def test_a_description_gives_the_soil_and_its_unit(words, soil, geology, drafted):
    (layer,) = drafted(log((0, 5, words)))["layers"]
    assert (layer["soil"], layer["geology"]) == (soil, geology)


def test_gaps_and_overlaps_are_mended_and_named(drafted):
    strata = [(0.5, 2, "Firm CLAY"), (2.5, 4, "PEAT"), (3.5, 9, "Soft CLAY"), (5, 6, "SAND")]
    strata += [(9, 10, "No recovery"), (10, "", "GRAVEL"), (11, 12, "Stiff CLAY")]
    found = drafted(log(*strata, (12, 13, "Stiff grey CLAY")))
    assert [(one["base_m"], one["soil"]) for one in found["layers"]] == [
        *[(2.5, "clay"), (4, "peat"), (5, "clay"), (6, "sand")],
        *[(10, "clay"), (11, "gravel"), (13, "clay")],
    ]
    assert sum(text.startswith("A: ") for text in found["warnings"]) == 6
    assert {v["source"] for one in found["layers"] for v in one["values"].values()} == {"assumed"}
    prepare_case(tomllib.loads(found["draft"]), {"mesh.coarseness": 4})


def test_the_draft_runs_and_settles_as_an_oedometer_would(drafted, groups):
    """Under a wide load, the soft clay alone, in six slices."""
    tables = tomllib.loads(drafted(groups)["draft"])
    tables["mesh"] = {"radius": 1, "divisions": [1, 28]}
    del tables["load"][0]["r"]
    tables["stage"][0]["loads"]["example"] = 60
    tables["probe"] = [{"name": "top", "at": [0, -1.5]}, {"name": "base", "at": [0, -7.5]}]
    history, expected = clayfem.run(tables).history, 0
    for depth in range(2, 8):
        rest = 0.3 * 17 + 1.2 * 18.4 + (depth - 1.5) * 16.5 - (depth - 1) * 9.81
        past = 60 + (depth - 3) * 20 / 3
        expected += (0.08 * math.log10(past / rest) + 0.6 * math.log10((rest + 60) / past)) / 2.5
    settled = history["top.settlement_m"][-1] - history["base.settlement_m"][-1]
    assert settled == pytest.approx(expected, rel=0.05)


def test_the_example_load_is_one_that_bare_soft_clay_carries(drafted):
    found = drafted(log((0, 20, "Very soft CLAY")))
    # Half the yield stress 1 m down, in normally consolidated clay of 16.3 kN/m3.
    assert found["example_load_kPa"] == math.floor((16.3 - 9.81) / 2)
    results = clayfem.run(tomllib.loads(found["draft"]), overrides={"mesh.coarseness": 3})
    assert results.summary["status"] == "completed"


def test_the_command_lists_chooses_and_keeps_an_edited_draft(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert command("example", "site") == command("site", "site.ags", "--list") == 0
    assert capsys.readouterr().out.splitlines()[2].split()[:5] == ["BH1", "14", "5", "2", "5"]
    assert command("site", "site.ags", "--hole", "BH3") == 2
    assert "are BH1, BH2" in capsys.readouterr().err
    assert not (tmp_path / "site-draft").exists()
    assert command("site", "site.ags") == 0
    (tmp_path / "site-draft" / "site.toml").write_text("# mine", "utf-8")
    assert command("site", "site.ags", "--hole", "BH2") == 0
    assert "kept in earlier-1" in capsys.readouterr().err
    assert (tmp_path / "site-draft" / "earlier-1" / "site.toml").read_text("utf-8") == "# mine"


def test_portadown_agrees_with_a_hand_calculation():
    found = clayfem.site(shared_file("data/portadown.ags"), hole="DBH05").summary
    assert (len(found["holes"]), len(found["oedometers"])) == (39, 20)
    (peat,) = (values(one) for one in found["layers"] if one["soil"] == "peat")
    # Its one specimen's last loading step, and its unloading.
    assert peat["Cc"] == pytest.approx((7.9 - 6.399) / math.log10(118 / 59))
    assert peat["Cr"] == pytest.approx((8.306 - 6.399) / math.log10(118 / 1))
    assert (peat["e0"], peat["cv"], found["water_depth"]["value"]) == (9.19, 0.55, 1.7)
    prepare_case(tomllib.loads(found["draft"]), {"mesh.coarseness": 4})
