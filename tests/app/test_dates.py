"""A programme given by dates is the same programme given by durations."""

import csv
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

import clayfem
from clayfem.runs.cases import prepare_case
from clayfem.runs.description import describe
from support import command, example

DAY, START = 86400, date(2024, 2, 20)  # The leap day comes within the first stage.
SETTLEMENT = "fill.settlement_m"
BY_DATES = [
    {"name": "filling", "loads": {"fill": 100}, "end": date(2024, 3, 1)},
    {"name": "waiting", "end": "2024/04/10"},
]
WAIT = {"name": "wait", "loads": {"fill": 50}, "until": {"consolidation": 0.5}}  # 22.8 days


def column(stages=BY_DATES, **keys):
    """Its time factor is the time over 1e7 s, and it settles by 1 mm for each kPa."""
    data = example("terzaghi") | {"start": START, "stage": stages, "output": {"report": False}}
    data["material"]["clay"] |= {"young": 1000, "poisson": 0}
    return data | {"mesh": {"radius": 0.5, "divisions": [1, 6]}} | keys


@pytest.fixture(scope="module")
def dated(tmp_path_factory):
    return clayfem.run(column(output={"times": [date(2024, 3, 11)]}), tmp_path_factory.mktemp("a"))


def test_dates_give_what_durations_give(dated):
    stages = [
        {"name": "filling", "loads": {"fill": 100}, "duration": "10 days"},
        {"name": "waiting", "duration": "40 days"},
    ]
    plain = clayfem.run(column(stages, start=None, output={"times": ["20 days"]})).history
    assert dated.history.keys() - plain.keys() == {"date"}
    assert all(np.array_equal(dated.history[name], plain[name]) for name in plain)
    dates = dated.history["date"]
    assert (dates[0], dates[-1]) == ("2024-02-20 00:00:00", "2024-04-10 00:00:00")
    assert dates[plain["time_s"] == 20 * DAY] == ["2024-03-11 00:00:00"]
    assert clayfem.read_results(dated.folder).history["date"].tolist() == dates.tolist()


@pytest.mark.parametrize(
    "end",
    [
        *("50 days", 50 * DAY, timedelta(50), "10 April 2024", "R6.4.10", "2024年4月10日"),
        *(datetime(2024, 4, 10), np.datetime64("2024-04-10", "ns"), "2024-04-10T00:00+09:00"),
    ],
)
def test_each_way_to_write_an_end(end):
    case = prepare_case(column([BY_DATES[0], {"duration": 1}]), {"stage.2.end": end})
    assert case.problem.stages[1].duration == 40 * DAY


def test_zones_count_where_both_dates_have_one():
    stages = [{"end": "2024-02-21T09:00+09:00"}]
    assert (
        prepare_case(column(stages, start=datetime(2024, 2, 20, tzinfo=UTC))).problem.duration
        == DAY
    )


def test_solver_times_and_drains_take_dates():
    field = {"name": "w", "spacing": 1, "pattern": "square", "diameter": 0.05, "depth": 1}
    keys = {"drain_field": [field | {"installed": date(2024, 3, 2)}]}
    problem = prepare_case(column(solver={"times": ["2024-02-22 12:00"]}, **keys)).problem
    assert (problem.drain_fields[0].installed, problem.step_times) == (11 * DAY, (2.5 * DAY,))


def test_the_dates_of_a_load_table_count_from_the_start(tmp_path):
    path = tmp_path / "loads.csv"
    path.write_text(
        "Date,Day,Load (kPa)\n2024-03-03,1,100\n2024-03-04,2,\n2024-03-06,4,120\n", "utf-8"
    )
    listed = {"table": [[date(2024, 3, 3), 100], ["5 days", 120]]}
    for load in (listed, {"file": str(path)}):
        case = prepare_case(column([BY_DATES[0], {"loads": {"fill": load}}]))
        assert case.problem.stages[1].targets["fill"].table == ((2 * DAY, 100), (5 * DAY, 120))
    assert "left out: 1, the first on line 3" in case.warnings[0]
    path.write_text("Date,Load (kPa)\n2024-03-03,100\n2024-03-06,120\n", "utf-8")
    case = prepare_case(column([{"loads": {"fill": {"file": str(path)}}}], start=None))
    assert case.problem.stages[0].targets["fill"].table == ((0, 100), (3 * DAY, 120))


def test_a_gauge_takes_the_start_of_the_file_unless_it_has_its_own(tmp_path):
    (path := tmp_path / "plate.csv").write_text(
        "Date,S (mm)\n2024-03-01,5\n2024-03-02,6\n", "utf-8"
    )
    gauge = {"file": str(path), "column": "S", "load": "fill", "quantity": "settlement"}
    gauges = [gauge, gauge | {"name": "own", "start": date(2024, 2, 29)}]
    first, second = prepare_case(column(measured=gauges)).measurements
    assert (first.times[0], second.times[0]) == (10 * DAY, DAY)


