"""Estimation: starts, E-steps, the M-step and the loops that drive them."""
