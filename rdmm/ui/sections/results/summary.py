"""What a fit found, in a glance: its headline figures and a card for each cluster."""

from __future__ import annotations

import streamlit as st

from rdmm.analysis import FitResult, fit_summary
from rdmm.analysis.limits import AT_ITS_LIMIT
from rdmm.analysis.outliers.misfit import describe_misfit
from rdmm.analysis.outliers.reasons import describe_line
from rdmm.analysis.overview import describe_nu
from rdmm.analysis.traits import Trait, cluster_traits, without_traits
from rdmm.analysis.wording import format_share
from rdmm.data.wording import counted, quoted
from rdmm.plots.parts.palette import cluster_colour
from rdmm.ui.sections.results.rule import current_rule
from rdmm.ui.shell.text import plain
from rdmm.ui.shell.widgets import figures

_CARDS_IN_A_ROW, _MAX_CARDS = 4, 24
_ARROWS = {1: "arrow_upward", 0: "remove", -1: "arrow_downward"}


def draw_figures(result: FitResult) -> None:
    rule = current_rule()
    summary, (nu, tails) = fit_summary(result, rule), describe_nu(result)
    limit = summary["nu_limit"]
    of_nu = limit or "Near 3, far rows are common. Above 30, tails are nearly Gaussian."
    entries = [
        ("Clusters", str(result.n_clusters), f"The architecture is {result.architecture}."),
        ("Outliers", f"{summary['n_outliers']:,}", describe_line(result, rule)),
        (f"ν: {AT_ITS_LIMIT if limit else tails}", nu, of_nu),
        ("BIC", f"{summary['bic']:,.0f}", "Lower is better, among fits of the same data."),
    ]
    if not result.dataset.variables:
        # ν comes from measurements.
        del entries[2]
    if "ari" in summary:
        meaning = "Adjusted Rand index: 1 is a perfect match with your labels, and 0 is chance."
        entries.append(("Match with labels", f"{summary['ari']:.3f}", meaning))
    figures(*entries)
    if limit:
        st.caption(plain(limit))
    draw_misfit(result)


def draw_misfit(result: FitResult) -> None:
    if misfit := describe_misfit(result):
        st.warning(plain(misfit), icon=":material/warning:")


def draw_cluster_cards(result: FitResult) -> None:
    sizes, shown = result.cluster_sizes, min(result.n_clusters, _MAX_CARDS)
    across = shown if shown <= _CARDS_IN_A_ROW else 3 if shown <= 6 else _CARDS_IN_A_ROW
    for cluster in range(shown):
        if cluster % across == 0:
            columns = st.columns(across)
        with columns[cluster % across].container(border=True, height="stretch", gap="xsmall"):
            share = format_share(sizes[cluster] / max(sizes.sum(), 1))
            st.markdown(
                f':color[●]{{foreground="{cluster_colour(cluster)}"}} **Cluster {cluster + 1}** '
                f":gray[{counted(sizes[cluster], 'row')}, {share}]"
            )
            lines = [trait_line(trait) for trait in cluster_traits(result, cluster)]
            st.markdown("  \n".join(lines) or f"It {without_traits(result, cluster)}.")
    left_out = f" The {shown} largest clusters are shown." if shown < result.n_clusters else ""
    figure = "median or share" if result.dataset.categories else "median"
    st.caption(
        f"What sets each cluster apart: its {figure}, against the other clusters'.{left_out}"
    )


def trait_line(trait: Trait) -> str:
    against = f"{plain(trait.own)} vs {plain(trait.elsewhere)}".replace(" ", "\N{NO-BREAK SPACE}")
    level, variable = trait.level.removeprefix("the ").capitalize(), plain(trait.variable)
    said = f":material/{_ARROWS[trait.direction]}: {level} **{variable}**"
    if trait.answer is not None:
        said = f":material/label: **{variable}**: {trait.level} {plain(quoted(trait.answer))}"
    return f"{said} :small[:gray[{against}]]"
