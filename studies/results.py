"""What a fit, a forecast, a sweep or a design gives back."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from clayfem.postprocess.results import Results


class StudyResults(Results):
    """What `fit`, `forecast`, `sweep` and `design` return. There are no fields.

    Attributes:
        table: Each column of runs.csv, parameters.csv or plates.csv as an array, by its heading.
        history: Likewise for the bands over time, bands.csv or forecast.csv.
        summary: The content of summary.json.
        folder: The folder that holds the files, or None.
    """

    def __init__(
        self,
        table: dict[str, NDArray[Any]],
        history: dict[str, NDArray[Any]],
        summary: dict[str, Any],
        folder: Path | None,
    ) -> None:
        super().__init__(history, summary, folder=folder)
        self.table = table

    def _tables(self) -> dict[str, Mapping[str, NDArray[Any]]]:
        return {"table": self.table, "history": self.history}

    def __repr__(self) -> str:
        plates = self.summary.get("plates")
        count = f"{len(plates)} plates" if plates else f"{self.summary.get('runs', 0)} runs"
        return f"<StudyResults: {self.summary['status']}, {count}>"
