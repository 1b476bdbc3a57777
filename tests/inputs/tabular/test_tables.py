from datetime import datetime

import numpy as np
import openpyxl
import pytest

from clayfem.core.errors import InputError
from clayfem.inputs.tabular import rows
from clayfem.inputs.tabular.table import read_table

CLEAN = "stress (kPa),e\n12.5,1.52\n100,1.405\n1600,0.9\n"
WIDE = str.maketrans({chr(code): chr(code + 0xFEE0) for code in range(0x21, 0x7F)})


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(text.encode(encoding))
        return read_table(path)

    return read


def assert_clean(table):
    np.testing.assert_allclose(table.column("stress").values("kPa"), [12.5, 100, 1600])
    np.testing.assert_allclose(table.column("e").numbers(), [1.52, 1.405, 0.9])


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.upper(),
        CLEAN.translate(WIDE),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\r\n\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " ").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Test 4, boring 2\nHeight (mm),20\nDate,2024-01-05\n\n" + CLEAN + "End of test\n",
        "# made by a logger\n# " + CLEAN.replace("\n100", "\n# paused, 5\n100"),
        CLEAN.replace(" (kPa),e", ",e\nkN/m²,-"),
        CLEAN.replace(" (kPa),e", ",e\n[kPa],"),
        CLEAN.replace(",e", ",e\n-,(-)"),
        CLEAN.replace(" (kPa)", "_kN_m2"),
        CLEAN.replace(" (kPa)", " / kPa"),
        CLEAN.replace("1600", '"1,600.0"'),
        CLEAN.replace("1600", '"1,600"'),
        CLEAN.replace("1600", "1.6 MPa"),
        CLEAN.replace("\n100", "\nstress (kPa),e\n100"),
        "stress [MPa];e\n1,25E-2;1,52\n0,1;1,405\n1,6;0,9",
    ],
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(read, text):
    assert_clean(read(text))


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        *[
            (name, "圧密試験")
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932")
        ],
        ("cp1252", "Müller\N{RIGHT SINGLE QUOTATION MARK}s étude at 20 °C"),
    ],
)
def test_encodings(read, encoding, title):
    table = read(f"{title}\n{CLEAN}", encoding)
    assert_clean(table)
    assert table.notes == ((title,),)


def test_gaps_keep_their_rows(read):
    table = read("t (d),a,b\n0,,1\n1,2,n/a\n2,3,4\n3,5\n4,6,7\n")
    np.testing.assert_array_equal(table.column("a").numbers(), [np.nan, 2, 3, 5, 6])
    np.testing.assert_array_equal(table.column(3).numbers(), [1, np.nan, 4, np.nan, 7])


def test_no_header_and_one_column(read):
    assert not read("0 1.5\n1 2.5\n").has_header
    assert read("acc (gal)\n0,05\n-1,5\n").column("acc").values("m/s2") == pytest.approx(
        [0.0005, -0.015]
    )


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%Y/%m/%d 00:00",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%y",
        "%d-%b-%Y",
        "%B %d, %Y",
        "%Y%m%d",
        "%Y-%m-%dT00:00:00+09:00",
        "%Y/%m/%d 00:00 GMT+9",
        "%a, %d %b %Y 00:00:00 -0500",
        "%d-%b-%y",
        "%y-%b-%d",
        "%b %d, %y",
        "%d%b%Y",
        "%y年%m月%d日 0時",
        "%m/%d/%Y 12:00 AM",
    ],
)
def test_dates(read, spelling):
    days = [datetime(2024, 2, 3), datetime(2024, 2, 20), datetime(2024, 3, 1)]
    table = read("date,s\n" + "".join(f'"{day.strftime(spelling)}",1\n' for day in days))
    seconds = table.column("date").seconds(start=datetime(2024, 2, 1))
    assert list(seconds / 86400) == [2, 19, 29]


def test_japanese_dates_clocks_and_a_separate_time_of_day(read):
    table = read("日付,時刻,経過\n2024年2月3日,9:00,0:00:30\nR6.2.4,10:30,25:00:00\n", "cp932")
    assert list(table.column(1).seconds()) == [0, 91800]
    assert list(table.column(3).seconds()) == [30, 90000]


def test_a_spreadsheets_count_of_days(read):
    dates = read("Date,s\n45306,1\n45307.5,2\n").column("date").dates()
    assert dates == [datetime(2024, 1, 15), datetime(2024, 1, 16, 12)]


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Title"], [], [None, "stress", "e"], [None, "kPa"]):
        book.active.append(row)
    for row in ([12.5, 1.52], [100, 1.405], [1600, 0.9]):
        book.active.append([None, *row])
    book.save(tmp_path / "a.xlsx")
    assert_clean(read_table(tmp_path / "a.xlsx"))
    book.copy_worksheet(book.active).title = "Other"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"a\.xlsx#Sheet"):
        read_table(tmp_path / "a.xlsx")
    assert_clean(read_table(tmp_path / "a.xlsx#other"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no rows of numbers"),
        ("t,e\n1,2\n2,3\n", "unit cannot be told"),
        ("t (kPa),e\n1,2\n2,3\n", "a stress, not a time"),
        ("t (s),e\n1O,2\n2,3\n3,4\n", 'line 2, "t .s.": "1O" is not a number'),
        ("t (s),e\nx,2\n2,3\n3,4\n", "line 2"),
        ("t (s),e,f\nabout 0,2,1\n2,3,1\n3,4,1\n", 'line 2.*"about 0" is not a number'),
        ("t (s),e,f\n#DIV/0!,2,1\n2,3,1\n3,4,1\n", 'line 2.*"#DIV/0!" is not a number'),
        ("t (s),e\n1e308,2\n2,3\n", "line 2.*not a number"),
        ("t,e\n2024/03/01 9:" + "9" * 30 + ",2\n2024/03/02,3\n", "line 2.*not a date"),
        ("t (s)\te\n1,200\t2\n2,400\t3\n", "thousands separator"),
        ("t (s),e\n1,5,2,5\n2,5,3,5\n", "4 values under 2 names"),
        ("t,e\n01/02/2024,2\n01/03/2024,3\n", "day or its month first"),
        ("t,e\n24/01/15,2\n24/01/16,3\n", "year first or last"),
        ("t,e\n2024-01-15,2\n2024-13-01,3\n", "line 3.*not a date"),
        ("t,e\n1:30,2\n2:30,3\n", "h:mm or mm:ss"),
        ("t(s) a b\n1 2 3\n2 3\n3 4 5\n", "which is missing"),
        ("t (s),e\n1,2\n2,3\n3,4\n4,5\np,q\n5,6\n", "one table to a file"),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text).column(1).seconds()


def test_too_many_cells_are_refused_before_they_are_parsed(read, monkeypatch):
    split, lines = rows._split, []
    monkeypatch.setattr(rows, "_split", lambda *given: lines.append(0) or split(*given))
    with pytest.raises(InputError, match="over 5,000,000 cells"):
        read(("1," * 59 + "1\n") * 90_000)
    assert len(lines) < 9000
