"""Soil laws, and the driver that tests a law at one point."""

from clayfem.models.clay.cam_clay.law import ModifiedCamClay
from clayfem.models.clay.s_clay1s.law import SClay1S
from clayfem.models.clay.sekiguchi_ohta.law import SekiguchiOhta
from clayfem.models.elastic.cross_anisotropic import CrossAnisotropic
from clayfem.models.elastic.isotropic import Elastic
from clayfem.models.law import SoilLaw
from clayfem.models.mohr_coulomb.law import MohrCoulomb

LAWS: dict[str, type[SoilLaw]] = {
    law.name: law
    for law in (Elastic, CrossAnisotropic, SekiguchiOhta, ModifiedCamClay, SClay1S, MohrCoulomb)
}
