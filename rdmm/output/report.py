"""One self-contained HTML page on a fit. It needs no network."""

from __future__ import annotations

from importlib.metadata import version
from pathlib import Path

import plotly.graph_objects as go
from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from rdmm import analysis, plots
from rdmm.analysis import FitResult, ModelCheck
from rdmm.analysis.clusters.verdict import verdict_on
from rdmm.analysis.limits import AT_ITS_LIMIT
from rdmm.analysis.outliers import flagged
from rdmm.analysis.outliers.cells import as_text, describe_suspects
from rdmm.analysis.outliers.reasons import describe_count, describe_line
from rdmm.analysis.overview import describe_nu
from rdmm.analysis.result import is_scored, once_per_result
from rdmm.analysis.selection import needs
from rdmm.analysis.selection.refitting import is_quick
from rdmm.analysis.wording import format_number, format_odds
from rdmm.data.dataset import describe_columns
from rdmm.errors import InputError
from rdmm.outliers.rules import DEFAULT_RULE, Rule
from rdmm.output.cleaning import decision_table
from rdmm.plots.choice import HOW_TO_READ_CHOICE
from rdmm.plots.parts.palette import cluster_colour
from rdmm.plots.traces import describe_trace

_TEMPLATE = Path(__file__).with_name("report.html")
_LISTED_OUTLIERS = 25
_EXPLAINED_OUTLIERS = 5


def html_report(
    result: FitResult, rule: Rule = DEFAULT_RULE, check: ModelCheck | None = None
) -> str:
    """The clusters, the outliers and how the fit went, with interactive charts.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.
    check : ModelCheck, optional
        From `check_model`. By default it is made now, if the table is small enough for that to
        take only seconds.

    Returns
    -------
    str
        One HTML page of about 5 MB, which needs no network.
    """
    is_flagged = flagged(result, rule)
    outliers = analysis.outlier_table(result, rule, _LISTED_OUTLIERS)
    outliers = outliers[outliers["outlier"]]
    summary = analysis.fit_summary(result, rule)
    figures = {
        "trace": plots.fit_traces(result.model.trace_),
        "scores": plots.score_histogram(result, rule),
    }
    if choice := result.model.cluster_choice_:
        figures["choice"] = plots.cluster_scores(choice, height=220)
    if result.dataset.variables:
        view = analysis.separating_view(result)
        figures |= {
            "map": plots.projection_scatter(result, view, outliers=is_flagged, height=420),
            "profiles": plots.profile_heatmap(result),
            "weights": plots.weight_curve(result, rule),
        }
    if len(suspects := analysis.suspect_table(result)):
        figures["cells"] = plots.suspect_map(result)
    if result.dataset.categories:
        figures["categories"] = plots.category_heatmap(result)
    if "ari" in summary:
        figures["confusion"] = plots.confusion_heatmap(result)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters.update(number=format_number, odds=format_odds, whole="{:,.0f}".format)
    options = result.model.get_params(deep=False)
    return environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        result=result,
        summary=summary,
        verdict=verdict_on(result, rule),
        names=result.cluster_names or range(1, result.n_clusters + 1),
        size=describe_columns(result.dataset),
        nu=describe_nu(result),
        how_to_read={
            "choice": HOW_TO_READ_CHOICE,
            "trace": describe_trace(result.model.trace_),
            "check": needs.HOW_TO_READ_CHECK,
        },
        check=(check := check or _quick_check(result)),
        check_table=check and needs.as_text(check),
        at_its_limit=AT_ITS_LIMIT,
        clusters=[(cluster_colour(k), s) for k, s in enumerate(analysis.describe_clusters(result))],
        pathways=analysis.pathway_table(result, rule).itertuples(),
        count=describe_count(result, rule),
        line=describe_line(result, rule),
        outliers=list(outliers.itertuples()),
        on_suspects=describe_suspects(result),
        suspects=list(as_text(suspects.head(_LISTED_OUTLIERS)).itertuples()),
        decisions=decision_table(result),
        n_listed=_LISTED_OUTLIERS,
        pending=result.corrections != result.dataset.corrections,
        drift=analysis.find_drift(result),
        explanations=[
            analysis.explain_row(result, row, rule) for row in outliers.index[:_EXPLAINED_OUTLIERS]
        ],
        options=options
        | {"init": options["init"] if isinstance(options["init"], str) else "given"},
        charts={name: _embed(figure, name) for name, figure in figures.items()},
        plotly=Markup(get_plotlyjs()),
        version=version("rdmm"),
    )


@once_per_result
def _quick_check(result: FitResult) -> ModelCheck | None:
    if result.model.stopped_ or is_scored(result) or not is_quick(result.dataset, needs.N_FITS):
        return None
    try:
        return analysis.check_model(result)
    except InputError:
        return None


def _embed(figure: go.Figure, name: str) -> Markup:
    # Plotly's JSON spells < and > as escapes, so no text can close the script element.
    config = {"displayModeBar": False, "responsive": True}
    return Markup(figure.to_html(config, include_plotlyjs=False, full_html=False, div_id=name))
