"""The Mohr-Coulomb law."""
