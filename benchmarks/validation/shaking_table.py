"""Matsuda and Goto's shaking-table tests beside `clayfem shake`."""

import tomllib

import numpy as np

import clayfem
from clayfem.inputs.examples import example_files
from clayfem.postprocess.charts.chart import Axis, Chart, Line

from .markdown import picture, shared_file, table

# Where the amplitude was held, and its gal: the resonance in Hz and the amplification.
TABLE_1 = {
    ("base", 10): (10.17, 9.94),
    ("base", 20): (8.69, 8.14),
    ("base", 40): (8.38, 5.49),
    ("base", 80): (7.28, 5.10),
    ("base", 120): (6.19, 3.89),
    ("base", 160): (5.18, 3.15),
    ("top", 50): (10.70, 16.67),
    ("top", 100): (9.99, 10.78),
    ("top", 200): (7.98, 7.72),
    ("top", 300): (7.40, 6.16),
}
# By the input's peak in gal: the predominant frequency and the amplification.
TABLE_2 = {
    80: (7.69, 3.93),
    120: (7.24, 3.80),
    160: (7.14, 3.53),
    200: (6.94, 3.40),
    240: (6.60, 3.23),
}
RECORDS = {
    "PEER, 0.01 s": "data/elcentro_1940_RSN6_ELC180.AT2",
    "Chopra, 0.02 s": "data/elcentro_1940_NS_chopra.csv",
}
OTHER_ASSUMPTIONS = {
    "as above": {},
    "K0 = 0.4": {"layer.sand.k0": 0.4},
    "the vertical stress (K0 = 1)": {"layer.sand.k0": 1},
    "eq. 8 in kgf/cm2": {"material.sand.reference_stress": "1 kgf/cm2"},
    "G0 as printed": {"column.first_frequency": None},
    "a strain ratio of 0.7": {"sine.1.strain_ratio": 0.7},
    "automatic sublayers": {"layer.sand.sublayers": None},
}
COMPARED = ["measured", "clayfem", "error"]


def shaken(overrides=None, **tables):
    """The example with other shaking. What has no answer is left out of the results."""
    file = tomllib.loads(example_files("matsuda-goto")["matsuda-goto.toml"].decode("utf-8"))
    try:
        return clayfem.shake(file | {"sine": []} | tables, overrides=overrides)
    except clayfem.AnalysisStoppedError as error:
        return error.results


def swept(held, amplitudes, overrides=None):
    """The results, and each resonance by its amplitude."""
    sine = {"held": held, "amplitude": [f"{gal} gal" for gal in amplitudes], "frequencies": [2, 16]}
    results = shaken(overrides, sine=[sine])
    rows = results.summary["resonance" if held == "base" else "resonance_top_held"]
    return results, {round(row[f"{held}_gal"]): row for row in rows}


def error_text(ours, measured):
    return f"{100 * (ours / measured - 1):+.0f} %"


def cells(measured, row, keys):
    for value, key in zip(measured, keys, strict=True):
        ours = (f"{row[key]:.2f}", error_text(row[key], value)) if row else ("beyond range", "")
        yield from (f"{value:.2f}", *ours)
    yield f"{100 * row['max_strain']:.2g} %" if row else "over 1 %"


def sine_parts():
    rows, charts, found = [], [], {}
    for held in ("base", "top"):
        measured = {gal: values for (place, gal), values in TABLE_1.items() if place == held}
        results, found[held] = swept(held, measured)
        curves, lines = results.tables["resonance.csv"], []
        for colour, (gal, values) in enumerate(measured.items()):
            row = found[held].get(gal)
            rows.append([held, gal, *cells(values, row, ("frequency_hz", "amplification"))])
            own = curves["shaking"] == f"{held} {gal} gal"
            curve = curves["frequency_hz"][own], curves["amplification"][own]
            point = np.array(values)[:, None]
            lines.append(Line(f"{gal} gal" if row else "", *curve, colour=colour))
            name = "" if row else f"{gal} gal"
            lines.append(Line(name, *point, colour=colour, style="none", marker="circle"))
        axes = Axis("Frequency", "Hz"), Axis("Amplification", includes_zero=True)
        charts.append(Chart(f"Constant at the {held}; dots are the measured peaks", *axes, lines))
    header = ["held at", "gal", "resonance (Hz), measured", *COMPARED[1:]]
    header += ["amplification, measured", *COMPARED[1:], "largest strain"]
    return table(header, rows), charts, found["base"]


