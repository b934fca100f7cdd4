"""The Members page's choice of a cluster, its examples, and the list of its rows."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult
from rdmm.analysis.clusters import members
from rdmm.analysis.clusters.overlap import SURE
from rdmm.analysis.grouping import cluster_labels
from rdmm.analysis.lookup import find_rows
from rdmm.analysis.wording import format_share
from rdmm.data.dataset import title_of
from rdmm.data.wording import counted
from rdmm.model.parameters import Array
from rdmm.output import row_table
from rdmm.output.spreadsheets import to_csv
from rdmm.ui.sections.results.row import WORTH_A_MENTION, ask_for_search, row_title, table_of_rows

_EXAMPLES, _LISTED, _COLUMNS = 3, 5000, 30
_MOST_BUTTONS = 6


def ask_for_cluster(result: FitResult) -> int:
    labels = cluster_labels(result)
    # The names are part of the key, because a widget knows its options by how they read.
    key, options = f"members.cluster.{hash(labels)}", range(result.n_clusters)
    settings = ui.current_workspace().settings
    first = min(settings.get("members.cluster", 0), result.n_clusters - 1)
    common: dict[str, Any] = {"label_visibility": "collapsed", "key": key}
    if len(labels) > _MOST_BUTTONS:
        cluster = st.selectbox("Cluster", options, first, labels.__getitem__, width=260, **common)
    else:
        cluster = st.segmented_control(
            "Cluster",
            options,
            default=first,
            format_func=lambda k: ui.plain(labels[k]),
            required=True,
            **common,
        )
    settings["members.cluster"] = cluster
    return int(cluster)


def draw_typical(result: FitResult, cluster: int) -> None:
    rows = members.typical_first(result, cluster)[:_EXAMPLES]
    lines = [ui.plain(row_title(result, row)) for row in rows]
    st.markdown("**Most typical** :gray[· near its centre]\n\n" + "  \n".join(lines))


def draw_doubtful(result: FitResult, cluster: int) -> None:
    rows, labels = members.doubtful_first(result, cluster), cluster_labels(result)
    n_unsure = int(np.sum(result.probabilities[rows] < SURE))
    lines = [
        f"{ui.plain(row_title(result, row))} :small[:gray[· {format_share(max(chance, 1e-9))} for "
        f"{ui.plain(labels[other])}]]"
        for row, other, chance in zip(
            rows, *members.runners_up(result, rows[:_EXAMPLES]), strict=False
        )
    ]
    count = f"{n_unsure:,} under {SURE:.0%} sure" if n_unsure else f"none under {SURE:.0%} sure"
    st.markdown(f"**Most doubtful** :gray[· {count}]\n\n" + "  \n".join(lines))


def draw_list(result: FitResult, cluster: int) -> int | None:
    """A search looks in every cluster. Returns the row to explain, if any is listed."""
    with st.container(horizontal=True, vertical_alignment="center"):
        text = ask_for_search(result, "members.find", "Find any row")
        if is_search := bool(text.strip()):
            rows = find_rows(result, text)
            rows = rows[result.assigned[rows]]
        else:
            rows = members.typical_first(result, cluster)
        _offer_rows(result, rows, "found_rows" if is_search else f"cluster_{cluster + 1}")
    remark = ""
    if not len(rows):
        st.caption("No row of any cluster has that name." if is_search else "It has no rows.")
        return None
    if len(rows) > _LISTED:
        remark = f" {_LISTED:,} of {counted(len(rows), 'row')} are listed"
        remark += "." if is_search else ": the most typical and doubtful."
        remark += " The download has all."
        doubtful = members.doubtful_first(result, cluster)[: 0 if is_search else _LISTED // 2]
        is_kept = np.isin(rows, doubtful)
        rows = rows[is_kept | (np.cumsum(~is_kept) <= _LISTED - len(doubtful))]
    row = _draw_table(result, rows, text)
    order = "" if is_search else "The most typical first. "
    st.caption(f"{order}Click a heading to sort, or a row to see it.{remark}")
    return row


def _offer_rows(result: FitResult, rows: Array, name: str) -> None:
    st.download_button(
        "Download",
        lambda: to_csv(row_table(result, rows=rows)),
        f"{name}.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
        disabled=not len(rows),
    )
    st.button(
        "Select all",
        icon=":material/select_all:",
        on_click=ui.current_workspace().select,
        args=(result.dataset, rows),
        disabled=not len(rows),
    )


def _draw_table(result: FitResult, rows: Array, search: str) -> int:
    labels = np.array(cluster_labels(result), dtype=object)
    others, chances = members.runners_up(result, rows)
    columns: dict[str, Any] = {"row": result.dataset.row_ids[rows]}
    if search.strip() and result.n_clusters > 1:
        columns["cluster"] = labels[result.clusters[rows]]
    if result.n_clusters > 1:
        columns["sure"] = np.minimum(100 * result.probabilities[rows], 99.9)
        columns["otherwise"] = np.where(chances >= WORTH_A_MENTION, labels[others], "")
    columns["outlier"] = result.outliers[rows]
    # The user's columns go under numbers, since they may have any name, even one of the above.
    names = dict(enumerate(members.telling_columns(result, _COLUMNS)))
    own = result.dataset.table[list(names.values())].iloc[rows]
    columns |= {str(place): own[name].array for place, name in names.items()}
    config = {
        "row": st.column_config.Column("Row", pinned=True),
        "cluster": "Cluster",
        "sure": st.column_config.NumberColumn("Sure", format="%.1f%%"),
        "otherwise": "Or else",
        "outlier": st.column_config.CheckboxColumn("Outlier"),
        **{str(place): title_of(result.dataset, name) for place, name in names.items()},
    }
    table = pd.DataFrame(columns, index=rows)
    return table_of_rows(result, table, "members.table", search, config)
