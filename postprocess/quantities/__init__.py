"""Histories, fields and other quantities, computed from the states of a run."""
