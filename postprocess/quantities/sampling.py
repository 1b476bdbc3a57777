"""The fields along a line, at any time."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from clayfem.core.arrays import Floats
from clayfem.postprocess.frames import Frame, ResultsError
from clayfem.postprocess.quantities.snapshot import Snapshot
from clayfem.postprocess.scales import time_text

MAX_POINTS = 100_000
# No value lies between two of these.
_WHOLE = ("layer", "yield_state")


def sample_line(
    frames: Sequence[Frame], start: ArrayLike, end: ArrayLike, time: float | None, count: int
) -> dict[str, Floats]:
    ends = [np.asarray(point, float) for point in (start, end)]
    if any(point.shape != (2,) or not np.isfinite(point).all() for point in ends):
        raise ResultsError("an end of the line is not a point. Give each as (r, z).")
    if not 1 <= count <= MAX_POINTS:
        raise ResultsError(f"{count} points cannot be sampled. Give from 1 to {MAX_POINTS:,}.")
    points = np.linspace(ends[0], ends[1], count)
    snapshot = snapshot_at(frames, time)
    columns = _columns(snapshot.at(snapshot.patch.locate(points)))
    if np.isnan(columns["settlement_m"]).all():
        (r0, z0), (r1, z1) = snapshot.patch.nodes.min(axis=0), snapshot.patch.nodes.max(axis=0)
        raise ResultsError(
            f"the line misses the ground, which has r from {r0:g} to {r1:g} m and z from {z0:g} "
            f"to {z1:g} m. Move it; z is upward, so a depth is negative."
        )
    distance = np.linalg.norm(points - points[0], axis=1)
    return {"distance_m": distance, "r_m": points[:, 0], "z_m": points[:, 1], **columns}


def snapshot_at(frames: Sequence[Frame], time: float | None) -> Snapshot:
    """Between two frames, their blend. At the time of an instant stage, the state after it."""
    times = np.array([frame.time for frame in frames])
    if time is None:
        return frames[-1].snapshot()
    if not 0 <= time <= times[-1] * (1 + 1e-9):
        raise ResultsError(
            f"{time_text(time)} is outside the run, which lasts {time_text(times[-1])} "
            f"({times[-1]:.10g} s). Give a time within it."
        )
    index = int(np.searchsorted(times, time * (1 + 1e-9), "right")) - 1
    before = frames[index].snapshot()
    if time <= times[index] * (1 + 1e-9):
        return before
    after = frames[index + 1].snapshot()
    share = (time - times[index]) / (times[index + 1] - times[index])
    if index and times[index - 1] == times[index]:
        share **= 0.5  # After a sudden load, consolidation starts as the root of time.
    if not before.patch.is_like(after.patch):
        # Ground is placed or removed as a step begins, so the later frame's is the one that stands.
        before = Snapshot(after.patch, _carried(before, after), after.cell_arrays, before.time)

    def blend(first: dict[str, Floats], second: dict[str, Floats]) -> dict[str, Floats]:
        return {
            name: values + (round(share) if name in _WHOLE else share) * (second[name] - values)
            for name, values in first.items()
        }

    point_arrays = blend(before.point_arrays, after.point_arrays)
    return Snapshot(after.patch, point_arrays, blend(before.cell_arrays, after.cell_arrays), time)


def _carried(before: Snapshot, after: Snapshot) -> dict[str, Floats]:
    """The earlier values at the later nodes. A new node has only its later value."""
    old, new = (snapshot.patch.nodes @ [1, 1j] for snapshot in (before, after))
    _, source, target = np.intersect1d(old, new, return_indices=True)
    arrays = {name: values.copy() for name, values in after.point_arrays.items()}
    for name, values in arrays.items():
        values[target] = before.point_arrays[name][source]
    return arrays


def _columns(arrays: dict[str, Floats]) -> dict[str, Floats]:
    radial, vertical, hoop, shear = arrays["stress_eff"].T[:4]
    columns = {
        "settlement_m": arrays["settlement"],
        "u_r_m": arrays["displacement"][:, 0],
        "excess_pore_pressure_kPa": arrays["excess_pore_pressure"],
        "pore_pressure_kPa": arrays["pore_pressure"],
        "p_eff_kPa": arrays["p_eff"],
        "p_total_kPa": arrays["p_eff"] + arrays["pore_pressure"],
        "q_kPa": arrays["q"],
        "sigma_v_eff_kPa": vertical,
        "sigma_h_eff_kPa": radial,
        "sigma_hoop_eff_kPa": hoop,
        "tau_kPa": shear,
        "volumetric_strain": arrays["strain"][:, :3].sum(axis=1),
    }
    names = ("stress_ratio", "void_ratio", "ocr", *_WHOLE)
    return columns | {name: arrays[name] for name in names}
