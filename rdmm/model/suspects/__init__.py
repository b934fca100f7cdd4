"""Cells that are improbable given the rest of their row."""
