"""docs/evidence/validation.md: the models against papers and measurements."""