def record_table():
    rows = []
    for name, path in RECORDS.items():
        record = {"file": str(shared_file(path)), "time_scale": 0.2, "window": [0, 50]}
        record |= {"strain_ratio": 0.7, "peak": [f"{gal} gal" for gal in TABLE_2]}
        found = {round(row["input_gal"]): row for row in shaken(record=[record]).summary["records"]}
        rows += [
            [name, gal, *cells(values, found.get(gal), ("predominant_hz", "amplification"))]
            for gal, values in TABLE_2.items()
        ]
    header = ["record", "gal", "predominant (Hz), measured", *COMPARED[1:]]
    return table([*header, "amplification, measured", *COMPARED[1:], "largest strain"], rows)


def assumption_table():
    amplitudes, rows = (10, 20, 40, 80, 120), []
    for name, overrides in OTHER_ASSUMPTIONS.items():
        found = swept("base", amplitudes, overrides)[1]
        rows.append([name])
        for gal in amplitudes:
            ours = [found[gal][key] for key in ("frequency_hz", "amplification") if gal in found]
            rows[-1].append(
                ", ".join(map(error_text, ours, TABLE_1["base", gal])) or "beyond range"
            )
    return table(["assumption", *(f"{gal} gal" for gal in amplitudes)], rows)


def section():
    table_2, (table_1, charts, base) = record_table(), sine_parts()
    (low, high), highest = base[120]["flat_hz"], base[120]["highest_at_hz"]
    coefficient = 1258 * shaken().summary["g0_factor"]
    strong = swept("base", [160], {"solver.strain_limit": 0.05})[1][160]
    figure = picture("shaking-table", "Computed curves and measured peaks", *charts, columns=2)
    return f"""\
## A shear box on a shaking table

Matsuda and Goto shook 2 m of dry sand, found its stiffness and damping curves by inverse analysis,
and simulated the tests by the equivalent-linear method. The `matsuda-goto` example repeats that
simulation. The curves came from the sine tests, so only the earthquake is a prediction.

The paper gives the depth, the density (1.59 t/m³), the first frequency (10.9 Hz), a maximum damping
of 0.3 and a strain ratio of 0.7 for the earthquake. G0 and both reference strains vary as the
square root of the confining stress, the strains with a coefficient of 6.0e-4. The rest is assumed:

- Six equal layers, each at the stress of its middle, stand on a rigid base. The box's frames have
  no mass and no friction.
- The confining stress is the mean effective stress with K0 = 0.5, in tf/m2 as G0 is. The first
  frequency then gives G0 a coefficient of {coefficient:.0f} tf/m2, where the paper prints 1258.
- The strain ratio for sine shaking is 1.

No parameter is fitted to the measurements below.

### Sine shaking (the paper's Table 1)

{table_1}

{figure}

- At 120 gal the top layer reaches its strength, and the curve is flat from
  {low:.1f} to {high:.1f} Hz. The table gives the frequency of largest sway, as for
  [any flat curve](../theory/shaking.md#sine-shaking). That definition is calibrated on this case,
  so the row is not an independent check. The curve's highest point is at {highest:.2f} Hz,
  an error of {error_text(highest, TABLE_1["base", 120][0])}.
- At 160 gal the top layer's strain passes 1 %, so clayfem gives no result. With
  `solver.strain_limit` raised, the strain is {100 * strong["max_strain"]:.1f} %, the resonance
  {strong["frequency_hz"]:.2f} Hz and the amplification {strong["amplification"]:.2f}.
- The weakest shaking is amplified too much, probably because the paper's curve has no damping at
  zero strain.

### El Centro (the paper's Table 2)

The paper ran El Centro at a fifth of its time scale for 10 s, and does not say which digitization
it used. Two of the north-south component are shown, each from its start; Chopra's lasts 6.2 s at
this scale. The predominant frequency is taken as the peak of the surface's Fourier spectrum.

{table_2}

The amplification falls as the input grows, as it did in the tests, but is too low throughout. The
two digitizations differ by a fifth, so the unknown motion of the shaking table may explain much of
the error.

### Other assumptions

Each cell gives the error in frequency, then in amplification, at constant base amplitude.

{assumption_table()}
"""
