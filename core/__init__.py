"""What every other package builds on: array types, compilation, parameters and threads."""
