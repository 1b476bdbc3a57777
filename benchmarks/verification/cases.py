"""Every verification case, under the headings of the page."""

from . import (
    clay,
    columns,
    drains,
    footings,
    large_strain,
    opengeosys,
    s_clay1s,
    specimens,
    stability,
    structures,
    triaxial,
)

GROUPS = {
    "One-dimensional consolidation": columns.CHECKS,
    "The Mandel-Cryer effect": specimens.CHECKS,
    "Footings": footings.CHECKS,
    "Structures": structures.CHECKS,
    "Factors of safety": stability.CHECKS,
    "Vertical drains": drains.CHECKS,
    "Large strain": large_strain.CHECKS,
    "Soil laws": triaxial.CHECKS + clay.CHECKS + s_clay1s.CHECKS,
    "Comparison with OpenGeoSys": opengeosys.CHECKS,
}
CHECKS = [check for group in GROUPS.values() for check in group]
