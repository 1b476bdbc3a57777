"""A plate that follows Barron's equal-strain solution, under 4 m of fill placed at once."""

import csv

import numpy as np
import pytest

import clayfem


class Plate:
    """It ends at 1 m. Its first two rows are at day 0, before and after the lift."""

    def __init__(self, folder):
        self.path, self.days = folder / "plate.csv", np.r_[0, np.arange(0, 601, 15.0)]
        self.fill = np.where(np.arange(len(self.days)), 4.0, 0.0)
        self.exact = 1 - np.exp(-self.days / 150)
        self.readings = self.exact + np.random.default_rng(0).normal(0, 0.003, len(self.days))

    def row(self, day):
        return int(np.flatnonzero(self.days == day)[-1])

    def write(self, rows, header=("day", "settlement (m)", "fill (m)")):
        cells = [["" if cell != cell else cell for cell in row] for row in rows]
        with self.path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *cells])
        return self.path

    def rows(self):
        return np.c_[self.days, self.readings, self.fill].tolist()

    def forecast(self, output=None, **options):
        return clayfem.forecast(self.write(self.rows()), output, **options)


@pytest.fixture
def plate(tmp_path):
    return Plate(tmp_path)
