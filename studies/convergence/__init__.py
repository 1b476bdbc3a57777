"""The error of a run's answers, from its mesh and its time steps."""
