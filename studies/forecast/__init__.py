"""Forecasts for settlement plates, from their readings and the filling alone."""
