"""Checks on the states of a run: balances, the limits of the theory, and collapse."""
