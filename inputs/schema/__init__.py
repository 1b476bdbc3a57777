"""The keys of an input file, with their units, bounds and defaults."""
