"""The forecasts of a table's plates, ranked, as a summary and as tables."""

import math
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clayfem.core.errors import InputError
from clayfem.inputs.gauges.plates import Moment, PlateTable, time_given
from clayfem.inputs.text.units import convert
from clayfem.postprocess.results import summary_head
from clayfem.postprocess.scales import YEAR, day_text, length_text, time_text
from clayfem.studies.forecast.ground import DAY, LAYERED, values_of
from clayfem.studies.forecast.plate import PlateForecast, forecast_plate
from clayfem.studies.forecast.prediction import first_reached
from clayfem.studies.runners.tasks import ShowProgress

HORIZON = 30 * YEAR
ENDS = ("", ".low", ".high")
MOST_WARNINGS = 6  # of one plate
# The entries of a plate's summary that have a band, and go into plates.csv.
BANDED = ("to_come_m", "final_m", "degree", "target_time_s")


class ForecastTarget(NamedTuple):
    value: float
    is_degree: bool

    @staticmethod
    def of(given: str | float) -> "ForecastTarget":
        text = str(given).strip()
        is_degree = text.endswith(("%", "\uff05"))
        try:
            if not text.strip("+-.0123456789"):
                raise ValueError(f'{text} has no unit. Write it as in "90 %" or "1.2 m".')
            value = convert(text, "" if is_degree else "m")
        except ValueError as error:
            raise InputError(f"--target: {error}") from None
        if not 0 < value < (1 if is_degree else math.inf):
            raise InputError(
                f'--target: {text} cannot be reached. Give a degree between 0 and 100 %, as in "90 '
                '%", or a settlement above zero, as in "1.2 m".'
            )
        return ForecastTarget(value, is_degree)

    def __str__(self) -> str:
        return f"{100 * self.value:g} %" if self.is_degree else length_text(self.value)


