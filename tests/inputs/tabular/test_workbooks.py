import zipfile
from datetime import datetime, time

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from clayfem.core.errors import InputError
from clayfem.inputs.tabular.table import read_table

DAYS = [datetime(2024, 4, 5), datetime(2024, 4, 12), datetime(2024, 4, 19)]


@pytest.fixture
def saved(tmp_path):
    """Reads a workbook after changing its XML, as another program would have written it."""

    def read(book, old="", new=""):
        book.save(tmp_path / "first.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "first.xlsx") as first,
            zipfile.ZipFile(tmp_path / "book.xlsx", "w") as second,
        ):
            for name in first.namelist():
                text = first.read(name).decode().replace("<v></v>", "<v/>").replace("<v />", "<v/>")
                second.writestr(name, text.replace(old, new))
        return read_table(tmp_path / "book.xlsx")

    return read


def book_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize("first", [45387, 43925], ids=["1900", "1904"])
@pytest.mark.parametrize("built_in", [0, 14, 27, 31, 55, 58, 81])
def test_dates_in_any_built_in_format_and_either_system(saved, first, built_in):
    book = book_of(
        ["Date" if built_in == 0 else "測定日", "s"], *([first + 7 * n, n] for n in range(3))
    )
    if first == 43925:
        book.epoch = CALENDAR_MAC_1904
    for (cell,) in book.active["A2:A4"]:
        cell.number_format = "0.00"
    assert saved(book, 'numFmtId="2"', f'numFmtId="{built_in}"').column(1).dates() == DAYS


def test_a_column_of_times_of_day_beside_the_dates(saved):
    book = book_of(["Date", "Time", "s"], *([day, time(9, 30), 1] for day in DAYS))
    assert saved(book).column(1).dates() == [day.replace(hour=9, minute=30) for day in DAYS]


@pytest.mark.parametrize("stored", ["<v/>", "<v>0</v>"])
def test_a_formula_that_was_never_calculated_is_refused_where_it_is_used(saved, stored):
    book = book_of(["t", "a", "b"], [1, 10, 1], [2, 20, 2], [3, "=C4*10", 3], [4, "=C5*10", 4])
    table = saved(book, "<v/>", stored)
    assert list(table.column("b").numbers()) == [1, 2, 3, 4]
    with pytest.raises(InputError, match=r"cell B4 holds a formula.*spreadsheet program"):
        table.column("a").numbers()


def test_rows_of_nothing_but_such_formulas_are_not_lost(saved):
    book = book_of(["date", "a"], [DAYS[0], 1], [DAYS[1], 2], ["=A3+7", "=B3+1"])
    with pytest.raises(InputError, match="cell A4"):
        saved(book).column("date").seconds()
    with pytest.raises(InputError, match="cell A2"):
        saved(book_of(["t", "a"], ["=1", "=2"]))


def test_a_formula_that_gave_empty_text_is_a_gap(saved):
    book = book_of(["t", "a"], [1, 10], [2, '=""'], [3, 30])
    column = saved(book, '<c r="B3">', '<c r="B3" t="str">').column("a")
    assert column.cells == ("10", "", "30")
    assert column.numbers()[2] == 30


def test_too_many_cells_are_refused_before_they_are_parsed(saved, monkeypatch):
    monkeypatch.setattr("clayfem.inputs.tabular.rows.MAX_TABLE_CELLS", 5)
    monkeypatch.setattr("clayfem.inputs.tabular.workbook.collect", None)
    with pytest.raises(InputError, match="over 5 cells"):
        saved(book_of([1, 2], [3, 4], [5, 6]))
