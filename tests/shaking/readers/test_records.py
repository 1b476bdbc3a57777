"""Records and tables of curves, as they are saved."""

from pathlib import Path

import numpy as np
import pytest

import clayfem
from clayfem.shaking.readers.curve_table import read_curve_table
from clayfem.shaking.readers.records import is_vertical, read_records
from support import shared_file

G = 9.80665
VALUES = np.array([0.01, -0.02, 0.035, -0.04, 0.05, -0.06, 0.07, -0.08, 0.09, -0.055])
TIMES = 0.02 * np.arange(10)
PEER = "PEER NGA\nA made-up record\nACCELERATION TIME SERIES IN UNITS OF G\n"
BODY = "\n".join("".join(f"{x:15.7E}" for x in row) for row in VALUES.reshape(2, 5)) + "\n"
AT2 = f"{PEER}NPTS=   10, DT=   .0200 SEC\n{BODY}"


def rows(*columns, separator=","):
    return "".join(
        separator.join(f"{x:.10g}" for x in row) + "\n" for row in zip(*columns, strict=True)
    )


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (AT2, {}),
        (AT2, {"unit": "g", "step": 0.02}),
        (f"{PEER}   10    0.0200    NPTS, DT\n{BODY}", {}),
        (AT2.replace(" -", "-").replace("E", "D").replace("UNITS OF G", ""), {"unit": "g"}),
        (AT2 + "  0.0  0.0\n", {}),
        ("time,acc (g)\n" + rows(TIMES, VALUES), {}),
        ("acc (g),time\n" + rows(VALUES, TIMES), {}),
        (
            "t (ms);a (gal)\n"
            + rows(1000 * TIMES, 100 * G * VALUES, separator=";").replace(".", ","),
            {},
        ),
        ("time,acc (cm/s2),vel (cm/s)\n" + rows(TIMES, 100 * G * VALUES, TIMES), {}),
        ("time,NS (g),EW (g)\n" + rows(TIMES, -VALUES, VALUES), {"columns": ["EW"]}),
        (rows(TIMES + 5, G * VALUES, separator="  "), {"unit": "m/s2"}),
        (rows(np.arange(10), VALUES), {"unit": "g", "step": 0.02}),
        (rows(VALUES), {"unit": "g", "step": 0.02}),
        ("acceleration (m/s²)\n" + rows(G * VALUES), {"step": 0.02}),
    ],
)
def test_each_form_gives_the_same_record(write, text, keys):
    values, step = read_records(Path(write("record.txt", text)), **keys)
    assert values[0] == pytest.approx(G * VALUES, rel=1e-7)
    assert step == pytest.approx(0.02)


def test_rounded_times_are_even(write):
    times = np.arange(1000) / 256
    path = write("a.csv", "time,acc (g)\n" + rows(times.round(3), np.sin(times)))
    assert read_records(Path(path)).step == pytest.approx(1 / 256, rel=2e-4)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("time,acc (g)\n" + rows(np.delete(TIMES, 4), VALUES[1:]), {}, "line 6.*Uneven steps"),
        (rows(TIMES + 0.003 * (TIMES == 0.1), VALUES), {"unit": "g"}, "Uneven steps"),
        ("time,acc (g)\n" + rows(TIMES[::-1], VALUES), {}, "Uneven steps"),
        ("time,acc\n" + rows(TIMES, VALUES), {}, 'unit cannot be told. Add unit = "g"'),
        (AT2.replace("UNITS OF G", ""), {}, "unit cannot be told"),
        ("time,acc (g)\n" + rows(TIMES, VALUES), {"unit": "gal"}, "its unit is g, not the gal"),
        ("time,vel (cm/s)\n" + rows(TIMES, VALUES), {"unit": "gal"}, "not an acceleration"),
        ("time,acc (g)\n" + rows(1000 * TIMES, VALUES), {}, r"time \(ms\)"),
        (rows(VALUES), {"unit": "g"}, "no times. Add step"),
        (AT2, {"step": 0.01}, "its step is 0.02 s"),
        (AT2.replace("  10,", "  12,"), {}, "holds 10 values, but its header says 12"),
        (AT2.replace("ACCELERATION", "VELOCITY"), {}, "no accelerations"),
        (AT2.replace("3.5000000E-02", "*****"), {}, "line 5"),
        (rows(*np.tile(VALUES, (3, 1))), {"unit": "g", "step": 0.02}, "Name it with column"),
        ("time,acc (g)\n" + rows(TIMES, VALUES).replace("0.035", ""), {}, "line 4.*is a gap"),
        ("time (s),acc (g)\n" + "".join(f"{t},(0.1)\n" for t in TIMES), {}, "is not a number"),
        ("time,acc (g)\n" + rows(TIMES, 0 * VALUES), {}, "never moves"),
    ],
)
def test_a_doubtful_record_is_refused(write, text, keys, message):
    with pytest.raises(clayfem.InputError, match=message):
        read_records(Path(write("record.txt", text)), **keys)


