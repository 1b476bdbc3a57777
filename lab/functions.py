"""The public functions: laboratory readings to soil parameters."""

import os
import textwrap
from collections.abc import Callable, Sequence
from inspect import cleandoc
from typing import TypeVar

from clayfem.core.errors import InputError
from clayfem.lab.methods import anisotropy, bender, disturbance, oedometer, simple_shear, triaxial
from clayfem.lab.methods.compression import interpret_compression
from clayfem.lab.methods.fitting import LabError
from clayfem.lab.methods.load_step import Consolidation
from clayfem.lab.methods.restoration import restore
from clayfem.lab.readers import compression, shear, stiffness
from clayfem.lab.readers.options import OPTIONS
from clayfem.lab.readers.sheet import File
from clayfem.lab.reduction import blaming, started
from clayfem.lab.reports.anisotropy import anisotropy_findings
from clayfem.lab.reports.bender import add_small_strain, bender_findings
from clayfem.lab.reports.disturbance import backward_findings, forward_findings, refit_findings
from clayfem.lab.reports.hvorslev import cap_findings
from clayfem.lab.reports.load_step import step_findings
from clayfem.lab.reports.oedometer import oedometer_findings
from clayfem.lab.reports.plasticity import plasticity_findings
from clayfem.lab.reports.simple_shear import shear_findings
from clayfem.lab.reports.triaxial import triaxial_findings
from clayfem.postprocess.files.output import Output
from clayfem.postprocess.results import Results

_CLAY = ("friction_angle", "k0_nc", "poisson", "kappa")
_SHARED = """\
    output: The folder to write to. With None, nothing is written.
    **options: The command's flags. A number is in the unit shown, or is text with a unit.
{options}

Returns:
    Results whose `summary` is summary.json, with the material's keys under "material", and
    whose `history` holds the columns of table.csv.

Raises:
    InputError: A file or an option cannot be used, or the readings do not hold the answer."""
_Function = TypeVar("_Function", bound=Callable[..., Results])


def _documented(method: str) -> Callable[[_Function], _Function]:
    """Completes a docstring from the options that also make the command's help."""
    lines = (
        textwrap.fill(
            f"{one.name}: {one.described}", 92, initial_indent=" " * 8, subsequent_indent=" " * 12
        )
        for one in OPTIONS[method]
    )
    shared = _SHARED.format(options="\n".join(lines))

    def complete(function: _Function) -> _Function:
        function.__doc__ = cleandoc(function.__doc__ or "").replace("    {shared}", shared)
        return function

    return complete


@_documented("oedometer")
def lab_oedometer(file: File, output: Output = None, **options: object) -> Results:
    """Find lambda, kappa and the preconsolidation stress, and cv and creep from readings in time.

    Args:
        file: A text or xlsx table: a compression curve, a logged test, or one load step.
        {shared}

    Example:
        After `clayfem example lab-oedometer`:

        >>> found = clayfem.lab_oedometer("lab-oedometer.csv", in_situ="80 kPa")
        >>> round(found.summary["lambda"], 2)
        0.25
    """
    with started("oedometer", "Compression test", file, options) as reduction:
        settings = reduction.settings
        sheet = compression.open_test(file, settings)
        if compression.is_one_step(sheet):
            return reduction.finish(
                step_findings(Consolidation.of(compression.read_step(sheet))), output
            )
        curve, is_isotropic, logged = compression.read_curve(sheet)
        in_situ, bounds = settings.number("in_situ"), settings.value("virgin_range")
        virgin = interpret_compression(curve, bounds and (min(bounds), max(bounds)), in_situ)
        test = oedometer.interpret(curve, virgin, is_isotropic, reduction.given(*_CLAY))
        steps = []
        if path := settings.value("step"):
            with blaming(path):
                steps, logged = (
                    [Consolidation.of(compression.read_step_of(path, curve, settings))],
                    [],
                )
        for step in logged:
            try:
                steps.append(Consolidation.of(step))
            except LabError as error:
                settings.warnings.append(f"{step.name} gives no cv: {error}")
        return reduction.finish(oedometer_findings(test, steps, in_situ), output)


@_documented("disturbance")
def lab_disturbance(file: File | None = None, output: Output = None, **options: object) -> Results:
    """Restore a disturbed sample's compression curve, or predict one, by Okumura's method.

    Args:
        file: A text or xlsx table of the sample's curve; with `refit`, of samples of known history.
            With None, the curve is predicted from `preconsolidation`, `residual` and `e0`.
        {shared}

    Example:
        After `clayfem example lab-disturbance`:

        >>> found = clayfem.lab_disturbance("lab-disturbance.csv")
        >>> round(found.summary["disturbance_ratio"])
        8
    """
    with started("disturbance", "Sample disturbance", file, options) as reduction:
        settings = reduction.settings
        if file is not None and settings.value("refit"):
            samples = compression.read_known_samples(file, settings)
            tests = [(one, *curve.first_loading) for one, curve in samples.values()]
            return reduction.finish(refit_findings(disturbance.refit(tests), samples), output)
        own = settings.value("constants")
        constants = compression.read_constants(own) if own else disturbance.HONMOKU
        if file is None:
            reason = "without a file, the forward method needs the sample's history"
            past, residual, e0 = (
                settings.need(name, reason) for name in ("preconsolidation", "residual", "e0")
            )
            sample = disturbance.Sample.checked(past, residual, e0, constants)
            index, at = settings.number("compression_index"), settings.value("at")
            return reduction.finish(forward_findings(sample, index, at), output)
        curve = compression.read_curve(compression.open_test(file, settings))[0]
        found = restore(
            *curve.first_loading,
            curve.unloaded_void_ratio,
            constants,
            residual=settings.number("residual"),
            own_clay=bool(own),
        )
        return reduction.finish(
            backward_findings(found, curve, bool(own), reduction.given(*_CLAY)), output
        )