@pytest.mark.parametrize(
    ("stages", "keys", "message"),
    [
        ([{"end": date(2024, 2, 1)}], {}, "stage.1.end: 2024-02-01 is before start"),
        (BY_DATES, {"output": {"times": ["2024-01-05"]}}, "output.times: 2024-01-05 is before"),
        (BY_DATES, {"start": None}, "stage.filling.end: 2024-03-01 is a date, .* no start"),
        (BY_DATES[::-1], {}, "filling.end: 2024-03-01 is before the stage begins, at 2024-04-10"),
        ([{"duration": 50}, {"end": 40}], {"start": None}, "2.end: 40 s is before the stage"),
        ([BY_DATES[1], WAIT, BY_DATES[0]], {}, "filling.end: .* 2024-04-10 at the earliest"),
        ([{"end": "5 days", "duration": 0}], {}, "stage.1.end: it and duration"),
        ([{"duration": date(2024, 3, 1)}], {}, "stage.1.duration: 2024-03-01 is a date"),
        ([{"end": "03/04/2024"}], {}, "stage.1.end: .*day or its month first"),
        ([{"end": "24-Apr-25"}], {}, "stage.1.end: .*year first or last"),
        ([{"end": 20240401}], {}, "stage.1.end: 20240401 may be a date or seconds"),
        ([BY_DATES[0] | {"ramp": "11 days"}], {}, "filling.ramp: .* move the end"),
        (BY_DATES, {"start": 2024}, r"\Ainput: start: 2024 is not a date[^\n]*\Z"),
        (
            [BY_DATES[0], {"loads": {"fill": {"table": [[date(2024, 2, 25), 5]]}}}],
            {},
            "stage.2.loads.fill: 2024-02-25 is before the stage begins",
        ),
    ],
)
def test_a_date_that_cannot_be_is_refused_by_its_key(stages, keys, message):
    with pytest.raises(clayfem.InputError, match=message):
        prepare_case(column(stages, **keys))


@pytest.mark.parametrize(
    "second",
    [
        {"loads": {"fill": 100}, "end": "2024-04-10"},
        {"loads": {"fill": {"table": [["2024-04-10", 100]]}}},
    ],
)
def test_after_an_until_a_stage_still_ends_on_its_date(second):
    data = column([WAIT, second, {"end": "60 days"}])
    history = clayfem.run(data).history
    times, own = history["time_s"], history["stage"] == "stage 2"
    begun = times[history["stage"] == "wait"][-1]
    assert begun == pytest.approx(0.197e7, rel=0.03)
    assert (times[own][-1], times[-1]) == pytest.approx((50 * DAY, 60 * DAY), rel=1e-12)
    ramp = np.interp(times[own], [begun, 50 * DAY], [50, 100])
    assert history["fill.pressure_kPa"][own] == pytest.approx(ramp)
    assert [row[1] for row in describe(prepare_case(data))["Stages"]][1:] == [
        "to 2024-04-10",
        "10 days, to 2024-04-20",
    ]


@pytest.mark.parametrize(
    ("second", "reason"),
    [
        ({"end": "2024-03-01"}, "stage.2.end: .* 2024-03-01 is past"),
        ({"end": "2024-03-16", "ramp": "5 days"}, "stage.2.end: .* leaves too little time"),
        ({"loads": {"fill": {"table": [["2024-03-01", 9]]}}}, "stage.2.loads.fill: .* is past"),
    ],
)
def test_a_wait_that_overruns_a_date_stops_the_run(second, reason):
    with pytest.raises(clayfem.AnalysisStoppedError, match=rf"at 2024-03-1\d \(2\d.*{reason}"):
        clayfem.run(column([WAIT, second]))


def test_an_end_limits_a_wait():
    results = clayfem.run(column([WAIT | {"end": date(2024, 3, 1)}]))
    assert results.history["time_s"][-1] == 10 * DAY
    assert any("ran out" in text for text in results.summary["warnings"])


def test_a_run_resumes_with_dates_and_may_gain_its_start_then(tmp_path, dated):
    first = [BY_DATES[0] | {"end": "10 days"}]
    clayfem.run(column(first, start=None), tmp_path)
    clayfem.run(column(BY_DATES[:1]), tmp_path, resume=True)
    clayfem.run(column(output={"times": ["20 days"], "report": False}), tmp_path, resume=True)
    assert (tmp_path / "history.csv").read_bytes() == (dated.folder / "history.csv").read_bytes()
    with pytest.raises(clayfem.InputError, match=r"it differs"):
        clayfem.run(column(start=date(2024, 2, 19)), tmp_path, resume=True)


