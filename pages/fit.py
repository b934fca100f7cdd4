"""Fit."""

from rdmm import ui

workspace = ui.open_page("fit")
ui.require_fit()
