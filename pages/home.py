"""Home: what this is, and one button that shows it."""

from rdmm import ui

workspace = ui.open_page("home")
ui.require_fit()
