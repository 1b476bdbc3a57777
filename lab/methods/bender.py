"""The travel time of a shear wave between two bender elements."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from clayfem.core.arrays import Floats
from clayfem.lab.methods.fitting import LabError, StraightLine

METHODS = ("start_to_start", "peak_to_peak", "cross_correlation")
# The arrival is the first crest with this share of the peak amplitude, and this many times the
# noise before it. Smaller wiggles ahead of it are the P wave and the near field.
LEAST_SHARE, LEAST_CLARITY = 0.25, 6.0


@dataclass(frozen=True)
class Trace:
    name: str
    sent: Floats
    received: Floats
    interval: float


@dataclass(frozen=True)
class Picks:
    """Times count from the first sample. The traces are scaled to a peak amplitude of 1."""

    sent: Floats
    received: Floats
    starts: tuple[float, float]  # of the sent and of the received wave
    peaks: tuple[float, float]
    correlation: Floats  # at lags of 0, 1, 2... samples
    lag: float
    frequency: float
    looks_inverted: bool

    @property
    def travel_times(self) -> dict[str, float]:
        times = self.starts[1] - self.starts[0], self.peaks[1] - self.peaks[0], self.lag
        return dict(zip(METHODS, times, strict=True))


@dataclass(frozen=True)
class Shot:
    trace: Trace
    picks: Picks
    travel_times: dict[str, float]  # by each method, less the instrument's delay


def shot(trace: Trace, delay: float) -> Shot:
    picks = pick(trace.sent, trace.received, trace.interval)
    times = {method: time - delay for method, time in picks.travel_times.items()}
    if min(times.values()) <= 0:
        raise LabError("no arrival: a travel time is not above zero. Check the delay and columns.")
    return Shot(trace, picks, times)


def pick(sent: Floats, received: Floats, interval: float) -> Picks:
    if len(sent) < 50:
        raise LabError(
            f"too few points: {len(sent)} samples, where a trace needs 50 or more. "
            "Export the whole trace."
        )
    sent = sent - np.median(sent)
    if np.abs(sent).max() <= 10 * np.median(np.abs(sent)):
        raise LabError("the sent trace holds no single pulse. Check which column is which.")
    active = np.flatnonzero(np.abs(sent) > 0.3 * np.abs(sent).max())
    polarity = np.sign(sent[active[0]])
    sent, received = polarity * sent / np.abs(sent).max(), polarity * received
    lobe_end = active[0] + int(np.argmax(sent[active[0] :] < 0.1))
    crest = active[0] + int(sent[active[0] : max(lobe_end, active[0] + 1)].argmax())
    start = _onset(sent, crest)
    # A sine falls to a tenth of its height 0.016 of a period before its first lobe ends.
    fall = sent[lobe_end - 1] - sent[lobe_end]
    lobe = lobe_end - start - ((0.1 - sent[lobe_end]) / fall if fall > 0 else 0.0)
    period = max(lobe / (0.5 - 0.016), 4.0)
    pulse = slice(max(int(start), 0), min(int(active[-1] + period / 8) + 1, len(sent)))
    received = _cleaned(received, sent, pulse, period)
    arrival, received = _arrival(received, crest, period)
    quiet = np.zeros_like(sent)
    quiet[pulse] = sent[pulse]
    correlation = signal.correlate(received, quiet)[len(sent) - 1 :]
    correlation /= np.abs(correlation).max()
    onset = _onset(received, arrival)
    if onset <= start + period / 4:
        raise LabError(
            "no arrival: the received trace only mirrors the sent one. "
            "Check the receiver's column and its wiring."
        )
    ahead = received[max(int(onset - period), 0) : arrival]
    return Picks(
        sent,
        received,
        (start * interval, onset * interval),
        (
            _interpolated_peak(sent, crest) * interval,
            _interpolated_peak(received, arrival) * interval,
        ),
        correlation,
        _interpolated_peak(correlation, int(correlation.argmax())) * interval,
        1 / (period * interval),
        bool(-ahead.min() > 0.6 * received[arrival]),
    )


def _cleaned(received: Floats, sent: Floats, pulse: slice, period: float) -> Floats:
    """Without drift, high-frequency noise, or cross-talk from the sent pulse."""
    received = signal.detrend(received)
    if received[pulse].std() > 0 and abs(np.corrcoef(received[pulse], sent[pulse])[0, 1]) > 0.8:
        received = signal.detrend(
            received - StraightLine.fitted(sent[pulse], received[pulse]).slope * sent
        )
    window = min(int(period / 12), len(sent) // 4) * 2 + 1
    return np.asarray(signal.savgol_filter(received, window, 2)) if window > 3 else received


def _arrival(received: Floats, sent_crest: int, period: float) -> tuple[int, Floats]:
    """The first clear crest, and the trace measured from its level before that."""
    swing = np.abs(received).max()
    crests, _ = signal.find_peaks(received, LEAST_SHARE * swing, prominence=LEAST_SHARE * swing)
    for crest in crests[crests > sent_crest][:1].tolist():
        before = received[: max(int(crest - period), sent_crest, 8)]
        level = np.median(before[-int(2 * period) :])
        if swing > max(LEAST_CLARITY * signal.detrend(before).std(), 1e-9 * np.ptp(received)):
            trace = received - level
            # Noise has a swing of many times its scatter too, but keeps that scatter throughout.
            near = trace[crest : int(crest + 2 * period)]
            if trace[crest] > 3 * signal.detrend(before).std() and near.std() > 3 * before.std():
                return crest, trace / np.abs(trace).max()
    raise LabError(
        "no arrival: nothing in the received trace stands clear of its noise. "
        "Stack more shots, record for longer, or check which column is which."
    )


def _onset(trace: Floats, crest: int) -> float:
    """Where the rise to `crest`, carried back along its lower part, leaves the zero line."""
    below = np.flatnonzero(trace[:crest] < 0.15 * trace[crest])
    if not len(below):
        return 0.0  # The record was triggered by the pulse itself.
    foot = int(below[-1])
    top = foot + max(int(np.argmax(trace[foot:] > 0.6 * trace[crest])), 1)
    rows = np.arange(foot + (top - foot > 2 or (top - foot > 1 and trace[foot] < 0.02)), top + 1)
    line = StraightLine.fitted(rows, trace[rows])
    return max(-line.intercept / line.slope, 2.0 * foot - crest) if line.slope > 0 else float(foot)


def _interpolated_peak(trace: Floats, crest: int) -> float:
    """The peak between samples: the vertex of a parabola fitted to its upper tenth."""
    low = np.flatnonzero(trace < 0.9 * trace[crest])
    before, after = low[low < crest], low[low > crest]
    if not len(before) or not len(after):
        return float(crest)
    rows = np.arange(before[-1], after[0] + 1)
    bend, slope, _ = np.polyfit(rows - crest, trace[rows], 2)
    return float(np.clip(crest - slope / (2 * bend), rows[0], rows[-1])) if bend < 0 else crest
