"""Readings held against a run: in time, branch by branch of a loading test, or along a line."""