@_documented("simple-shear")
def lab_simple_shear(file: File, output: Output = None, **options: object) -> Results:
    """Reduce a constant-volume simple shear test to strengths and Hvorslev's parameters.

    Args:
        file: A text or xlsx table of stresses, or of dial readings.
        {shared}

    Example:
        After `clayfem example lab-simple-shear`:

        >>> found = clayfem.lab_simple_shear("lab-simple-shear.csv")
        >>> round(found.summary["material"]["friction_angle"])
        20
    """
    with started("simple-shear", "Simple shear test", file, options) as reduction:
        settings = reduction.settings
        readings = shear.read_simple_shear(file, settings)
        test = simple_shear.interpret_shear(
            readings,
            shear.read_swelling(readings, file, settings),
            settings.number("preconsolidation"),
            round(settings.number_or("cycles", 4)),
        )
        return reduction.finish(shear_findings(test, reduction.given("poisson")), output)


@_documented("bender")
def lab_bender(files: File | Sequence[File], output: Output = None, **options: object) -> Results:
    """Find the shear wave velocity by three methods, and G, averaged over all the shots.

    Args:
        files: One or more text or xlsx tables of sent and received traces.
        {shared}

    Example:
        After `clayfem example lab-bender`:

        >>> found = clayfem.lab_bender("lab-bender.csv", distance="100 mm")
        >>> found.summary["material"]["model"]
        'elastic'
    """
    paths = [files] if isinstance(files, str | os.PathLike) else list(files)
    if not paths:
        raise InputError("no file is named. Give one or more.")
    with started("bender", "Bender elements", paths[0], options) as reduction:
        settings, shots = reduction.settings, []
        distance = settings.need("distance", "a velocity needs the length of the wave's path")
        for path in paths:
            with blaming(path):
                traces = stiffness.read_traces(path, settings)
                shots += [bender.shot(one, settings.number_or("delay", 0.0)) for one in traces]
        findings = bender_findings(
            shots, distance, settings.number("density"), reduction.given("poisson")
        )
        add_small_strain(findings, reduction.given("stress", "ip"), settings.value("name"))
        return reduction.finish(findings, output)


@_documented("anisotropy")
def lab_anisotropy(file: File | None = None, output: Output = None, **options: object) -> Results:
    """Find the moduli by direction, and the drained constants of a cross-anisotropic material.

    Args:
        file: A text or xlsx table of tests. With None, the moduli come from the options.
        {shared}

    Example:
        After `clayfem example lab-anisotropy`:

        >>> found = clayfem.lab_anisotropy("lab-anisotropy.csv")
        >>> round(found.summary["shear_ratio"], 1)
        1.9
    """
    with started("anisotropy", "Stiffness anisotropy", file, options) as reduction:
        settings = reduction.settings
        tests = [] if file is None else stiffness.read_measurements(file, settings)
        found = anisotropy.compare(tests, settings.number("stress"), settings.number("e0"))
        found.moduli.update(stiffness.given_moduli(settings))
        if not found.moduli:
            raise InputError("no modulus is given. Name a file of tests, or give the moduli.")
        return reduction.finish(
            anisotropy_findings(found, reduction.given("poisson_vh", "poisson_hh")), output
        )


@_documented("plasticity")
def lab_plasticity(output: Output = None, **options: object) -> Results:
    """Estimate G0, the modulus and damping curves, and a first clay, from `ip` and `stress`.

    Args:
        {shared}

    Example:
        >>> found = clayfem.lab_plasticity(ip=50, stress="100 kPa")
        >>> found.summary["material"]["model"]
        'sekiguchi-ohta'
    """
    with started("plasticity", "Estimates from plasticity", None, options) as reduction:
        ip, stress = (
            reduction.settings.need(name, "a value is missing") for name in ("ip", "stress")
        )
        return reduction.finish(plasticity_findings(ip, stress), output)


@_documented("triaxial")
def lab_triaxial(file: File, output: Output = None, **options: object) -> Results:
    """Find M, and the strength exponent or the Hvorslev cap, from strengths at several OCRs.

    Args:
        file: A text or xlsx table with a row for each test.
        {shared}

    Example:
        After `clayfem example lab-triaxial`:

        >>> found = clayfem.lab_triaxial("lab-triaxial.csv")
        >>> round(found.summary["M"], 1)
        1.3
    """
    with started("triaxial", "Triaxial strengths", file, options) as reduction:
        settings = reduction.settings
        is_capped, is_drained = settings.value("hvorslev"), settings.value("drained")
        tests = shear.read_strengths(file, settings, with_strains=is_capped and not is_drained)
        k0, index = settings.number_or("k0", 1.0), settings.number("compression_index")
        if is_capped or is_drained:
            if not is_drained:
                index = settings.need("compression_index", "the cap of undrained tests needs Cc")
            known = reduction.given("kappa", "poisson")
            return reduction.finish(cap_findings(tests, k0, index, known), output)
        fit = triaxial.fit_strength(tests.ocr, tests.su / tests.stress)
        ratio = triaxial.critical_ratio(fit, k0)
        return reduction.finish(triaxial_findings(tests, fit, ratio, k0, index), output)
