from datetime import UTC, datetime, timedelta, timezone

import pytest

from clayfem.core.dates import seconds_since
from clayfem.inputs.tabular.dates import DateError, parse_dates

START = datetime(2024, 4, 1, 9)


def hours(cells, start=START):
    return [seconds / 3600 for seconds in seconds_since(start, parse_dates(cells, near=start))]


@pytest.mark.parametrize(
    "zone", ["+09:00", " +0900", " GMT+9", " UTC+09:00", " JST", " (UTC+9)", " GMT+0900 (JST)"]
)
def test_every_spelling_of_a_zone_is_the_same(zone):
    cells = [f"2024-04-01 21:00{zone}"]
    assert hours(cells) == [12]
    assert hours(cells, datetime(2024, 4, 1, tzinfo=UTC)) == [12]


def test_a_zone_west_of_greenwich_and_one_of_half_an_hour():
    assert hours(
        ["2024-04-01 9:00 UTC-5", "2024-04-01 9:00 GMT+5:30"], START.replace(tzinfo=UTC)
    ) == [5, -5.5]


def test_a_start_with_no_zone_takes_that_of_the_nearest_reading():
    cells = ["2024-03-01T09:00+01:00", "2024-04-02T09:00+02:00", "2024-11-01T09:00+01:00"]
    assert hours(cells) == [-31 * 24 + 1, 24, 214 * 24 + 1]


def test_readings_with_no_zone_are_by_the_clock_of_the_start():
    assert hours(["2024-04-01 21:00"], START.replace(tzinfo=timezone(timedelta(hours=9)))) == [12]


def test_the_ends_of_a_day():
    clocks = ["12:30 AM", "12:30 pm", "1:00:36 P.M.", "24:00", "10時30分"]
    assert hours([f"2024-04-01 {clock}" for clock in clocks]) == [-8.5, 3.5, 4.01, 15, 1.5]


@pytest.mark.parametrize(
    ("cells", "near", "last"),
    [
        ("05-Apr-24 12-Apr-24", None, "2024-04-12"),
        ("01-Jan-24 01-Feb-24", None, "2024-02-01"),
        ("01-Nov-23 01-Dec-23 01-Jan-24", None, "2024-01-01"),
        ("01-Jan-24 01-Dec-23", 2023, "2023-12-01"),
        ("24-Apr-26 24-May-03", None, "2024-05-03"),
        ("24-Apr-05 24-Apr-12", 2024, "2024-04-12"),
        ("24-Apr-05 24-May-05", 2024, "2024-05-05"),
        ("24-Apr-05 24-Apr-06", 2005, "2006-04-24"),
        ("98-Dec-05 99-Jan-05", None, "1999-01-05"),
        ("05-Apr-74", None, "1974-04-05"),
        ("Apr-05-74", None, "1974-04-05"),
        ("05-Apr-61 12-Apr-61", 1961, "1961-04-12"),
        ("13/04/57 14/04/57 15/04/02", 1957, "2002-04-15"),
    ],
)
def test_a_year_of_two_digits(cells, near, last):
    dates = parse_dates(cells.split(), near=near and datetime(near, 4, 1))
    assert dates[-1] == datetime.fromisoformat(last)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["24-Apr-05", "24-Apr-12"], "year first or last"),
        (["2024-04-01 09:00 CST"], "unknown time zone"),
        (["2024-04-01 09:00 JST-9"], "unknown time zone"),
        (["2024-04-01 09:00Z", "2024-04-02 09:00"], "no time zone"),
        (["2024-04-01 25:00"], "not a date"),
        (["2024-04-01 13:00 AM"], "not a date"),
        (["31-Apr-2024"], "not a date"),
        (["1 marraskuu 2024"], "not a date"),
    ],
)
def test_what_cannot_be_told_is_refused(cells, cause):
    with pytest.raises(DateError, match=cause):
        parse_dates(cells)
