"""Parameters fitted to monitoring data, and the forecast that follows."""
