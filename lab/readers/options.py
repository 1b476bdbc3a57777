"""The options of each laboratory method: the command's flags, and the function's keywords.

Bounds lie far outside any real test. They catch a value whose unit was forgotten.
"""

from typing import Literal, NamedTuple

_FORMS = {
    "number": "a number",
    "pair": "two numbers",
    "numbers": "a list of numbers",
    "text": "text",
    "file": "a path",
    "flag": "True or False",
    "roles": "a dictionary by role",
}


class Option(NamedTuple):
    name: str
    help: str
    unit: str = ""
    bounds: tuple[float, float] = (0.0, 0.0)
    kind: Literal["number", "pair", "numbers", "text", "file", "flag", "roles"] = "number"
    choices: tuple[str, ...] = ()
    heading: str = ""  # finds the value above a file's table

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @property
    def described(self) -> str:
        """The help, with what a Python caller passes."""
        form = " or ".join(f'"{choice}"' for choice in self.choices) or _FORMS[self.kind]
        return f"{self.help}; {form}{f' in {self.unit}' if self.unit else ''}."


def _stress(name: str, text: str, heading: str = "") -> Option:
    return Option(name, text, "kPa", (0.01, 1e6), heading=heading)


def _modulus(name: str, text: str) -> Option:
    return Option(name, text, "kPa", (1, 1e8))


_TABLE = (
    Option("column", "the heading or number of the column that has this role", kind="roles"),
    Option("unit", "the unit of the column that has this role", kind="roles"),
)
_MATERIAL = (
    Option("name", "the material's name in material.toml (clay)", kind="text"),
    Option("unit_weight", "the saturated unit weight, for material.toml", "kN/m3", (9, 35)),
    Option("permeability", "the hydraulic conductivity, for material.toml", "m/s", (1e-16, 1)),
)
_CLAY = (
    Option("friction_angle", "phi' in triaxial compression (30, or by Jaky)", "deg", (5, 60)),
    Option("k0_nc", "K0 when normally consolidated (1 - sin phi')", "", (0.15, 1.2)),
    Option("poisson", "the drained Poisson's ratio (K0 / (1 + K0))", "", (0, 0.499)),
    Option("kappa", "kappa, where the test has no unloading", "", (1e-5, 2)),
)
_SPECIMEN = Option("specimen", "which specimen, where the file holds several", kind="text")
_E0 = Option(
    "e0",
    "the initial void ratio",
    bounds=(0.05, 30),
    heading=r"^e ?[0o]$|^(initial )?void ratio( e ?[0o])?$|初期間[隙げ]",
)
_HEIGHT = Option(
    "height",
    "the specimen's height at the first reading",
    "m",
    (1e-3, 0.9),
    heading=r"^((initial|specimen|sample) )*height|^h ?0\b|^(初期|供試体の?)*高さ",
)
_DENSITY = Option(
    "density", "the bulk density", "t/m3", (0.5, 4), heading=r"^((bulk|wet) )?density|湿潤密度"
)
_DRAINED_POISSON = Option("poisson", "the drained Poisson's ratio (0.2)", "", (0, 0.499))
_CC = Option("compression_index", "Cc of the undisturbed clay", "", (0.005, 20))

