"""The Sekiguchi-Ohta law, with variable kappa, anisotropy and creep."""
