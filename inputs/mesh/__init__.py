"""Meshes: generated from the input, or read from a file."""
