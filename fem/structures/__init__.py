"""Structural elements along the sides of the ground's elements: geotextiles and rafts."""
