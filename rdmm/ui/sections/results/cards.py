"""A card for each cluster, with what sets it apart."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import streamlit as st

from rdmm.analysis import FitResult
from rdmm.analysis.figures import ASSAY_UNITS
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.traits import (
    Trait,
    cluster_traits,
    describe_size,
    unfitted_traits,
    without_traits,
)
from rdmm.data.transforms import ASSAY
from rdmm.data.wording import quoted
from rdmm.plots.parts.palette import cluster_colour, cluster_symbol
from rdmm.ui.shell.text import plain

_CARDS_IN_A_ROW, _MAX_CARDS = 3, 24
_SIGNS = {"circle": "●", "square": "■", "diamond": "◆", "cross": "✚", "x": "✕"}
_ARROWS = {1: "arrow_upward", 0: "remove", -1: "arrow_downward"}


def draw_cluster_cards(result: FitResult) -> None:
    if result.n_clusters == 1:
        return
    shown = np.sort(np.argsort(-result.cluster_sizes, kind="stable")[:_MAX_CARDS]).tolist()
    across = 2 if len(shown) == 4 else min(len(shown), _CARDS_IN_A_ROW)
    for place, cluster in enumerate(shown):
        if place % across == 0:
            columns = st.columns(across)
        with columns[place % across].container(border=True, height="stretch", gap="xsmall"):
            draw_card(result, cluster)
    st.caption(how_to_read(result, shown))


def draw_card(result: FitResult, cluster: int) -> None:
    st.markdown(card_text(result, cluster))


def how_to_read(result: FitResult, shown: Sequence[int]) -> str:
    sentences = ["Each figure is the cluster's median or share, against the others', gaps aside."]
    if any(trait.relative_to for cluster in shown for trait in cluster_traits(result, cluster)):
        sentences.append(
            "One marked “off trend” is an estimate instead: the median distance from a trend that "
            "is fitted to the two measurements."
        )
    if result.dataset.sample_weight is not None:
        sentences.append("Rows count by their weights.")
    if result.dataset.preparation.transform == ASSAY:
        sentences.append(ASSAY_UNITS)
    if len(shown) < result.n_clusters:
        sentences.append(f"The {len(shown)} largest clusters are shown.")
    return " ".join(sentences)


def card_text(result: FitResult, cluster: int) -> str:
    size = f":gray[· {describe_size(result, cluster)}]"
    lines = [trait_line(trait) for trait in cluster_traits(result, cluster)]
    lines = lines or [f"It {without_traits(result, cluster)}."]
    if unfitted := unfitted_traits(result, cluster):
        lines += [":small[:gray[In columns that were not fitted]]", *map(trait_line, unfitted)]
    return f"{cluster_badge(result, cluster)} {size}\n\n" + "  \n".join(lines)


def cluster_badge(result: FitResult, cluster: int) -> str:
    name, sign = plain(cluster_labels(result)[cluster]), _SIGNS[cluster_symbol(cluster)]
    return f':color[{sign}]{{foreground="{cluster_colour(cluster)}"}} **{name}**'


def trait_line(trait: Trait) -> str:
    # A dash suits plain numbers only. The joiner keeps a line from breaking after it.
    others = re.sub(r"^([\d.,]+)%? to (?=[\d.,]+%?$)", "\\1–\N{WORD JOINER}", trait.elsewhere)
    against = f"{plain(trait.own)} vs {plain(others)}"
    if "“" not in against:  # Answers in words may need more than a line.
        against = against.replace(" ", "\N{NO-BREAK SPACE}")
    level, variable = trait.level.removeprefix("the ").capitalize(), plain(trait.variable)
    said = f":material/{_ARROWS[trait.direction]}: {level} **{variable}**"
    if trait.answer is not None:
        said = f":material/label: **{variable}**: {trait.level} {plain(quoted(trait.answer))}"
    if trait.above is not None:
        said = f":material/{_ARROWS[1]}: **{variable}** {trait.level} above {plain(trait.above)}"
    if trait.relative_to is not None:
        said += f" for its {plain(trait.relative_to)}"
        against += " off\N{NO-BREAK SPACE}trend"
    if trait.rival is not None:
        said += f" than {plain(trait.rival)}"
    return f"{said} :small[:gray[{against}]]"
