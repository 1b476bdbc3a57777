"""The values of a laboratory's report as keys: Cc, Cr, Calpha, their ratios, cv, ch and su."""

import math

import numpy as np
import pytest

import clayfem
from clayfem.models import LAWS
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.element_test import ElementTest
from clayfem.runs.cases import prepare_case
from clayfem.runs.description import describe
from clayfem.runs.setup import setup_of

from ..sites import DAY, ELASTIC, MODULUS, history, refusal, site, terzaghi_degree

CLAYS = [name for name, law in LAWS.items() if issubclass(law, CriticalStateClay)]
CREEPING = [name for name in CLAYS if "creep" in LAWS[name].model_fields]
BARE = {"model": "sekiguchi-ohta", "friction_angle": 30, "unit_weight": 9.81, "cv": 1e-7}
INDICES = BARE | {"Cc": 0.6, "Cr": 0.06, "e0": 2}
RATIOS = BARE | {"compression_ratio": "20 %", "recompression_ratio": 0.02}
HEAVY = RATIOS | {"unit_weight": 15.81}
TENFOLD = {"loads": {"wide": 180}, "drained": True}


def column(soil, *stages, divisions=(1, 2), **keys):
    problem = site(soil, *stages or [TENFOLD], divisions=divisions, initial={"surcharge": 20})
    problem["layer"][0] |= keys
    return problem


def settlement(problem):
    return history(problem)["top.settlement_m"][-1]


@pytest.mark.parametrize("name", CLAYS)
@pytest.mark.parametrize("soil", [INDICES, RATIOS])
def test_ten_times_the_stress_compresses_by_the_compression_ratio(name, soil):
    # An ellipse drifts to a K0 of its own, which shifts the line a little.
    tolerance = 1e-3 if name == "sekiguchi-ohta" else 0.02
    assert settlement(column(soil | {"model": name})) == pytest.approx(4 * 0.2, rel=tolerance)


@pytest.mark.parametrize(("soil", "ratio"), [(INDICES, 0.6 / 4), (RATIOS, 0.2)])
def test_a_layers_e0_keeps_what_the_material_gave_and_its_cv(soil, ratio):
    problem = column(soil, e0=3)
    assert settlement(problem) == pytest.approx(4 * ratio, rel=1e-3)
    mv = ratio / math.log(10) / 20
    assert prepare_case(problem).discretization.permeability == pytest.approx(1e-7 * 9.81 * mv)


@pytest.mark.parametrize("name", CREEPING)
@pytest.mark.parametrize("soil", [INDICES | {"Calpha": 0.024}, RATIOS | {"creep_ratio": 0.008}])
def test_creep_adds_its_ratio_for_ten_times_the_time_from_one_day_on(name, soil):
    test = {"material": "clay", "kind": "oedometer", "vertical_stress": 100, "steps": 30}
    file = {"material": {"clay": soil | {"model": name}}, "test": test | {"hold": 999 * DAY}}
    results = clayfem.element(file)
    assert results.history["strain"][-1] == pytest.approx(3 * 0.008, rel=0.02)
    assert results.summary["assumed"]["creep.rate"] == pytest.approx(0.008 / math.log(10) / DAY)


def test_constant_cv_follows_davis_and_raymond():
    times = np.array([0.03, 0.1, 0.2, 0.5, 1.0]) * 16 / 1e-7
    stage = {"loads": {"wide": 140}, "ramp": 0, "duration": times[-1]}
    rows = history(column(RATIOS, stage, divisions=(1, 30)), **{"output.times": [*times]})
    found = {key: np.interp(times, rows["time_s"], rows[key]) for key in rows if key != "stage"}
    factors = times * 1e-7 / 16
    degrees = np.array([terzaghi_degree(factor) for factor in factors])
    assert found["top.settlement_m"] == pytest.approx(0.8 * math.log10(8) * degrees, rel=0.01)
    roots = np.pi * (np.arange(200) + 0.5)
    left = np.exp(-np.outer(factors, roots**2)) @ (2 / roots * np.sin(roots))
    assert found["base.excess_pore_pressure_kPa"] == pytest.approx(160 * (1 - 8**-left), abs=1.4)


def test_cv_holds_on_the_virgin_line_at_the_present_void_ratio():
    found = prepare_case(column(RATIOS | {"ch": 3e-7}, yield_stress=80)).discretization
    mv = 0.2 / math.log(10) / (80 * 0.25**0.1)
    assert found.permeability[0] == pytest.approx([3e-7 * 9.81 * mv, 1e-7 * 9.81 * mv])


