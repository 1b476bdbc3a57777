"""Contours of the fields, for the page and for figures."""
