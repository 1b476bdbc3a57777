"""From a checked input file to the problem that the solver takes."""