@pytest.mark.parametrize(
    ("name", "count", "step", "peak"),
    [("RSN6_ELC180.AT2", 5372, 0.01, 0.2808), ("NS_chopra.csv", 1560, 0.02, 0.3188)],
)
def test_el_centro(name, count, step, peak):
    samples = read_records(shared_file(f"data/elcentro_1940_{name}"))
    assert samples.values.shape == (1, count)
    assert samples.step == pytest.approx(step)
    assert np.abs(samples.values).max() / G == pytest.approx(peak, abs=5e-5)


def test_a_record_is_cut_and_scaled_in_size_and_time(uniform, write):
    record = {"file": write("a.at2", AT2), "window": [0.02, 0.16], "time_scale": 0.5}
    tables = clayfem.shake(uniform | {"record": [record | {"peak": "18 gal"}]}).tables
    assert tables["motion-1.csv"]["input_gal"][:9] == pytest.approx([*200 * VALUES[1:9], 0])
    assert tables["motion-1.csv"]["time_s"][1] == pytest.approx(0.01)


@pytest.mark.parametrize(
    "text",
    [
        "strain (%),G/G0,damping (%)\n0.001,1,2\n0.1,0.4,15\n",
        "\N{GREEK SMALL LETTER GAMMA} (-);h;G/Gmax\n1e-5;0,02;1\n1e-3;0,15;0,4\n",
    ],
)
def test_a_table_of_curves(write, text):
    found = read_curve_table(Path(write("curves.csv", text)))
    assert np.array(list(found.values())) == pytest.approx(
        np.array([[1e-5, 1e-3], [1, 0.4], [0.02, 0.15]])
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strain,G/G0,damping (%)\n0.001,1,2\n0.1,0.4,15\n", "in percent or a plain ratio"),
        ("strain (%),G/G0,damping\n0.001,1,2\n0.1,0.4,15\n", "in percent or a plain ratio"),
        ("strain (%),G/G0,damping (%)\n0.1,1,2\n0.01,0.4,15\n", "line 3.*does not rise"),
        ("strain (%),G/G0,damping (%)\n0.001,100,2\n0.1,40,15\n", "is no G/G0"),
    ],
)
def test_doubtful_curves_are_refused(write, text, message):
    with pytest.raises(clayfem.InputError, match=message):
        read_curve_table(Path(write("curves.csv", text)))


KNET = """Origin Time       2024/04/01 09:00:00
Station Code      XXX001
Sampling Freq(Hz) 5Hz
Duration Time(s)  2
Dir.              N-S
Scale Factor      2000(gal)/8000
Max. Acc. (gal)   2.000
Memo.             made up
    -100      -96     -104      -92     -108     -100     -100      -98
    -102     -100
"""


@pytest.mark.parametrize("keys", [{}, {"unit": "gal", "step": 0.2}])
def test_a_knet_record_is_scaled_and_less_its_mean(write, keys):
    (values,), step = read_records(Path(write("XXX001.NS", KNET)), **keys)
    assert 100 * values == pytest.approx([0, 1, -1, 2, -2, 0, 0, 0.5, -0.5, 0])
    assert step == 0.2


@pytest.mark.parametrize(
    ("old", "new", "keys", "cause"),
    [
        ("Time(s)  2", "Time(s)  4", {}, "holds 10 values, but its K-NET header says 20"),
        ("/8000", "/0", {}, 'no line like "Scale Factor'),
        ("-92", "-9.2", {}, 'line 9: "-9.2" is not a count'),
        ("", "", {"unit": "g"}, "its unit is gal"),
        ("", "", {"columns": ["1"]}, "a K-NET file holds one record"),
    ],
)
def test_a_damaged_or_contradicted_knet_record_is_refused(write, old, new, keys, cause):
    with pytest.raises(clayfem.InputError, match=cause):
        read_records(Path(write("XXX001.NS", KNET.replace(old, new))), **keys)


def test_the_vertical_components_of_both_networks_are_told(write):
    found = [is_vertical(Path(write("a", KNET.replace("N-S", way)))) for way in ("U-D", *"123456")]
    assert found == [True, False, False, True, False, False, True]
