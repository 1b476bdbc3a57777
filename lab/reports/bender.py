"""The findings of bender element shots."""

from typing import Any

import numpy as np

from clayfem.lab.methods.assumptions import ASSUMED, SourcedValues, elastic
from clayfem.lab.methods.bender import METHODS, Shot
from clayfem.lab.methods.load_step import WATER_UNIT_WEIGHT
from clayfem.lab.reports.findings import Findings, MaterialDraft, answers, points
from clayfem.models.clay import yamada
from clayfem.postprocess.charts.chart import GREY, Axis, Chart, Line
from clayfem.postprocess.files.fragment import FragmentValue, fragment_text
from clayfem.postprocess.page import HtmlTable, Listing

SMALL_STRAIN = "These are small-strain moduli. Under a working load, soil is several times softer."
SMALL_STRAIN_FILE = "small-strain.toml"
_USUAL_THRESHOLD = 2e-4  # gamma07; Yamada's at an Ip* of 30
_AGREEMENT = 1.1
_VELOCITIES = (15.0, 1200.0)  # m/s, from slurry to soft rock
_LEAST_WAVELENGTHS = 2.0  # between the elements; nearer, the near field hides the arrival
_MOST_SHOTS_DRAWN, _MOST_SAMPLES_DRAWN = 8, 2000


def bender_findings(
    shots: list[Shot], distance: float, density: float | None, known: SourcedValues
) -> Findings:
    def methods(some: list[Shot]) -> dict[str, dict[str, Any]]:
        """As in the paper, it is the moduli that are averaged, and not the velocities alone."""
        times = {name: np.array([one.travel_times[name] for one in some]) for name in METHODS}
        return {
            name: {
                "travel_time_s": float(time.mean()),
                "velocity_m_s": float((distance / time).mean()),
                "shear_modulus_kPa": density and float((density * (distance / time) ** 2).mean()),
            }
            for name, time in times.items()
        }

    mean = methods(shots)
    own = [{"name": s.trace.name, "frequency_Hz": s.picks.frequency} | methods([s]) for s in shots]
    table: dict[str, list[Any]] = {
        "shot": [one.trace.name for one in shots],
        "frequency_Hz": [one.picks.frequency for one in shots],
    }
    table |= {f"{m}.velocity_m_s": [distance / s.travel_times[m] for s in shots] for m in METHODS}
    header = ["Shot", "Frequency (Hz)", *(f"{_words(name)} (m/s)" for name in METHODS)]
    modulus = mean["start_to_start"]["shear_modulus_kPa"]
    findings = Findings(
        {"distance_m": distance, "density_t_m3": density, **mean, "shots": own},
        answers(
            *(("Vs", mean[name]["velocity_m_s"], "m/s", _words(name).lower()) for name in METHODS),
            ("G", modulus and modulus / 1e3, "MPa", "start to start"),
        ),
        [chart for one in shots[:_MOST_SHOTS_DRAWN] for chart in _charts(one)],
        table,
        [HtmlTable("Shots", header, list(zip(*table.values(), strict=True)))],
        [text for one in shots for text in _warnings(one)],
    )
    if np.ptp(np.log(table["start_to_start.velocity_m_s"])) > np.log(_AGREEMENT):
        findings.warnings.append("The shots differ by over 10 %. Check that they belong together.")
    if not _VELOCITIES[0] < mean[METHODS[0]]["velocity_m_s"] < _VELOCITIES[1]:
        findings.warnings.append("Hardly a soil has this velocity. Check the distance and times.")
    if density and modulus:
        parameters = elastic(modulus, "G = density Vs^2 from start to start", known)
        parameters["unit_weight"] = density * WATER_UNIT_WEIGHT, "the density, taken as saturated"
        findings.material = MaterialDraft.of("elastic", parameters, SMALL_STRAIN)
    else:
        findings.warnings.append("G needs the bulk density. Give --density.")
    return findings


def add_small_strain(findings: Findings, known: SourcedValues, name: str | None) -> None:
    """The key for a clay law: in a file of its own, and as a remark in the elastic material."""
    if findings.material is None:
        return
    modulus = findings.summary[METHODS[0]]["shear_modulus_kPa"]
    threshold = _USUAL_THRESHOLD, f"{ASSUMED}: --ip gives Yamada's"
    if "ip" in known:
        plasticity = known["ip"][0]
        threshold = yamada.threshold_strain(plasticity), f"Yamada's curve at Ip* = {plasticity:g}"
        findings.warnings += filter(None, [yamada.range_warning(plasticity)])
    keys = {"G0": (modulus, "density Vs^2 from start to start"), "gamma07": threshold}
    keys |= {"stress": known["stress"]} if "stress" in known else {}
    values = findings.summary["small_strain"] = {key: value for key, (value, _) in keys.items()}
    findings.material.values["small_strain"] = FragmentValue(
        values, f"for a clay law: see {SMALL_STRAIN_FILE}", is_active=False
    )
    table = {"small_strain": {key: FragmentValue(*pair) for key, pair in keys.items()}}
    text = findings.files[SMALL_STRAIN_FILE] = fragment_text(
        ["From bender elements, in kPa. Add it to a file whose material has a clay law."],
        {"material": {name or "clay": table}},
    )
    findings.details.append(Listing(SMALL_STRAIN_FILE, text))


def _words(method: str) -> str:
    return "Cross-correlation" if method == METHODS[2] else method.replace("_", " ").capitalize()


def _warnings(shot: Shot) -> list[str]:
    times, texts = list(shot.travel_times.values()), []
    if shot.picks.looks_inverted:
        texts.append(
            "the received wave begins with a large swing the wrong way. If the receiver is wired "
            "in reverse, give --invert."
        )
    if max(times) > _AGREEMENT * min(times):
        texts.append("the three travel times differ by over 10 %. Check the picks by eye.")
    if (wavelengths := times[0] * shot.picks.frequency) < _LEAST_WAVELENGTHS:
        texts.append(
            f"the path is only {wavelengths:.2g} wavelengths, so the near field may hide the "
            "arrival. Use a higher frequency."
        )
    return [f"{shot.trace.name}: {text}" for text in texts]


def _charts(shot: Shot) -> list[Chart]:
    picks = shot.picks
    end = min(len(picks.sent), int(3 * max(picks.peaks[1], picks.lag) / shot.trace.interval))
    shown = slice(0, end, end // _MOST_SAMPLES_DRAWN + 1)
    time = 1e3 * shot.trace.interval * np.arange(len(picks.sent))[shown]
    peaks = 1e3 * np.array(picks.peaks)
    sent, received, correlation = picks.sent[shown], picks.received[shown], picks.correlation[shown]
    heights = [np.interp(peaks[0], time, sent), np.interp(peaks[1], time, received)]
    traces = [
        Line("sent", time, sent, colour=GREY, width=1.2),
        Line("received", time, received, colour=0, width=1.2),
        points("starts", 1e3 * np.array(picks.starts), [0, 0], 1),
        points("peaks", peaks, heights, 2),
    ]
    lag = 1e3 * picks.lag
    match = [
        Line("", time, correlation, colour=0, width=1.2),
        points(f"{lag:.4g} ms", lag, np.interp(lag, time, correlation), 1),
    ]
    title = f"{shot.trace.name} ({picks.frequency / 1e3:.2g} kHz)"
    return [
        Chart(title, Axis("Time", "ms"), Axis("Share of the greatest swing"), traces),
        Chart("Cross-correlation", Axis("Lag", "ms"), Axis("Share of the greatest"), match),
    ]
