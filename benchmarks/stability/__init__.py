"""Evidence for the factor of safety."""
