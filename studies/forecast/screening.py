"""Outliers and jumps in a plate's readings: each is tried as one more unknown of the fit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.studies.forecast.calibration import COUNT, FREE, Calibration, PlateRecord, calibrated

# In standard errors. Faults hide one another by swelling the scatter, so suspicion starts low.
SUSPECT, PROVEN = 2.7, 5.0
DECISIVE = 12.0  # a gain in the logarithm of the evidence that proves a fault by itself
MOST_FAULTS = 10
# What is too small to matter: a share of the settlement, and a length in m.
LEAST_OUTLIER, LEAST_JUMP = (0.01, 0.005), (0.02, 0.01)


class ReadingFault(NamedTuple):
    row: int
    is_jump: bool  # It shifts every later reading too.
    amount: float


def screened(record: PlateRecord) -> tuple[Calibration, list[ReadingFault]]:
    """The fit to the mended readings, and what was mended."""
    clean = fit = calibrated(record)
    if faults := _plain_jumps(record):
        fit, faults = _refitted(record, faults, fit)
    while len(faults) < min(MOST_FAULTS, len(record.times) // 4):
        if not (suspect := _suspect(fit, faults)):
            break
        fit, faults = _refitted(record, [*faults, suspect], fit)
    proven: set[tuple[int, bool]] = set()
    while faults:
        errors = FREE * fit.record.size * np.sqrt(np.diag(fit.spread)[COUNT + 1 :])
        proofs = [
            abs(one.amount) / error * (abs(one.amount) > _least(fit, one.is_jump)[one.row])
            + PROVEN * (one[:2] in proven)
            for one, error in zip(faults, errors, strict=True)
        ]
        if min(proofs) >= PROVEN:
            break
        weakest = faults[int(np.argmin(proofs))]
        rest = [one for one in faults if one != weakest]
        without = _refitted(record, rest, fit) if rest else (clean, [])
        if fit.evidence - without[0].evidence > DECISIVE:
            proven.add(weakest[:2])
        else:
            fit, faults = without
    return fit, sorted(faults)


def _plain_jumps(record: PlateRecord) -> list[ReadingFault]:
    """Those that stand out with no model. A fit would bend to them, and so hide them."""
    changes, found = np.diff(record.values), []
    for at in np.flatnonzero(np.abs(changes[1:-1]) > 0.1 * record.size) + 1:
        around = np.r_[changes[max(at - 2, 0) : at], changes[at + 1 : at + 3]]
        if abs(changes[at]) > 4 * np.abs(around).max():
            found.append(ReadingFault(int(at) + 1, True, float(changes[at] - np.median(around))))
    return found[:MOST_FAULTS]


def _suspect(fit: Calibration, known: list[ReadingFault]) -> ReadingFault | None:
    count, taken = len(fit.curve), fit.weights @ fit.basis
    precision = fit.weights - taken @ fit.spread @ taken.T
    best, found = SUSPECT, None
    for is_jump, shapes in ((False, np.eye(count)), (True, np.tri(count))):
        weighted = shapes.T @ precision
        information = np.maximum((weighted * shapes.T).sum(axis=1), fit.record.size**-2 / FREE)
        amounts = weighted @ fit.residuals / information
        proofs = np.abs(amounts) * np.sqrt(information)
        # A gross fault swells the size, and with it what seems too small to matter.
        proofs[np.abs(amounts) < 0.7 * _least(fit, is_jump)] = 0
        proofs[[one.row for one in known if one.is_jump == is_jump]] = 0
        if is_jump:  # At either end, a jump is the same as an outlier.
            proofs[[0, 1, -1]] = 0
        if proofs[row := int(proofs.argmax())] > best:
            best, found = proofs[row], ReadingFault(row, is_jump, float(amounts[row]))
    return found


def _least(fit: Calibration, is_jump: bool) -> Floats:
    """Where the ground moves fast, a jump may be its answer to a lift that was booked late."""
    share, length = LEAST_JUMP if is_jump else LEAST_OUTLIER
    moves = np.abs(np.diff(fit.curve, prepend=fit.curve[0]))
    if not is_jump:
        moves[:-1] = 0
    return np.asarray(np.maximum(max(share * fit.record.size, length), moves))


def _refitted(
    record: PlateRecord, faults: list[ReadingFault], fit: Calibration
) -> tuple[Calibration, list[ReadingFault]]:
    rows = np.arange(len(record.times))
    shapes = np.column_stack(
        [rows >= one.row if one.is_jump else rows == one.row for one in faults]
    )
    amounts = np.array([one.amount for one in faults])
    for _ in range(5):
        mended = replace(record, values=record.values - shapes @ amounts, faults=1.0 * shapes)
        is_near = np.abs(mended.values - fit.record.values).max() < 0.1 * mended.size
        fit = calibrated(mended, fit if is_near else None)
        changes = FREE * mended.size * fit.unknowns[COUNT + 1 :]
        amounts = amounts + changes
        if np.abs(changes).max() < 0.01 * mended.size:
            break
    return fit, [one._replace(amount=float(own)) for one, own in zip(faults, amounts, strict=True)]
