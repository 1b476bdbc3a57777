"""Ramps of colour. Each darkens steadily, so it reads in grey and under colour blindness."""

from collections.abc import Sequence

import numpy as np

# Each pair is for values above zero, and for those below.
WATER = (
    ("#f7fbdc", "#c2e6b9", "#69c3c0", "#2591bf", "#25529f", "#10205c"),
    ("#fbc98e", "#e08214", "#6b3206"),
)
EARTH = (
    ("#fdf6df", "#fbd9a0", "#f09c7c", "#cb5b86", "#842c84", "#33125c"),
    ("#c6dff0", "#5aa2d0", "#0b4a8b"),
)
_TIMES = ("#e0b000", "#62b84e", "#1f9a8a", "#2f6a9e", "#453a85", "#2b0a3d")


def ramp(stops: Sequence[str], count: int) -> list[str]:
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    at = np.linspace(0, len(stops) - 1, count)
    mixed = [np.interp(at, np.arange(len(stops)), channel) for channel in channels]
    return [f"#{bytes(colour).hex()}" for colour in np.rint(mixed).astype(int).T.tolist()]


def time_colours(count: int) -> list[str]:
    """From light to dark, ending on the darkest."""
    return ramp(_TIMES[::-1], count)[::-1]
