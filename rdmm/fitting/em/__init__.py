"""One run of EM: the E-steps, the M-step, ν, acceleration, and the loops that repeat them."""
