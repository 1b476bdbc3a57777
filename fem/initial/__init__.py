"""The ground at rest: pore pressure, overburden and equilibrium."""
