"""The experiments of Wu and McLachlan, with our results beside theirs."""

from rdmm.studies.results import Plan, StudyResults, stored_results
from rdmm.studies.running import reproduce
from rdmm.studies.tables import case_choices, case_grid, simulation_summary, simulation_table

__all__ = [
    "Plan",
    "StudyResults",
    "case_choices",
    "case_grid",
    "reproduce",
    "simulation_summary",
    "simulation_table",
    "stored_results",
]