class ForecastStudy:
    def __init__(self, table: PlateTable, target: str | float, until: Moment | None) -> None:
        self.table, self.target = table, ForecastTarget.of(target)
        read = [one.times[np.isfinite(one.settlements)] for one in table.plates]
        last = max(own.max(initial=table.times.min()) for own in read)
        if until is None:
            self.horizon = table.times.min() + HORIZON * max(
                np.ceil(np.ptp(table.times) / HORIZON), 1
            )
            self.horizon += HORIZON * (self.horizon <= last)
        else:
            self.horizon = time_given("--until", until, table.start)
        if self.horizon <= last:
            raise InputError(
                f"--until: {until} is not after the last reading, at {self.when(last)}. Give a "
                'later date, or a time with its unit, as in "50 years".'
            )
        self.plates: list[PlateForecast] = []  # by rank
        self._started = time.perf_counter()

    def when(self, time: float) -> str:
        """Days are what a site counts in, even after some years."""
        is_days = 2 * DAY <= abs(time) < 10 * YEAR or not time
        elapsed = f"day {round(time / DAY, 1 if abs(time) < 1e6 else None):g}"
        day = day_text(time, self.table.start).removesuffix(" 00:00")
        return day or (elapsed if is_days else time_text(time))

    def run(self, progress: ShowProgress) -> None:
        # The earlier forecasts take most of the time.
        earlier = int(np.clip(300 // len(self.table.plates), 3, 8))
        for number, rows in enumerate(self.table.plates):
            progress(number / len(self.table.plates), rows.name)
            self.plates.append(forecast_plate(rows, self.horizon, earlier, self.when))
        self.plates.sort(key=lambda one: -one.prediction.to_come[0] if one.prediction else math.inf)

    def summary(self) -> dict[str, Any]:
        table, reason = self.table, None
        if not any(one.prediction for one in self.plates):
            reason = f"with no forecast: {_named(self.plates[0], self.plates[0].reason)}"
        return summary_head(f"Forecast from {Path(table.source).name}", reason) | {
            "start": table.start and table.start.isoformat(),
            "cutoff_s": table.cutoff,
            "until_s": float(self.horizon),
            "target": {"degree" if self.target.is_degree else "settlement_m": self.target.value},
            "columns": table.columns,
            "plates": [self._entry(rank, one) for rank, one in enumerate(self.plates, 1)],
            "warnings": [
                *table.warnings,
                *(text for one in self.plates for text in _warnings(one)),
            ],
            "wall_s": time.perf_counter() - self._started,
        }

    def history(self) -> dict[str, NDArray[Any]]:
        """A row for each row of the table."""
        bands = np.full((len(ENDS), len(self.table.times)), np.nan)
        for one in self.plates:
            if one.prediction:
                bands[:, one.rows.rows] = one.prediction.at(one.rows.times)
        names = {"plate": np.array(self.table.names)} if self.table.names else {}
        columns = {f"settlement_m{end}": own for end, own in zip(ENDS, bands, strict=True)}
        return names | {"time_s": self.table.times} | columns

    def _entry(self, rank: int, plate: PlateForecast) -> dict[str, Any]:
        entry: dict[str, Any] = {
            "name": plate.rows.name or None,
            "rank": rank if plate.prediction else None,
            "status": plate.status,
            "reason": plate.reason or None,
            "readings": int(np.isfinite(plate.rows.settlements).sum()),
            "findings": [one._asdict() for one in plate.findings],
        }
        fit, found, target = plate.fit, plate.prediction, self.target
        if not (fit and found):
            return entry
        filling, now = fit.record.filling, float(found.times[found.now])
        curve, since = found.settlement, found.times[0]
        if target.is_degree:
            curve, since = found.degree, max(filling.last_lift, since)
        within = found.times <= self.horizon
        times = first_reached(found.times[within], curve[:, within], target.value, since)
        dates = [None if t is None else day_text(t, self.table.start) or None for t in times]
        parameters = values_of(fit.record.prior, fit.scores)
        return entry | {
            "last_reading_s": now,
            "settlement_m": float(found.settlement[0, found.now]),
            "to_come_m": _ranged(found.to_come.tolist()),
            "final_m": _ranged(found.at(self.horizon).tolist()),
            "degree": _ranged(found.degree[:, found.now].tolist()),
            "target_time_s": _ranged(times),
            "target_date": _ranged(dates) if self.table.start else None,
            "has_planned_filling": filling.changes_after(now),
            **{f"{name}_m": own and float(own.final) for name, own in plate.classical.items()},
            "scatter_m": fit.scatter,
            "ground": fit.record.prior,
            "parameters": dict(zip(LAYERED, parameters.tolist(), strict=True)),
            "earlier": [
                {"last_reading_s": float(one.time), "final_m": _ranged(one.band.tolist())}
                for one in plate.trail[:-1]
            ],
        }


def ranking(summary: dict[str, Any]) -> dict[str, NDArray[Any]]:
    """The columns of plates.csv."""
    plates = summary["plates"]

    def numbers(key: str, end: str = "") -> NDArray[Any]:
        values = [one[key][end] if end and key in one else one.get(key) for one in plates]
        return np.array(values, dtype=float)

    return {
        "plate": np.array([one["name"] or "" for one in plates]),
        "status": np.array([one["status"] for one in plates]),
        **{key: numbers(key) for key in ("last_reading_s", "settlement_m")},
        **{key + end: numbers(key, end[1:] or "value") for key in BANDED for end in ENDS},
        **{key: numbers(key) for key in ("asaoka_m", "hyperbolic_m")},
        "findings": np.array([len(one["findings"]) for one in plates]),
    }


def _ranged(values: Sequence[object]) -> dict[str, object]:
    return dict(zip(("value", "low", "high"), values, strict=True))


def _named(plate: PlateForecast, text: str) -> str:
    return f"plate {plate.rows.name}: {text}" if plate.rows.name else text


def _warnings(plate: PlateForecast) -> Iterator[str]:
    texts = [plate.reason] * bool(plate.reason)
    texts += [one.text for one in sorted(plate.findings, key=lambda one: one.kind == "outlier")]
    if len(texts) > MOST_WARNINGS + 1:
        texts[MOST_WARNINGS:] = [f"{len(texts) - MOST_WARNINGS} more findings are in the summary."]
    return (_named(plate, text) for text in texts)
