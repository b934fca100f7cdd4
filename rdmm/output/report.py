"""One self-contained HTML page on a fit. It needs no network, and prints on A4 or Letter."""

from __future__ import annotations

from importlib.metadata import version
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from rdmm import analysis, plots
from rdmm.analysis import FitResult, ModelCheck, SearchResult
from rdmm.analysis.clusters.centres import centres_or_medians
from rdmm.analysis.clusters.variables import suggested_pair
from rdmm.analysis.clusters.verdict import verdict_on
from rdmm.analysis.grouping import cluster_labels, group_shares
from rdmm.analysis.intervals import standard_errors
from rdmm.analysis.limits import AT_ITS_LIMIT
from rdmm.analysis.outliers.cells import as_text, describe_suspects
from rdmm.analysis.outliers.reasons import describe_count, describe_line
from rdmm.analysis.overview import describe_each_nu, describe_nu
from rdmm.analysis.result import is_scored, once_per_result, rule_in_force
from rdmm.analysis.selection import criteria, needs
from rdmm.analysis.selection.refitting import is_quick
from rdmm.analysis.totals import amounts, describe_totals, usual_sum
from rdmm.analysis.traits import cluster_traits, without_traits
from rdmm.analysis.wording import format_number, format_share
from rdmm.data.dataset import describe_columns, titler
from rdmm.data.wording import listed
from rdmm.errors import InputError
from rdmm.outliers.rules import DEFAULT_RULE, Rule
from rdmm.output import printed
from rdmm.output.cleaning import decision_table
from rdmm.output.script import stem_of
from rdmm.plots import saving
from rdmm.plots.choice import HOW_TO_READ_CHOICE
from rdmm.plots.estimates import scales_of
from rdmm.plots.parts.grids import largest
from rdmm.plots.parts.owners import each_nu
from rdmm.plots.parts.palette import cluster_colour
from rdmm.plots.traces import describe_trace, labelled_traces
from rdmm.plots.variables import variable_scatter

_TEMPLATES = Path(__file__).with_name("templates")
_LISTED, _EXPLAINED_OUTLIERS = 25, 5
_PROFILE_LINES, _OTHER_COLUMNS = 60, 12
# In pixels: what both A4 and Letter leave between the margins.
_WIDTH, _MOST_HEIGHT = 680, 840
# The first page has room for this many clusters, and for this many traits among them.
_SUMMARY_CLUSTERS, _SUMMARY_TRAITS = 9, 12
# The last follows from the roles of the columns.
_NO_SETTINGS = ("n_jobs", "verbose", "categorical_features")
# Two of more variables than this show less than a map of them all.
_FEW_VARIABLES = 8


def html_report(
    result: FitResult,
    rule: Rule = DEFAULT_RULE,
    check: ModelCheck | None = None,
    by_clusters: SearchResult | None = None,
) -> str:
    """A one-page summary, then profiles, other columns, rules, evidence, methods and an appendix.

    Parameters
    ----------
    result : FitResult
        A fit with its rows.
    rule : ScoreRule or OutlierRule, optional
        Which rows count as outliers.
    check : ModelCheck, optional
        From `check_model`. By default it is made now, if the table is small enough for that to
        take only seconds.
    by_clusters : SearchResult, optional
        From `compare_cluster_numbers`, for a table with a line for each number of clusters.

    Returns
    -------
    str
        One HTML page of about 5 MB, which needs no network.
    """
    result = result.with_rule(rule_in_force(result, rule))
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters.update(
        number=format_number,
        share=format_share,
        whole="{:,.0f}".format,
        worded=titler(result.dataset),
    )
    stem = stem_of(result.dataset)
    return environment.get_template("report.html").render(
        result=result,
        summary=analysis.fit_summary(result),
        names=cluster_labels(result),
        has_several=result.n_clusters > 1,
        **_summary(result),
        **_findings(result),
        **_evidence(result, check or _quick_check(result), by_clusters),
        **_appendix(result),
        charts={name: _embed(figure, stem, name) for name, figure in _figures(result).items()},
        scripts=Markup(get_plotlyjs() + "\n" + saving.SCRIPT),
        version=version("rdmm"),
    )


