"""What is handed to others: the report, a paper's tables, rules, and the methods."""

from __future__ import annotations

from functools import partial

import streamlit as st

from rdmm import analysis, output, ui
from rdmm.analysis import FitResult, SearchResult
from rdmm.output import script
from rdmm.output.findings import rules_workbook
from rdmm.output.spreadsheets import to_xlsx
from rdmm.ui.sections.export.buttons import describe, offer
from rdmm.ui.sections.fit.choice import finished_numbers
from rdmm.ui.sections.results.needs import finished_check


def draw_write_up(result: FitResult) -> None:
    has_rules = result.n_clusters > 1
    report, tables, *rules = (
        column.container(border=True, height="stretch") for column in st.columns(2 + has_rules)
    )
    with report:
        describe("Report", "A one-page summary, then the details. Read it offline, or print it.")
        check, search = finished_check(result), _by_clusters(result)
        name = f"{script.stem_of(result.dataset)}_report.html"
        offer("Report", name, partial(output.html_report, result, check=check, by_clusters=search))
    with tables:
        describe("Tables for a paper", "Profiles, other columns, fit and classification.")
        offer_tables(result, "export")
    for place in rules:
        with place:
            describe("Rules for a colleague", "Type in a new row's values, and read its cluster.")
            offer_rules(result, "export")
    if (methods := ui.folded("Methods paragraph", "export.methods", ":material/article:")).open:
        methods.code(analysis.methods_paragraph(result), language=None, wrap_lines=True)


def offer_tables(result: FitResult, key: str) -> None:
    name, search = f"{script.stem_of(result.dataset)}_tables.xlsx", _by_clusters(result)
    offer("Tables", name, lambda: to_xlsx(output.summary_tables(result, search)), key)


def offer_rules(result: FitResult, key: str) -> None:
    name = f"{script.stem_of(result.dataset)}_rules.xlsx"
    offer("Rules in Excel", name, partial(rules_workbook, result), key)


def _by_clusters(result: FitResult) -> SearchResult | None:
    return finished_numbers(ui.current_workspace(), result)
