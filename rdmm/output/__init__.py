"""What a user takes away: tables, saved analyses, a report and a script."""

from rdmm.output.cleaning import cleaned_tables
from rdmm.output.findings import summary_tables
from rdmm.output.report import html_report
from rdmm.output.saved import SavedAnalysis, open_analysis, save_analysis
from rdmm.output.script import repeat_script
from rdmm.output.spreadsheets import write_table
from rdmm.output.tables import parameter_tables, row_table

__all__ = [
    "SavedAnalysis",
    "cleaned_tables",
    "html_report",
    "open_analysis",
    "parameter_tables",
    "repeat_script",
    "row_table",
    "save_analysis",
    "summary_tables",
    "write_table",
]
