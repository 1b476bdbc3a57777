"""The hand check of a problem, and a run held against it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.problem import Problem
from clayfem.fem.state import State
from clayfem.models.clay.sekiguchi_ohta.law import SekiguchiOhta
from clayfem.models.tensors import HOOP, RADIAL
from clayfem.postprocess.files.record import Computed, HandCheck, PlateCheck, Sublayer
from clayfem.postprocess.hand_check.loading import Loading, NotApplicableError
from clayfem.postprocess.hand_check.oedometer import oedometer_method, planned_durations
from clayfem.postprocess.hand_check.pressures import middle_of_loading
from clayfem.postprocess.hand_check.strengths import strengths
from clayfem.postprocess.hand_check.vertical import Vertical
from clayfem.postprocess.scales import KILOPASCAL, length_text, rounded, time_text

# The methods agree within this share of the hand figure.
AGREEMENT = 0.5
# Shares of the settlement: what may be left to consolidate, and what is not worth a warning.
UNCONSOLIDATED, SLIGHT = 0.1, 0.1
# Creep that needs no load is worth one from this share.
NOTABLE_CREEP = 0.2
# A settlement of less than this mean strain is never worth one.
LEAST_STRAIN = 1e-4
# Ground fails under 5 to 6 times its undrained strength. From this many times it is near that.
NEAR_FAILURE = 4.0
# From this OCR, K0 is over one.
HEAVY_OCR = 4.0
# On a half-space, an even pressure settles as a rigid plate does at this share of the half-width.
ON_A_DISC, ON_A_STRIP = 0.845, 0.74


def before_run(discretization: Discretization) -> HandCheck:
    return _checked(discretization, planned_durations(discretization.problem), None)


def after_run(
    discretization: Discretization, last: State, history: Mapping[str, NDArray[Any]], ended: bool
) -> HandCheck:
    """A run that has not `ended` is not compared: it has yet to carry the loading."""
    problem = discretization.problem
    if not ended:
        return before_run(discretization)
    times, stages = history["time_s"][1:], history["stage"][1:]
    ends = [times[stages == stage.name].max(initial=0) for stage in problem.stages]
    return _checked(discretization, np.diff(np.maximum.accumulate([0, *ends])).tolist(), last)


def _checked(
    discretization: Discretization, durations: Sequence[float], last: State | None
) -> HandCheck:
    r = middle_of_loading(discretization.problem)
    found: dict[str, object] = {"strengths": list(strengths(discretization.problem, r))}
    try:
        loading = Loading(discretization, r, durations)
        if last is not None and last.laid is not None:
            loading.top_ups = _top_ups(discretization, r, last.laid)
        check = oedometer_method(discretization, loading)
        found["plate"] = _plate_check(discretization, r, durations)
    except NotApplicableError as error:
        return HandCheck(reason=str(error)).model_copy(update=found)
    if last is not None:
        found["computed"] = _computed(discretization, loading, check, last)
    return check.model_copy(update=found)


def _plate_check(
    discretization: Discretization, r: float, durations: Sequence[float]
) -> PlateCheck | None:
    """For a disc or a strip whose middle is at r."""
    problem, mesh = discretization.problem, discretization.mesh
    for load in filter(lambda load: load.is_plate, problem.loads):
        nodes = mesh.nodes[mesh.sides[load.sides], 0]
        left, right = float(nodes.min()), float(nodes.max())
        is_half = max(abs(r), abs(left)) <= mesh.round_off
        is_whole = not problem.axisymmetric and abs(left + right - 2 * r) < 0.01 * (right - left)
        if (is_half or is_whole) and right < mesh.nodes[:, 0].max() - mesh.round_off:
            at = r + (right - r) * (ON_A_DISC if problem.axisymmetric else ON_A_STRIP)
            with suppress(NotApplicableError):
                check = oedometer_method(discretization, Loading(discretization, at, durations))
                return PlateCheck(name=load.name, r_m=at, settlement_m=check.total("settlement_m"))
    return None


def _top_ups(discretization: Discretization, r: float, laid: Floats) -> dict[str, float]:
    """How much thicker than drawn the run laid each lift that it topped up, on this line."""
    problem, mesh, found = discretization.problem, discretization.mesh, {}
    for number, layer in enumerate(problem.layers):
        lift = problem.layer_of_element == number
        if layer.to_level and len((line := Vertical(problem, r, lift)).elements):
            rises = np.zeros(len(mesh.nodes))
            rises[mesh.cells[lift]] = laid[lift, :, 1]
            top, bottom = line.sample(rises, np.array([line.tops[0], line.bottoms[-1]]))
            found[layer.name] = float(top - bottom)
    return found


def _computed(
    discretization: Discretization, loading: Loading, check: HandCheck, last: State
) -> Computed:
    vertical, dofs = loading.vertical, discretization.dofs
    settlement = -vertical.sample(last.values[dofs.of_node[:, 1]], vertical.tops[:1])[0]
    z = (check.column("top_m") + check.column("bottom_m")) / 2
    excess = vertical.sample(last.values[dofs.pressures] - loading.steady[-1], z)
    change = np.abs(loading.stresses(z)).max(axis=0)
    weights = np.abs(check.column("settlement_m")) + 1e-300
    left = np.minimum(
        np.abs(excess) / np.maximum(change, 1e-3 * check.column("initial_kPa") + 1e-9), 1
    )
    return Computed(
        settlement_m=round(float(settlement), 12) + 0.0,
        sideways_flow_m=round(_sideways_flow(discretization, vertical, last), 12) + 0.0,
        consolidated=bool(np.average(left, weights=weights) < UNCONSOLIDATED),
    )


def _sideways_flow(discretization: Discretization, vertical: Vertical, state: State) -> float:
    """The horizontal extension, summed down the line from a plane fitted to each element."""
    middles = vertical.points((vertical.tops + vertical.bottoms) / 2)
    offsets = discretization.geometry.positions[vertical.elements] - middles[:, None]
    basis = np.concatenate([np.ones_like(offsets[..., :1]), offsets], axis=2)
    extension = -state.strain[vertical.elements][..., [RADIAL, HOOP]].sum(axis=2)
    at_middles: Floats = (np.linalg.pinv(basis)[:, 0] * extension).sum(axis=1)
    return float((vertical.tops - vertical.bottoms) @ at_middles)


def hand_warnings(problem: Problem, check: HandCheck) -> Iterator[str]:
    if check.reason:
        return
    settlement, creep, idle, unaided = map(
        check.total, ("settlement_m", "creep_m", "creep_without_load_m", "final_load_alone_m")
    )
    expected = settlement + creep
    least = LEAST_STRAIN * (check.total("top_m") - check.total("bottom_m"))
    if idle > max(NOTABLE_CREEP * abs(expected), 10 * least):
        yield (
            f"hand check: the ground creeps from the start. With no load at all it would settle "
            f"{length_text(idle)} in {time_text(check.time_s)}, beside {length_text(settlement)} "
            "for the loading by the oedometer method. If the site is at rest today, give the clay "
            "its apparent overconsolidation by ocr or pop, or lower creep.rate."
        )
    if not (check.computed and check.computed.consolidated):
        return
    computed = check.computed.settlement_m
    # A load that was taken off again may not have had the time to act.
    low, high = sorted((expected, unaided + creep * (unaided == settlement)))
    if check.plate:
        low, _, high = sorted((low, high, check.plate.settlement_m + creep))
    nearest = min(max(computed, low), high)
    # Some of a rebound may be yet to come, however little settlement it leaves.
    gross = sum(abs(one.settlement_m) + _rebound(one) for one in check.sublayers)
    if abs(computed - nearest) > max(AGREEMENT * abs(nearest), SLIGHT * gross, idle, least):
        yield (
            f"hand check: at r = {check.r_m:.4g} m the ground settles {length_text(computed)}, but "
            f"the oedometer method gives {length_text(expected)}{' with creep' * bool(creep)}. "
            + " ".join(_causes(problem, check, computed - expected, check.computed.sideways_flow_m))
        )


def _rebound(one: Sublayer) -> float:
    """From the greatest stress to the final one."""
    if one.modulus_kPa:
        strain = (one.greatest_kPa - one.final_kPa) / one.modulus_kPa
    else:
        most, last = (own + (one.attraction_kPa or 0) for own in (one.greatest_kPa, one.final_kPa))
        strain = (one.recompression_ratio or 0) * np.log10(most / last) if last > 0 else 0.0
    return float((one.top_m - one.bottom_m) * strain)


def _causes(problem: Problem, check: HandCheck, gap: float, sideways: float) -> Iterator[str]:
    layers = {layer.name: layer for layer in problem.layers}
    if sideways / gap < 0.5:
        yield "The difference is mostly in loss of volume."
        soils = [layers[one.layer].soil for one in check.sublayers]
        creeps = [own for soil in soils if (own := getattr(soil, "creep", None))]
        if gap < 0 and any(own.rate * check.time_s < own.alpha for own in creeps):
            yield "The clay lags, as the run is shorter than alpha / rate. Check creep.rate."
        elif gap < 0 and _is_heavily_overconsolidated(check):
            yield (
                "The clay is heavily overconsolidated. Its law lets kappa act on the mean stress, "
                "which starts high and rises less than the vertical stress, so it is stiffer "
                "than Cr says. Check k0 and poisson against a recompression test."
            )
        else:
            yield (
                "Likely causes are stiff ground or near sides that spread the load unlike "
                "Boussinesq's half-space, and clay whose horizontal stress changes, since kappa "
                "acts on the mean stress. Check poisson and k0, and try a wider model."
            )
        return
    yield f"Sideways flow accounts for {length_text(sideways)}."
    yielding = {
        f"material.{layers[one.layer].material}": None
        for one in check.sublayers
        if isinstance(layers[one.layer].soil, SekiguchiOhta)
        and one.greatest_kPa > (one.yield_kPa or 0)
    }
    if is_the_law := yielding and gap > 0:
        yield (
            "A likely cause is the law: Sekiguchi-Ohta clay that yields has next to no shear "
            'stiffness, and spreads under any load of finite width. Try model = "s-clay1s" for '
            f"{' and '.join(yielding)}."
        )
    if (ratio := _load_over_strength(check)) and ratio[0] > NEAR_FAILURE * ratio[1]:
        yield (
            "The ground is near failure, unless it gains strength as it is loaded: the clay takes "
            f"{KILOPASCAL.text(ratio[0])}, {rounded(ratio[0] / ratio[1], 2)} times its undrained "
            "strength at rest. Hold that strength against vane tests, and try a lower or slower "
            "load."
        )
    elif not is_the_law:
        yield (
            "The method allows none, which is unrealistic where the loading is narrow beside the "
            "depth of soft ground, or where poisson is near 0.5. Check poisson and the strengths; "
            "if they are right, the computed figure is the better one."
        )


def _is_heavily_overconsolidated(check: HandCheck) -> bool:
    """Whether most of the settlement is the recompression of such clay."""
    stiff = sum(
        one.settlement_m
        for one in check.sublayers
        if (one.yield_kPa or 0) > max(HEAVY_OCR * one.initial_kPa, one.greatest_kPa)
    )
    return stiff > 0.5 * check.total("settlement_m") > 0


def _load_over_strength(check: HandCheck) -> tuple[float, float] | None:
    """The greatest stress added to clay, and its strength in simple shear where it settles."""
    added, strength, weights = [], [], []
    for one in check.sublayers:
        if own := [at for at in check.strengths if at.layer == one.layer]:
            depths, values = [-at.z_m for at in own], [at.simple_shear_kPa for at in own]
            added.append(one.greatest_kPa - one.initial_kPa)
            strength.append(np.interp(-(one.top_m + one.bottom_m) / 2, depths, values))
            weights.append(abs(one.settlement_m) + 1e-300)
    return (max(added), float(np.average(strength, weights=weights))) if added else None