OPTIONS: dict[str, tuple[Option, ...]] = {
    "oedometer": (
        _E0,
        _HEIGHT,
        _SPECIMEN,
        Option("isotropic", "the stress is isotropic, not vertical", kind="flag"),
        _stress("in_situ", "the sample's vertical effective stress in the ground", "^in situ"),
        Option("virgin_range", "the stresses that bound the virgin line", "kPa", (0, 1e6), "pair"),
        Option("step", "a further file, with one load step's readings in time", kind="file"),
        Option("loads", "the stresses before and in that load step", "kPa", (0, 1e6), "pair"),
        Option("drainage", "its drained faces (double)", kind="text", choices=("double", "single")),
        *_CLAY,
        *_MATERIAL,
        *_TABLE,
    ),
    "disturbance": (
        _stress("preconsolidation", "s0, for the forward method or a refit"),
        _stress("residual", "sr, the effective stress left in the sample", "^residual|残留"),
        _E0,
        _CC,
        Option("at", "the stresses of the forward table", "kPa", (0.01, 1e6), "numbers"),
        Option("refit", "fit the constants to samples of known s0 and sr", kind="flag"),
        Option(
            "constants", "the constants.csv of a refit, instead of the published ones", kind="file"
        ),
        _HEIGHT,
        _SPECIMEN,
        *_CLAY,
        *_MATERIAL,
        *_TABLE,
    ),
    "simple-shear": (
        _HEIGHT,
        Option("area", "the specimen's area", "m2", (1e-4, 0.9), heading=r"^(\w+ )?area|断面積"),
        Option(
            "shear_ring",
            "the shear ring's force per division",
            "kN",
            (1e-9, 1),
            heading="^shear ring",
        ),
        Option(
            "shear_offset", "the shear ring's offset (0)", "kN", (-1, 1), heading="^shear offset"
        ),
        Option(
            "vertical_ring",
            "the vertical ring's force per division",
            "kN",
            (1e-9, 1),
            heading="^vertical ring",
        ),
        Option(
            "vertical_offset",
            "the vertical ring's offset (0)",
            "kN",
            (-1, 1),
            heading="^vertical offset",
        ),
        Option(
            "vertical_zero",
            "the vertical dial under no load",
            "",
            (-1e9, 1e9),
            heading="^vertical zero",
        ),
        Option(
            "membrane",
            "the sleeve's resistance per length of slip (0.279 kgf/mm)",
            "kN/m",
            (0, 100),
            heading="^membrane",
        ),
        _E0,
        Option("kappa", "kappa, for the volume correction", "", (1e-5, 2), heading="^kappa"),
        Option("swelling", "an oedometer file with unloading, in place of kappa", kind="file"),
        _stress("preconsolidation", "the greatest past stress (the first reading's)", "^precons"),
        Option("cycles", "how many cycles give Hvorslev's parameters (4)", "", (2, 1e4)),
        _DRAINED_POISSON,
        *_MATERIAL,
        *_TABLE,
    ),
    "bender": (
        Option("distance", "from tip to tip of the elements", "m", (1e-3, 3)),
        _DENSITY,
        Option(
            "sample_rate",
            "samples per second, where the file has no times",
            "Hz",
            (2e3, 1e11),
            heading=r"^sampl\w* (freq|rate)|サンプリング周波数",
        ),
        Option("delay", "the travel time with the elements touching (0)", "s", (-1e-3, 1e-3)),
        Option("invert", "the receiver's polarity is reversed", kind="flag"),
        _stress("stress", "the specimen's mean effective stress, so that G0 varies with it"),
        Option("ip", "the plasticity index, for gamma07 by Yamada's curve", "percent", (2, 200)),
        _DRAINED_POISSON,
        *_MATERIAL,
        *_TABLE,
    ),
    "anisotropy": (
        _modulus("young_vertical", "Ev, in place of the file's"),
        _modulus("young_horizontal", "Eh, in place of the file's"),
        Option("drainage", "how they were measured", kind="text", choices=("drained", "undrained")),
        _modulus("shear_vh", "Gvh, in place of the file's"),
        _modulus("shear_hh", "Ghh, in place of the file's"),
        _stress("stress", "the effective stress to give the moduli at (the tests' median)"),
        Option("e0", "the void ratio to give them at (the specimens' mean)", "", (0.05, 1.99)),
        Option("strain", "the strain of a loading curve's secant (0.001 percent)", "", (1e-8, 0.1)),
        _DENSITY,
        Option("poisson_vh", "the drained nu_vh (0.1)", "", (-0.5, 1)),
        Option("poisson_hh", "the drained nu_hh (0.1)", "", (-0.9, 0.9)),
        *_MATERIAL,
        *_TABLE,
    ),
    "plasticity": (
        Option("ip", "the plasticity index of all the soil under 2 mm", "percent", (1, 1000)),
        _stress("stress", "the mean effective stress"),
        *_MATERIAL,
    ),
    "triaxial": (
        Option("soil", "which soil, where the file holds several", kind="text"),
        Option("k0", "the stress ratio of consolidation (1: isotropic)", "", (0.2, 1.5)),
        _CC,
        Option("e0", "the initial void ratio (the tests' at the least OCR)", "", (0.05, 30)),
        Option("hvorslev", "fit the Hvorslev cap to the peaks", kind="flag"),
        Option("drained", "the tests were drained; fits the cap", kind="flag"),
        Option("kappa", "kappa, for the cap (fitted, given three OCRs)", "", (1e-5, 2)),
        Option("strain", "the axial strain at every peak, for the cap", "", (1e-3, 0.5)),
        Option("poisson", "the drained Poisson's ratio, for the cap (0.3)", "", (0, 0.49)),
        *_MATERIAL,
        *_TABLE,
    ),
}
