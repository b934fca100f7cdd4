"""The views whose tables and figures are handed over: profiles, other columns and rules."""
