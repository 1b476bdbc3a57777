"""Biot's equations: the residual, the Jacobian, seepage and drains."""
