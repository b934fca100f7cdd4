"""How unusual a row is: its score, the score's calibration, the default line, and the rules."""