def test_cv_of_elastic_soil_gives_terzaghis_rate():
    soil = {key: value for key, value in ELASTIC.items() if key != "permeability"}
    stage = {"loads": {"wide": 60}, "ramp": 0, "duration": f"{0.2 * 16 / 2} years"}
    found = settlement(column(soil | {"cv": "2 m2/year"}, stage, divisions=(1, 20)))
    assert found == pytest.approx(240 / MODULUS * terzaghi_degree(0.2), rel=5e-3)


def test_a_yield_stress_equals_the_same_pop():
    by_pop = settlement(column(HEAVY, pop=30))
    assert settlement(column(HEAVY, yield_stress=[50, 74])) == pytest.approx(by_pop, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "soil", "keys"),
    [
        *((name, {}, {}) for name in CLAYS),
        ("modified-cam-clay", {"attraction": 8}, {"k0": 0.7}),
        ("sekiguchi-ohta", {"creep_ratio": 0.008, "attraction": 1}, {}),
    ],
)
def test_a_layer_given_by_su_has_that_strength_in_simple_shear(name, soil, keys):
    case = prepare_case(
        column(
            HEAVY | soil | {"model": name},
            {"duration": DAY, "loads": {"wide": 1}},
            su=[60, 22],
            **keys,
        )
    )
    assert not case.warnings
    initial, law = case.discretization.initial, case.problem.layers[0].law
    z = case.discretization.geometry.positions[..., 1].ravel()
    for point in (z.argmin(), z.argmax()):
        start = initial.stress.reshape(-1, 4)[[point]], initial.law_states[0][[point]]
        test = ElementTest(law, "simple-shear", *start, (0.05, 0.9), 30, 0.01 / 3600)
        strength = max(row["tau_kPa"] for row in test.rows())
        assert strength == pytest.approx(60 + 38 * z[point] / 4, rel=0.01)


def test_an_element_test_takes_su():
    test = {"material": "clay", "kind": "simple-shear", "vertical_stress": 50, "steps": 20}
    file = {"material": {"clay": RATIOS}, "test": test | {"su": 30, "strain": 0.5}}
    assert clayfem.element(file).history["tau_kPa"].max() == pytest.approx(30, rel=0.01)


def test_a_strength_that_cannot_be_met_is_named_with_both_figures():
    least = 20 * 2 / 3 * 1.2 * math.exp(-0.9) / math.sqrt(3)
    (warning,) = prepare_case(column(RATIOS, su=3)).warnings
    assert warning.startswith("layer.clay.su: 3 kPa")
    assert f"{least:.3g} kPa even when normally consolidated" in warning
    (warning,) = prepare_case(column(RATIOS, yield_stress=15)).warnings
    assert "15 kPa" in warning
    assert "20 kPa" in warning


def test_su_beside_an_ocr_changes_nothing_and_is_compared():
    of_law = 20 * 2 / 3 * 1.2 * math.exp(-0.9) / math.sqrt(3)
    assert settlement(column(RATIOS, ocr=1, su=9)) == settlement(column(RATIOS))
    (warning,) = prepare_case(column(RATIOS, ocr=1, su=9)).warnings
    assert f"{of_law:.3g} kPa on average, against the 9 kPa measured" in warning
    assert not prepare_case(column(RATIOS, ocr=1, su=4)).warnings


def test_a_zone_has_its_own_history_or_soil_within_a_layer_given_by_su():
    zones = [
        {"name": "crust", "z": [-1, 0], "yield_stress": 90},
        {"name": "lens", "z": [-4, -3], "material": "sand"},
    ]
    layers = prepare_case(column(RATIOS, su=12, divisions=(1, 4)) | {"zone": zones}).problem.layers
    past = {one.name: one.past_stress(*np.array([[20.0], [0], [-2]]))[0] for one in layers}
    assert (past["crust in clay"], past["lens in clay"]) == (90, 20)
    assert past["clay"] > 60


