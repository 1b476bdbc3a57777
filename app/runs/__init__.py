"""Driving one run: preparing its case, following its states, and keeping what they give."""
