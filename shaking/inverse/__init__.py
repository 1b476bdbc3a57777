"""The column that explains measured motions."""
