"""The paper's experiments as text for a terminal, and as one HTML page that opens offline."""

from __future__ import annotations

import os
from collections.abc import Iterator
from html import escape

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from rdmm.archive import replacing
from rdmm.plots.studies import case_scores, simulation_boxes
from rdmm.studies import StudyResults, case_choices, case_grid, simulation_table
from rdmm.studies.experiments import METHODS, SIMULATIONS, TITLES
from rdmm.studies.headlines import about_nu, headlines, how_to_read
from rdmm.studies.tables import HEADINGS, MEASURES

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 0.2rem 0.7rem; text-align: right; border-bottom: 1px solid #ddd }
"""


def studies_text(results: StudyResults) -> str:
    """Every study's tables, then its headline figures beside the paper's."""
    blocks = []
    for study in results.tables:
        blocks += [
            f"{TITLES[study]}: {title}\n{table.to_string(index=False)}"
            for title, table, _ in _sections(results, study)
        ]
        if figures := headlines(results, study):
            blocks.append("\n".join([*map(str, figures), how_to_read(study)]))
        if remark := about_nu(study):
            blocks.append(remark)
    return "\n\n".join([*blocks, f"Made by: {results.plan.command}"])


def write_studies_report(results: StudyResults, path: str | os.PathLike[str]) -> None:
    """The same tables, with box plots of the replications and charts of the real data's grids."""
    parts = [
        "<!doctype html><html lang='en'><meta charset='utf-8'><title>rdmm: studies</title>",
        f"<style>{_STYLE}</style><script>{get_plotlyjs()}</script>",
        "<h1>The paper's experiments</h1>",
        f"<p>Made by <code>{escape(results.plan.command)}</code>. Boxes hold the middle half of "
        "our replications; diamonds are the paper's figures.</p>",
    ]
    for study in results.tables:
        parts.append(f"<h2>{TITLES[study]}</h2>")
        if figures := "".join(f"<li>{escape(str(h))}</li>" for h in headlines(results, study)):
            parts.append(f"<ul>{figures}</ul><p>{escape(how_to_read(study))}</p>")
        if remark := about_nu(study):
            parts.append(f"<p>{escape(remark)}</p>")
        for title, table, charts in _sections(results, study):
            parts += [f"<h3>{escape(title)}</h3>", table.to_html(index=False, border=0)]
            for method, figure in charts:
                figure.update_layout(title=f"Fitted with {METHODS[method]}", margin={"t": 80})
                options = {"include_plotlyjs": False, "config": {"displayModeBar": False}}
                parts.append(figure.to_html(full_html=False, **options))
    with replacing(path) as file:
        file.write("\n".join(parts).encode())


_Charts = Iterator[tuple[str, go.Figure]]


def _sections(results: StudyResults, study: str) -> Iterator[tuple[str, pd.DataFrame, _Charts]]:
    """Each table under its title, with its charts by method, which are drawn only if asked for."""
    methods = results.methods(study)
    if study in SIMULATIONS:
        for measure, name in MEASURES.items():
            boxes = ((m, simulation_boxes(results, study, measure, m)) for m in methods)
            yield f"{name}, mean (sd)", simulation_table(results, study, measure), boxes
        return
    scores = ((method, case_scores(results, study, method)) for method in methods)
    yield "Choosing an architecture", _as_text(case_choices(results, study)), scores
    for method in methods:
        grid = case_grid(results, study, method).drop(columns=["k2", "r1", "r2"])
        yield f"Every architecture, {METHODS[method]}", _as_text(grid), iter(())


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    def spelled(column: pd.Series) -> pd.Series:
        digits = HEADINGS[column.name][1]
        if digits is None:
            return column
        return column.map(lambda value: "" if pd.isna(value) else f"{value:,.{digits}f}")

    return table.apply(spelled).rename(columns=lambda name: HEADINGS[name][0])