def _summary(result: FitResult) -> dict[str, Any]:
    shown = largest(result.cluster_sizes, _SUMMARY_CLUSTERS)
    n_traits = min(3, _SUMMARY_TRAITS // max(len(shown), 1))

    def character(cluster: int) -> str:
        phrases = [trait.phrase for trait in cluster_traits(result, cluster)[:n_traits]]
        text = listed(phrases) or without_traits(result, cluster)
        return text[0].upper() + text[1:]

    shares = group_shares(result)
    return {
        "verdict": verdict_on(result),
        "size": describe_columns(result.dataset),
        "drift": analysis.find_drift(result),
        "clusters": [(k, cluster_colour(k), shares[k], character(k)) for k in shown.tolist()],
        "count": describe_count(result, result.rule),
    }


def _findings(result: FitResult) -> dict[str, Any]:
    rules, columns, summed = analysis.assignment_rules(result), amounts(result), usual_sum(result)
    return {
        "colours": [cluster_colour(k) for k in range(result.n_clusters)],
        "sentences": analysis.describe_clusters(result),
        "profiles": printed.profiles(result, standard_errors(result)),
        "most_lines": _PROFILE_LINES,
        "on_centres": centres_or_medians(result),
        "on_intervals": printed.on_intervals(result),
        "others": analysis.compare_other_columns(result),
        "other_table": printed.others(result, _OTHER_COLUMNS),
        "most_others": _OTHER_COLUMNS,
        "on_others": printed.how_to_read_others(result),
        "totals": printed.totals(result, columns[:_OTHER_COLUMNS], _is_whole_sum(columns, summed)),
        "on_totals": " ".join(describe_totals(result, summed)) if summed else "",
        "rules": rules,
        "rule_table": printed.rules(rules),
        "methods": analysis.methods_paragraph(result).split("\n"),
    }


def _is_whole_sum(columns: list[str], summed: list[str]) -> bool:
    return columns == summed and len(columns) <= _OTHER_COLUMNS


def _evidence(
    result: FitResult, check: ModelCheck | None, by_clusters: SearchResult | None
) -> dict[str, Any]:
    nu, tails = describe_nu(result)
    return {
        "nu": nu,
        "tails": AT_ITS_LIMIT if tails.startswith(AT_ITS_LIMIT) else tails,
        "each_nu": describe_each_nu(result),
        "on_choice": HOW_TO_READ_CHOICE,
        "by_clusters": by_clusters and criteria.as_text(by_clusters.by_clusters()),
        "against_auto": by_clusters and by_clusters.against_auto("bic"),
        "on_criteria": criteria.HOW_TO_READ_CRITERIA,
        "classification": printed.classification(result),
        "on_classification": printed.HOW_TO_READ_CLASSIFICATION,
        "check": check,
        "check_table": check and needs.as_text(check),
        "on_check": needs.HOW_TO_READ_CHECK,
    }


def _appendix(result: FitResult) -> dict[str, Any]:
    outliers = analysis.outlier_table(result, limit=_LISTED)
    outliers = outliers[outliers["outlier"]]
    explained = outliers.index[:_EXPLAINED_OUTLIERS]
    return {
        "line": describe_line(result, result.rule),
        "outliers": list(outliers.itertuples()),
        "explanations": [analysis.explain_row(result, row) for row in explained],
        "on_suspects": describe_suspects(result),
        "suspects": list(as_text(analysis.suspect_table(result).head(_LISTED)).itertuples()),
        "decisions": decision_table(result),
        "n_listed": _LISTED,
        "pending": result.corrections != result.dataset.corrections,
        "pathways": analysis.pathway_table(result).itertuples(),
        "on_trace": describe_trace(result.model.trace_),
        "settings": _settings(result),
    }


def _settings(result: FitResult) -> dict[str, object]:
    """Those that are not the defaults, and that bear on the result."""
    own, usual = (model.get_params(deep=False) for model in (result.model, type(result.model)()))
    own["init"] = own["init"] if isinstance(own["init"], str) else "given"
    return {
        name: value
        for name, value in own.items()
        if repr(value) != repr(usual[name]) and name not in _NO_SETTINGS
    }


def _figures(result: FitResult) -> dict[str, go.Figure]:
    """By the names under which they are saved."""
    dataset, scales = result.dataset, scales_of(result)
    height = 340 if result.n_clusters < 6 else 290
    figures = {
        "trace": labelled_traces(result.model.trace_, 280, each_nu(result)),
        "outlier_scores": plots.score_histogram(result),
    }
    if not dataset.variables:
        figures["clusters"] = plots.category_heatmap(result, limit=8)
    elif dataset.n_features <= _FEW_VARIABLES:
        figures["clusters"] = variable_scatter(result, suggested_pair(result), height=height)
    else:
        view, flags = analysis.separating_view(result), result.outliers
        figures["clusters"] = plots.projection_scatter(result, view, outliers=flags, height=height)
    if dataset.variables:
        figures["profiles"] = plots.profile_plot(result, scales[0], limit=25)
    if dataset.categories:
        figures["answers"] = plots.profile_plot(result, "answers", limit=20)
    if choice := result.model.cluster_choice_:
        figures["number_of_clusters"] = plots.cluster_scores(choice, height=200)
    if len(analysis.suspect_table(result)):
        figures["suspect_cells"] = plots.suspect_map(result)
    if analysis.label_agreement(result) and result.n_clusters > 1:
        figures["clusters_against_labels"] = plots.confusion_heatmap(result)
    return figures


@once_per_result
def _quick_check(result: FitResult) -> ModelCheck | None:
    if result.model.stopped_ or is_scored(result) or not is_quick(result.dataset, needs.N_FITS):
        return None
    try:
        return analysis.check_model(result)
    except InputError:
        return None


def _embed(figure: go.Figure, stem: str, name: str) -> Markup:
    # WebGL prints as pixels, if at all. A fixed width prints as it looks.
    traces = [
        go.Scatter(trace.to_plotly_json() | {"type": "scatter"}, skip_invalid=True)
        if trace.type == "scattergl"
        else trace
        for trace in figure.data
    ]
    size = {"width": _WIDTH, "height": min(figure.layout.height, _MOST_HEIGHT)}
    figure = go.Figure(traces, figure.layout).update_layout(size, dragmode=False)
    config = {"modeBarButtons": [["toImage"]], "displaylogo": False, **saving.saved_as(stem, name)}
    # Plotly's JSON spells < and > as escapes, so no text can close the script element.
    return Markup(figure.to_html(config, include_plotlyjs=False, full_html=False, div_id=name))
