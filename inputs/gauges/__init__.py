"""The readings of `[[measured]]`: against time, against a load, or along a line."""
