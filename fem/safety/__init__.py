"""The factor of safety of a state, by strength reduction. It leaves the run as it is."""
