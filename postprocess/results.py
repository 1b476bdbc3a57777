"""What a run gives back."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from clayfem.core.dates import time_of
from clayfem.postprocess.files.folder import RESULTS_FORMAT
from clayfem.postprocess.files.record import RunRecord
from clayfem.postprocess.frames import Frame, ResultsError
from clayfem.postprocess.quantities.sampling import sample_line

if TYPE_CHECKING:
    import pyvista

HISTORY = "history.csv"


class Results:
    """What a public function returns. Programs read it, and do not construct it.

    Attributes:
        history: Each column of history.csv as an array, by its heading.
        summary: The content of summary.json.
        field_times: The times, in s, at which the fields were kept.
        folder: The folder that holds the files, or None.

    Example:
        After `clayfem example terzaghi`:

        >>> results = clayfem.run("terzaghi.toml")
        >>> print(f"{results.history['base.excess_pore_pressure_kPa'].max():.0f} kPa")
        100 kPa
    """

    def __init__(
        self,
        history: dict[str, NDArray[Any]],
        summary: dict[str, Any],
        frames: Sequence[Frame] = (),
        folder: Path | None = None,
        record: RunRecord | None = None,
    ) -> None:
        self.history = history
        self.summary = summary
        self.field_times = np.array([frame.time for frame in frames])
        self.folder = folder
        self._frames = frames
        self._record = record

    def field(self, index: int = -1) -> "pyvista.UnstructuredGrid":
        """Give the fields at one of `field_times`.

        Args:
            index: A position in `field_times`. By default, the last.

        Returns:
            A pyvista grid, with the arrays that the run's VTU files have.

        Raises:
            LookupError: No fields were kept, or the index is out of range.

        Example:
            After `clayfem example terzaghi`:

            >>> results = clayfem.run("terzaghi.toml")
            >>> print(f"{results.field()['settlement'].max():.2f} m")
            0.10 m
        """
        return frames_of(self, required=True)[index].snapshot().grid()

    def sample(
        self,
        start: ArrayLike,
        end: ArrayLike,
        time: float | date | str | None = None,
        points: int = 101,
    ) -> dict[str, NDArray[np.float64]]:
        """Give the fields along a straight line, at any time.

        Args:
            start: The line's first point, (r, z) in m.
            end: Its last point.
            time: In s, or a date such as "2024-06-30"; by default, the last. Between `field_times`,
                values are interpolated.
            points: The number of evenly spaced points.

        Returns:
            Arrays by name: `distance_m`, `r_m`, `z_m`, and the quantities, named as in `history`.
            They are NaN where there is no ground.

        Raises:
            LookupError: No fields were kept, the time is outside the run, or the line misses the
                ground.

        Example:
            After `clayfem example terzaghi`:

            >>> results = clayfem.run("terzaghi.toml")
            >>> line = results.sample((0, 0), (0, -0.5), points=2)
            >>> line["settlement_m"].round(2).tolist()
            [0.1, 0.05]
        """
        if isinstance(time, date | str):
            try:
                day = datetime.fromisoformat(time) if isinstance(time, str) else time
                time = time_of(day, record_of(self).setup.start)
            except ValueError as error:
                raise ResultsError(f"time: {error}") from None
        return sample_line(frames_of(self, required=True), start, end, time, points)

    def _repr_html_(self) -> str:
        """What Jupyter shows."""
        from clayfem.postprocess.notebook import notebook_html

        return notebook_html(self.summary, self._tables())

    def _tables(self) -> dict[str, Mapping[str, NDArray[Any]]]:
        return {"history": self.history}

    def __repr__(self) -> str:
        steps = f", {self.summary['steps']} steps" if "steps" in self.summary else ""
        return f"<Results: {self.summary['status']}{steps}>"


def frames_of(results: Results, *, required: bool = False) -> Sequence[Frame]:
    if required and not results._frames:
        source = f"{results.folder}: " if results.folder else ""
        raise ResultsError(f"{source}this run kept no fields. Run it with output.fields = true.")
    return results._frames


def record_of(results: Results) -> RunRecord:
    """The record is no attribute, as it is not for users to rely on."""
    if results._record is None:
        raise ResultsError("these results are not those of an analysis. Give what run returns.")
    return results._record


def as_columns(rows: Sequence[Mapping[str, object]]) -> dict[str, NDArray[Any]]:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def summary_head(title: str, reason: str | None) -> dict[str, Any]:
    """What every command's summary begins with. `reason` says why it stopped early."""
    return {
        "format": RESULTS_FORMAT,
        "version": version("clayfem"),
        "title": title,
        "status": "stopped" if reason else "completed",
        "reason": reason,
    }