def test_pictures_and_samples_take_dates_and_show_them(dated, tmp_path):
    line = ((0, 0), (0, -1))
    expected = dated.sample(*line, 20 * DAY)["settlement_m"]
    for day in (date(2024, 3, 11), "2024-03-11"):
        assert np.array_equal(dated.sample(*line, day)["settlement_m"], expected)
    arguments = ("sample", dated.folder, "--from", "0,0", "--to", "0,-1", "-o", tmp_path)
    assert command(*arguments, "--time", "11 Mar 2024") == 0
    with (tmp_path / "line.csv").open(encoding="utf-8") as file:
        row = next(csv.DictReader(file))
    assert (row["time_s"], row["date"]) == (str(20 * DAY), "2024-03-11 00:00:00")
    assert command(*arguments, "--time", "2024-01-01") == 2
    assert clayfem.cutaway(dated, date(2024, 3, 11))["settlement"].max() == pytest.approx(
        expected[0]
    )

    figures = clayfem.figures(dated, [date(2024, 3, 11)])
    (axes,) = figures["settlement-linear"].axes
    ticks = {tick.get_text(): tick.get_position()[0] for tick in axes.get_xticklabels()}
    assert (axes.get_xlabel(), ticks["2024-03-05"]) == ("Date", 14)
    assert figures["settlement-log"].axes[0].get_xlabel() == "Time since 2024-02-20 (days)"
    assert "2024-03-11 (20 days)" in figures["isochrones"].axes[0].get_legend_handles_labels()[1]
    assert "2024-03-01 (10 days)" in (dated.folder / "report.html").read_text("utf-8")


def test_runs_with_other_starts_are_laid_over_each_other_by_elapsed_time(dated, tmp_path):
    other = clayfem.run(column(start=date(2024, 2, 25)))
    assert clayfem.report([dated, other], tmp_path).exists()
    axes = clayfem.figures([dated, other])["settlement-fill-linear"].axes[0]
    assert axes.get_xlabel() == "Time (days)"
    with pytest.raises(clayfem.InputError, match="different starts"):
        clayfem.figures([dated, other], ["2024-03-11"])


def test_a_sweep_varies_a_date_and_reads_at_one(dated, tmp_path):
    ends = {"min": date(2024, 3, 1), "max": "2024-03-05", "count": 2}
    results = [{"of": "fill.settlement", "at": date(2024, 3, 11)}]
    data = column(sweep={"parameters": {"stage.filling.end": ends}, "result": results}, output={})
    table = clayfem.sweep(data, tmp_path, workers=1).table
    assert table["stage.filling.end_s"].tolist() == [10 * DAY, 14 * DAY]
    expected = dated.history[SETTLEMENT][dated.history["time_s"] == 20 * DAY][0]
    assert table["fill.settlement.2024-03-11_m"][0] == pytest.approx(expected, rel=3e-3)
    starts = {"start": [date(2024, 2, 20), date(2024, 2, 10)], "stage.waiting.end": ["2024-04-10"]}
    data = column(sweep={"parameters": starts, "result": [{"of": "time"}]})
    assert clayfem.sweep(data, workers=1).table["time_s"].tolist() == [50 * DAY, 60 * DAY]


def test_a_fit_is_cut_off_at_a_date(dated, tmp_path):
    """The readings are synthetic: the history of a run whose modulus is 1000 kPa."""
    gauge = {"file": str(dated.folder / "history.csv"), "column": SETTLEMENT, "accuracy": "1 mm"}
    gauge |= {"load": "fill", "quantity": "settlement"}
    fit = {"parameters": {"material.clay.young": {"min": 500, "max": 3000, "start": 1300}}}
    data = column(measured=[gauge], fit=fit | {"cutoff": date(2024, 3, 20)}, output={})
    summary = clayfem.fit(data, tmp_path, workers=1).summary
    assert summary["cutoff_s"] == 30 * DAY - 1
    assert summary["parameters"]["material.clay.young"]["value"] == pytest.approx(1000, rel=0.01)
    assert "; on 2024-0" in (tmp_path / "report.html").read_text("utf-8")


def test_a_convergence_study_gives_dates(tmp_path):
    problem = column([WAIT | {"ramp": 0}], output={"times": [date(2024, 3, 1)]})
    found = clayfem.converge(problem, tmp_path, finer=0)
    assert "fill: settlement at 2024-03-01 (10 days)" in [
        x["label"] for x in found.summary["values"]
    ]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "2024-03-13 (22." in page  # when the wait ends
    assert "Date" in page


def test_a_ramp_that_outlasts_its_dates_is_told_in_days():
    with pytest.raises(clayfem.InputError, match=r"14 days is longer than the stage \(10 days\)"):
        prepare_case(column([BY_DATES[0] | {"ramp": "2 weeks"}]))
