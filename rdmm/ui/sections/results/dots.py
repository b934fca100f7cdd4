"""What every scatter of rows offers: finding a row by its name, and labelling the dots."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult
from rdmm.analysis.lookup import find_rows
from rdmm.data.dataset import title_of
from rdmm.data.table import as_text
from rdmm.data.wording import counted
from rdmm.model.parameters import Array
from rdmm.plots.parts.labels import add_labels, mark_found
from rdmm.plots.parts.lasso import cloud_of
from rdmm.ui.sections.results.row import row_title, show_clicked_row, show_row
from rdmm.ui.shell.browser import is_narrow

_OFFERED, _COLUMNS_OFFERED = 6, 200


@dataclass(frozen=True, eq=False)
class Marks:
    """The rows that were searched for, and each row's label if the dots are to have any."""

    result: FitResult
    found: Array
    texts: Array | None

    def add_to(self, figure: go.Figure) -> None:
        places = cloud_of(figure).places
        mark_found(figure, places, self.found, self.result.dataset.row_ids)
        if self.texts is not None:
            first = np.flatnonzero(self.result.outliers)
            add_labels(figure, places, self.texts, first, across=4 if is_narrow() else 12)


def ask_for_marks(result: FitResult, bar: st.delta_generator.DeltaGenerator) -> Marks:
    """Two controls in ``bar``, and below it a button for each row that was found."""
    dataset = result.dataset
    identifier, fitted = dataset.preparation.identifier, set(dataset.variables)
    columns = sorted(dataset.table.columns, key=lambda name: (name != identifier, name in fitted))
    options = {"": "Row number"} if identifier is None else {}
    options |= {name: title_of(dataset, name) for name in columns[:_COLUMNS_OFFERED]}
    column = bar.selectbox(
        "Label dots by",
        list(options),
        None,
        options.__getitem__,
        placeholder="Nothing",
        width=170,
        **ui.kept(ui.key_for(dataset, "dots.label")),
    )
    text = bar.text_input(
        "Find a row",
        placeholder="Its name" if identifier else "Its number",
        icon=":material/search:",
        width=170,
        **ui.kept(ui.key_for(dataset, "dots.find")),
    )
    found, opened = find_rows(result, text), None
    with st.container(horizontal=True, vertical_alignment="center"):
        if text.strip():
            st.markdown(f"{counted(len(found), 'row')} found", width="content")
        for row in found[:_OFFERED]:
            if st.button(ui.plain(row_title(result, row)), key=f"dots.open.{row}"):
                opened = int(row)
    if opened is None:
        show_clicked_row(result)
    else:
        show_row([result], opened)
    if column is None:
        return Marks(result, found, None)
    return Marks(result, found, as_text(dataset.table[column]) if column else dataset.row_ids)
