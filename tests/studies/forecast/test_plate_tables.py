"""Tables as sites keep them, and those that must be refused."""

from datetime import datetime

import numpy as np
import openpyxl
import pytest

from clayfem.inputs.gauges import plates
from support import command

DAY = 86400
PLAIN = "day,settlement (m),fill (m)\n0,0,0\n14,0.12,2\n28,0.25,2\n42,,3\n"


def read(path, text=None, cutoff=None, headings=None, units=None, order=None):
    if text:
        path.write_text(text, "utf-8")
    return plates.read_plates(path, cutoff, headings or {}, units or {}, order)


def assert_is_plain(table):
    (plate,) = table.plates
    assert plate.times / DAY == pytest.approx([0, 14, 28, 42])
    assert plate.settlements == pytest.approx([0, 0.12, 0.25, np.nan], nan_ok=True)
    assert plate.thicknesses == pytest.approx([0, 2, 2, 3])


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "time_s,fill_m,settlement_m\n0,0,0\n1209600,2,0.12\n2419200,2,0.25\n3628800,3,\n",
        "Datum;Zetting [cm];Ophoging [m]\n1.3.2024;0;0\n15.3.2024;-12;2,0\n29.3.2024;-25;2\n"
        "12.4.2024;;3\n",
        "経過日数(日),沈下量(mm),盛土厚(m)\n0,0,0\n14,120,2\n28,250,2\n42,,3\n",
        "Time (weeks),Settlement (mm),Settlement rate (mm/day),Fill level (m),Fill height (m)\n"
        "6,,,8,3\n4,250,9,7,2\n2,120,9,7,2\n0,0,0,5,0\n",
        "Settlement plate,Day,Settlement (m),Load (kPa)\nA,0,0,0\nA,14,.12,38\nA,28,.25,38\n"
        "A,42,,57\n",
    ],
)
def test_usual_tables_need_no_flags(text, tmp_path):
    assert_is_plain(read(tmp_path / "plate.csv", text))


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Settlement (mm)", "Fill thickness (m)"])
    for day, *rest in (((3, 1), 0, 0), ((3, 15), 120, 2), ((3, 29), 250, 2), ((4, 12), None, 3)):
        book.active.append([datetime(2024, *day), *rest])
    book.save(tmp_path / "plate.xlsx")
    assert_is_plain(read(tmp_path / "plate.xlsx"))


def test_flags_name_the_columns_and_their_units(tmp_path):
    headings, units = {"time": 1, "fill": 2, "settlement": 3}, {"time": "days", "fill": "m"}
    text, units["settlement"] = "0,0,0\n14,2,12\n28,2,25\n42,3,\n", "cm"
    assert_is_plain(read(tmp_path / "plate.csv", text, None, headings, units))


def test_rows_out_of_order_are_sorted_with_a_warning(tmp_path):
    table = read(tmp_path / "plate.csv", PLAIN.replace("14,0.12,2\n", "") + "14,0.12,2\n")
    assert_is_plain(table)
    assert table.warnings[0].startswith("line 5 is out of the order of time")


def test_a_cutoff_date_takes_in_its_whole_day(tmp_path):
    text = (
        "date,settlement (m),fill (m)\n01/02/2024,0,0\n01/03/2024 15:00,0.1,1\n01/04/2024,0.2,2\n"
    )
    (plate,) = read(tmp_path / "plate.csv", text, "2024-03-01", order="day-first").plates
    assert plate.settlements == pytest.approx([0, 0.1, np.nan], nan_ok=True)
    assert plate.thicknesses[-1] == 2


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (PLAIN.replace("settlement (m)", "settlement"), [], "--unit settlement=mm"),
        (PLAIN.replace("fill (m)", "fill level (m)"), [], "--column fill=NUMBER"),
        (PLAIN.replace("fill (m)", "settlement B (m)"), [], "all look like the settlement"),
        (PLAIN.replace("14,", ","), [], 'line 3, "day": "" is no time'),
        (PLAIN.replace("0.12", "12x3"), [], 'line 3, "settlement (m)"'),
        (PLAIN.replace("0.12", "120").replace("0.25", "250"), [], "Check the column's unit"),
        (PLAIN.replace(",3\n", ",-3\n"), [], "not its level"),
        (PLAIN + "14,0.3,2\n28,0.5,2\n0,0.1,0\n", [], "--column plate="),
        ("date,s (m),fill (m)\n01/02/2024,0,0\n01/03/2024,1,1\n", [], "--date-order"),
        ("0,0,0\n14,0.12,2\n", [], "no header"),
        (PLAIN, ["--cutoff", "28"], '"200 days"'),
        (PLAIN, ["--cutoff", "2024-03-01"], "the table has none"),
        (PLAIN, ["--until", "20 days"], "not after the last reading"),
        (PLAIN, ["--target", "90"], "has no unit"),
        (PLAIN, ["--target", "100 %"], "cannot be reached"),
        (PLAIN, ["--column", "setlement=2"], '"settlement"'),
        (PLAIN, ["--unit", "time=mm"], "does not suit the time"),
    ],
)
def test_what_is_unclear_is_refused(text, flags, message, tmp_path, capsys):
    (tmp_path / "plate.csv").write_text(text, "utf-8")
    assert command("forecast", tmp_path / "plate.csv", "-o", tmp_path / "out", *flags) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_too_many_plates_are_refused(tmp_path):
    rows = "".join(f"P{number},0,0,1\n" for number in range(plates.MAX_PLATES + 1))
    with pytest.raises(plates.InputError, match="1,001 plates"):
        read(tmp_path / "plates.csv", f"plate,day,settlement (m),fill (m)\n{rows}")
