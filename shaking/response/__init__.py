"""The response of a column of level ground to shear waves."""
