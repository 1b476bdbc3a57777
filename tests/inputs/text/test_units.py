import pytest

from clayfem.inputs.build.case import read_case
from clayfem.inputs.build.element_case import read_element_test
from clayfem.inputs.text.units import convert
from support import ROOT, example


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1 kg/cm2", "kPa", 98.0665),
        ("1 t/m²", "kPa", 9.80665),
        ("3 kN/㎡", "kPa", 3),
        ("3kN m-2", "kPa", 3),
        ("2 ksf", "kPa", 95.76052),
        ("1.82 g/cm3", "kN/m3", 17.848103),
        ("110 pcf", "kN/m3", 17.27962),
        ("1.2\N{MULTIPLICATION SIGN}10⁻⁶ cm/s", "m/s", 1.2e-8),
        ("1.2 x 10^-6 cm/sec", "m/s", 1.2e-8),
        ("1,234.5 mm", "m", 1.2345),
        ("1.234 m", "m", 1.234),
        ("8.64e-2 1/day", "1/s", 1e-6),
        ("8.64e-2 /day", "1/s", 1e-6),
        ("8.64 cm per day", "m/s", 1e-6),
        ("90日", "s", 7_776_000),
        ("0.5 g", "m/s2", 4.903325),
        ("500 g", "kg", 0.5),
        ("200 Gal", "m/s2", 2),
        ("10 kHz", "Hz", 1e4),
        ("5 \N{MICRO SIGN}s", "s", 5e-6),
        ("31.5576 m2/year", "m2/s", 1e-6),
        ("2 KPA", "kPa", 2),
    ],
)
def test_units(text, unit, value):
    assert convert(text, unit) == pytest.approx(value, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        *("9**9**9 m", "1 m**9**9**9", "2*3 m", "1+1 m", "1 (m)", "print(1) m", "1 m.real"),
        *("10² m", "1/2 m", "1.2.3 m", "0.123.4 m", "1 m 2", "nan m", "1 kPa", "1 ton"),
        "1 " + "GPa9/Pa9 " * 4 + "m",
        "1" * 10_000,
    ],
    ids=lambda text: text[:20],
)
def test_a_length_is_never_worked_out_or_guessed(text):
    with pytest.raises(ValueError, match=r"is not|is a stress"):
        convert(text, "m")


@pytest.mark.parametrize(
    ("key", "value", "meant"),
    [
        ("material.clay.unit_weight", 1.8, "1.8 t/m3"),
        ("material.clay.unit_weight", "1.8 kN/m3", "1.8 t/m3"),
        ("material.clay.unit_weight", 1800, "1800 kg/m3"),
        ("material.clay.unit_weight", 115, "115 pcf"),
        ("water.unit_weight", 1, "1 t/m3"),
        ("material.clay.permeability", 1e-3, "0.001 m/day"),
        ("material.clay.e0", 160, "160 %"),
        ("stage.filling.duration", 90, "90 days"),
        ("stage.filling.ramp", 30, "30 days"),
        ("stage.filling.loads.tank", 40_000, "40000 Pa"),
        ("initial.surcharge", 20_000, "20000 Pa"),
        ("layer.soft clay.thickness", 1200, "1200 cm"),
    ],
)
def test_a_value_in_the_wrong_unit_gets_a_warning(key, value, meant):
    overrides = {"mesh.divisions": [4, 2], "initial.surcharge": 200, key: value}
    warning = read_case(example("tank"), overrides).warnings[0]
    assert warning.startswith(key)
    assert f'"{meant}"' in warning


def test_a_whole_run_of_ninety_seconds_gets_a_warning_even_with_its_unit():
    file = example("tank") | {"stage": [{"duration": "90 s", "loads": {"tank": 40}}]}
    assert "too short for 12 m" in read_case(file).warnings[0]


def test_a_mesh_drawn_in_millimetres_gets_a_warning(tmp_path):
    path = tmp_path / "a.inp"
    nodes = "*Node\n1,0,0\n2,900,0\n3,900,5000\n4,0,5000\n"
    path.write_text(f"{nodes}*Element,type=CAX4\n1,1,2,3,4", encoding="utf-8")
    file = example("terzaghi") | {"mesh": {"file": path}, "probe": []}
    del file["layer"][0]["thickness"]
    assert 'unit = "mm"' in read_case(file).warnings[0]
    assert not read_case(file, {"mesh.unit": "mm"}).warnings


def test_an_element_test_gets_warnings_too():
    *_, warnings = read_element_test(example("triaxial"), {"test.vertical_stress": 100_000})
    assert '"100000 Pa"' in warnings[0]


@pytest.mark.parametrize("name", ["tank", "terzaghi", "tamura-sekine"])
def test_the_examples_get_no_warning(name):
    assert not read_case(example(name)).warnings


@pytest.mark.parametrize("law", ["elastic", "camclay"])
def test_the_benchmark_footings_get_no_warning(law):
    assert not read_case(ROOT / "benchmarks" / "opengeosys" / f"footing-{law}.toml").warnings