@pytest.mark.parametrize(
    ("soil", "keys", "words"),
    [
        (INDICES | {"lambda": 0.2}, {}, ("lambda", "Cc")),
        (INDICES | {"compression_ratio": 0.2}, {}, ("Cc", "compression_ratio")),
        (RATIOS | {"kappa": 0.02}, {}, ("kappa", "recompression_ratio")),
        (
            INDICES | {"Calpha": 0.02, "creep": {"alpha": 0.003, "rate": 1e-8}},
            {},
            ("creep and Cal",),
        ),
        (INDICES | {"Calpha": 0.02, "model": "modified-cam-clay"}, {}, ("Calpha", "not creep")),
        (RATIOS | {"Calpha": 0.02}, {}, ("e0: missing", "Calpha")),
        (INDICES | {"Cr": 0.7}, {}, ("Cr: 0.7 is not below Cc (0.6)",)),
        (BARE | {"Cc": 0.5}, {}, ("kappa: missing", "Cr")),
        (RATIOS | {"permeability": 1e-9}, {}, ("cv and permeability",)),
        (INDICES | {"ck": 1}, {}, ("cv and ck",)),
        (RATIOS | {"free_draining": True}, {}, ("cv or free_draining",)),
        (RATIOS | {"cv": None, "ch": 1e-7}, {}, ("cv: missing",)),
        (RATIOS | {"cv": None, "permeability": 1e-9, "ck": 1}, {}, ("e0: missing", "ck")),
        (RATIOS, {"pop": 5, "yield_stress": 50}, ("pop and yield_stress",)),
        (ELASTIC, {"su": 20}, ("layer.clay.su", "cohesion")),
    ],
)
def test_a_refusal_names_the_keys(soil, keys, words):
    text = refusal(column(soil, **keys))
    assert all(word in text for word in words), text


@pytest.mark.parametrize(
    ("soil", "keys", "words"),
    [
        ({"cv": 2}, {}, '"2 m2/year"'),
        ({"ch": 0.002}, {}, '"0.002 cm2/s"'),
        ({"compression_ratio": 20}, {}, "compression_ratio: ten times"),
        ({"creep_ratio": 0.8}, {}, "creep_ratio: it makes"),
        ({}, {"yield_stress": 80_000}, '"80000 Pa"'),
        ({}, {"su": 15_000}, '"15000 Pa"'),
    ],
)
def test_a_slip_of_unit_gets_a_warning(soil, keys, words):
    assert any(words in text for text in prepare_case(column(RATIOS | soil, **keys)).warnings)


def test_check_and_the_report_mark_what_the_program_chose():
    case = prepare_case(column(RATIOS | {"creep_ratio": 0.008, "poisson": 0.2}))
    assumed = {key: value for key, value, _ in describe(case)["Assumed values"]}
    own = {"e0", "k0_nc", "creep.rate", "ch"}
    ground = {"water.table", "layer.clay.ocr", "layer.clay.k0"}
    assert assumed.keys() == {f"material.clay.{key}" for key in own} | ground
    assert assumed["material.clay.k0_nc"] == assumed["layer.clay.k0"] == "0.5"
    tables = {table.title: table.rows for table in setup_of(case).tables}
    sources = {row[0]: row[3] for row in tables["clay"]}
    assert {key for key, source in sources.items() if source == "assumed"} == own
    assert [sources[key] for key in ("lambda", "creep.alpha")] == ["derived"] * 2
    assert sources["poisson"] == "given"
    assert len(tables["Assumed values"]) == len(assumed)


def test_a_run_resumes_with_these_keys_unless_one_has_changed(tmp_path):
    stages = [{"loads": {"wide": load}, "duration": 300 * DAY} for load in (30, 60)]
    soil = HEAVY | {"creep_ratio": 0.008}
    clayfem.run(column(soil, stages[0], su=[12, 16]), tmp_path)
    whole = column(soil, *stages, su=[12, 16])
    with pytest.raises(clayfem.InputError, match=r"material\.clay\.cv"):
        clayfem.run(whole, tmp_path, overrides={"material.clay.cv": 2e-7}, resume=True)
    resumed = clayfem.run(whole, tmp_path, resume=True).history["top.settlement_m"][-1]
    assert resumed == pytest.approx(settlement(whole), rel=1e-9)


@pytest.mark.parametrize("name", CLAYS)
def test_clay_given_by_su_carries_about_prandtls_load(name):
    strip = {"name": "wide", "on": "top", "r": [0, 1], "kind": "rigid", "rough": True}
    stage = {"duration": 0, "loads": {"wide": {"settlement": 0.3}}}
    problem = column(HEAVY | {"model": name}, stage, su=20) | {"geometry": "plane-strain"}
    problem |= {"mesh": {"radius": 8, "coarseness": 3}, "load": [strip]}
    # So coarse a mesh carries a tenth too much, and anisotropic clay has other strengths too.
    assert 0.9 < history(problem)["wide.pressure_kPa"][-1] / (20 * (2 + math.pi)) < 1.25


def test_an_override_replaces_the_other_key_for_the_same_thing():
    overrides = {"material.clay.lambda": 0.3 / math.log(10), "layer.clay.yield_stress": 20}
    found = history(column(INDICES, ocr=3), **overrides)["top.settlement_m"][-1]
    assert found == pytest.approx(4 * 0.1, rel=1e-3)


def test_a_fit_recovers_the_cc_and_cv_of_synthetic_readings(tmp_path):
    times = np.geomspace(0.05, 1.5, 12) * 16 / 1e-7
    stage = {"loads": {"wide": 20}, "ramp": 0, "duration": times[-1]}
    steps = {"solver": {"times": times}}
    readings = history(column(INDICES, stage) | steps)["top.settlement_m"][-len(times) :]
    rows = "".join(f"{time},{value}\n" for time, value in zip(times, readings, strict=True))
    (tmp_path / "synthetic.csv").write_text("time (s),s (m)\n" + rows, "utf-8")
    gauge = {"file": tmp_path / "synthetic.csv", "column": "s (m)", "quantity": "settlement"}
    ranges = {"Cc": {"min": 0.2, "max": 2}, "cv": {"min": "1 m2/year", "max": "10 m2/year"}}
    problem = column(INDICES | {"Cc": 0.5, "cv": 1.5e-7}, stage) | {
        "measured": [gauge | {"probe": "top"}],
        "fit": {"parameters": {f"material.clay.{key}": one for key, one in ranges.items()}},
    }
    found = clayfem.fit(problem | steps, workers=1).summary["parameters"]
    assert [one["value"] for one in found.values()] == pytest.approx([0.6, 1e-7], rel=0.02)


def test_a_sweep_varies_a_profile_by_its_values():
    def swept(key):
        sweep = {"parameters": {key: {"values": [50, 200]}}}
        sweep["result"] = [{"name": "final", "of": "top.settlement_m"}]
        return clayfem.sweep(column(RATIOS, yield_stress=[200, 200]) | {"sweep": sweep}, workers=1)

    with pytest.raises(clayfem.InputError, match=r'"layer\.clay\.yield_stress\.1"'):
        swept("layer.clay.yield_stress")
    summary = swept("layer.clay.yield_stress.1").summary
    assert summary["status"] == "completed"
    assert summary["results"]["final"]["max"] > 2 * summary["results"]["final"]["min"] > 0


def slope_with_a_pit(soil, **keys):
    problem = site(soil, TENFOLD, zone=[{"name": "pit", "r": [0, 3], "z": [-1, 1]}])
    problem["mesh"] = {"r": [-10, 10], "surface": [[-10, 0.3], [10, -0.3]], "coarseness": 6}
    problem["layer"] = [{"name": "clay", "material": "clay", "bottom": -4} | keys]
    return prepare_case(problem | {"geometry": "plane-strain"})


def test_the_assumed_k0_of_a_slope_is_the_chosen_one_under_a_real_key():
    case = slope_with_a_pit(ELASTIC)
    assumed = [row[:2] for row in describe(case)["Assumed values"] if row[0].startswith("layer")]
    assert assumed == [["layer.clay.k0", "0.333"]]  # nu/(1 - nu)


@pytest.mark.parametrize(("su", "count"), [([40, 20], 0), (1, 1)])
def test_su_is_said_to_be_unmet_once_and_only_where_the_clay_is_normally_consolidated(su, count):
    # Normally consolidated, it has about a quarter of its stress, which is 24 kPa at the base.
    case = slope_with_a_pit(HEAVY | {"model": "modified-cam-clay", "friction_angle": 26}, su=su)
    keys = [text.partition(":")[0] for text in case.warnings if "cannot be met" in text]
    assert keys == ["layer.clay.su"] * count


def test_cv_leaves_a_layer_no_permeability_to_be_mistaken_for_the_true_one():
    (layer,) = prepare_case(column(RATIOS)).problem.layers
    assert layer.permeability is None
    assert not layer.drains_freely
