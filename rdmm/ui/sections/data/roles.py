"""The Data page's controls for the role of each column, and for the transform."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from rdmm.data import Dataset, Table
from rdmm.data.assay import suggests_assay
from rdmm.data.decisions import COLUMN_TRANSFORM, ROLE, Choices, relisting
from rdmm.data.roles import Suggestion
from rdmm.data.roles.chosen import ALL_CATEGORIES, SIDES, ChosenRoles
from rdmm.data.transforms import ASSAY, AUTO, LOG, NO_TRANSFORM, ROOT
from rdmm.data.wording import named
from rdmm.model.columns.categories import LEVEL_RULE
from rdmm.ui.sections.data.deciding import Decider
from rdmm.ui.sections.data.notes import transforming
from rdmm.ui.server.session import Showing, showing
from rdmm.ui.shell.text import TRANSFORM_LABELS, plain
from rdmm.ui.shell.widgets import table_height

_LABELS = {
    "include": "Measurement",
    "categories": "Category",
    "ignore": "Not fitted",
    "identifier": "Identifier",
    "labels": "Known labels",
    "weights": "Row weights",
}
_ROLES = {label: role for role, label in _LABELS.items()}
_SCALE_LABELS = {NO_TRANSFORM: "As it is", ROOT: "Square root", LOG: "Logarithm"}
_SCALES = {label: name for name, label in _SCALE_LABELS.items()}
_MOST_LISTED = 500


def draw_switch(decider: Decider, roles: ChosenRoles) -> None:
    if not (
        optional := [name for name in roles.on_offer if name not in roles.suggestion.variables]
    ):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.toggle(
            "Fit categories too",
            help="Words, yes/no answers and codes then help to find the clusters. One that "
            f"does not differ between clusters gets no say. {LEVEL_RULE}",
            **decider.control(ALL_CATEGORIES, roles.takes_the_offer),
        )
        st.caption(plain(named(optional)), width="stretch")


def offer_assay(decider: Decider, dataset: Dataset) -> None:
    if suggests_assay(dataset.values.shape, dataset.preparation.transform):
        st.button(
            "Variables share one unit: use the assay transform",
            icon=":material/genetics:",
            on_click=decider.apply,
            args=(transforming(ASSAY),),
        )


def draw_roles(decider: Decider, roles: ChosenRoles, table: Table, dataset: Dataset | None) -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        _draw_table(decider, roles, table, _scales_of(dataset))
    with right:
        _draw_choices(decider, roles)


def _choose(decider: Decider, roles: ChosenRoles, make: Callable[[ChosenRoles], Choices]) -> None:
    """From the roles as they are now, which another tab may have changed since they were drawn."""
    decider.choose(make(replace(roles, decisions=decider.decisions)))


def _draw_choices(decider: Decider, roles: ChosenRoles) -> None:
    def side(role: str) -> Showing:
        def give(column: str | None) -> None:
            _choose(decider, roles, lambda now: now.giving(role, column))

        return showing(decider.key(role), roles.side(role), give)

    def listed(role: str) -> Showing:
        def give(columns: list[str]) -> None:
            decider.choose(relisting(ROLE, role, roles.listed(role), columns))

        return showing(decider.key(role), roles.listed(role), give)

    columns = list(roles.suggestion.kinds)
    st.segmented_control(
        "Transform",
        TRANSFORM_LABELS,
        format_func=TRANSFORM_LABELS.__getitem__,
        required=True,
        help="Auto takes the logarithm or the root of each column that is skewed within clusters. "
        "Assay is for variables in one unit, such as genes: it puts the rows on a common footing.",
        **decider.control("transform", AUTO),
    )
    meanings = (
        "Names the rows.",
        "They score the fit afterwards, and never steer it.",
        "How much each row counts: a survey's weights, or how often the row occurs.",
    )
    for place, role, meaning in zip([*st.columns(2), st.container()], SIDES, meanings, strict=True):
        place.selectbox(
            _LABELS[role], columns, None, help=meaning, placeholder="None", **side(role)
        )
    st.multiselect("Leave out", columns, placeholder="No column", **listed("ignore"))
    plain_ones = roles.measured.difference(roles.listed("include"))
    st.multiselect(
        "Fit after all",
        [name for name in columns if name not in plain_ones],
        placeholder="No other column",
        help="As measurements, although they look like codes or groups.",
        **listed("include"),
    )


def _scales_of(dataset: Dataset | None) -> dict[str, str]:
    """The scale of each measurement, unless one transform applies to them all."""
    if dataset is None or dataset.preparation.transform not in (AUTO, NO_TRANSFORM):
        return {}
    own = {name: kind for name, kind, _ in dataset.preparation.column_transforms}
    return {name: _SCALE_LABELS[own.get(name, NO_TRANSFORM)] for name in dataset.variables}


def _draw_table(decider: Decider, roles: ChosenRoles, table: Table, scales: dict[str, str]) -> None:
    kinds = roles.suggestion.kinds
    # Of a very wide table, the columns that are not plain measurements matter most.
    shown = set(sorted(kinds, key=lambda name: kinds[name].is_fitted)[:_MOST_LISTED])
    names = [name for name in kinds if name in shown]
    labels = [_LABELS[role] for role in roles.roles_of(names)]
    lines = pd.DataFrame(
        {
            "Column": names,
            **({"Question": [table.questions.get(n) for n in names]} if table.questions else {}),
            "Role": labels,
            **({"Scale": [scales.get(name) for name in names]} if scales else {}),
            "Looks like": [_looks_like(roles.suggestion, name) for name in names],
            "Different values": table.frame[names].nunique().to_numpy(),
        }
    )
    # Edits become decisions, so a new widget for each state starts without any of its own.
    key = decider.key(f"table.{hash((*names, *labels, *scales.values()))}")

    def take_edit(line: int, cells: dict[str, Any]) -> None:
        if "Role" in cells:
            _choose(decider, roles, lambda now: now.giving(_ROLES[cells["Role"]], names[line]))
        if "Scale" in cells and names[line] in scales:
            decider.choose({(COLUMN_TRANSFORM, names[line]): _SCALES.get(cells["Scale"])})
        elif "Scale" in cells:
            st.toast("Only a measurement has a scale. Change the column's role first.")

    def take_edits() -> None:
        for line, cells in st.session_state[key]["edited_rows"].items():
            take_edit(int(line), cells)

    with st.container(key="data.roles"):
        st.data_editor(
            lines,
            key=key,
            on_change=take_edits,
            hide_index=True,
            height=table_height(len(lines)),
            disabled=["Column", "Question", "Looks like", "Different values"],
            placeholder="",
            column_config={
                "Question": st.column_config.TextColumn(width=170),
                "Role": st.column_config.SelectboxColumn(options=_ROLES, required=True),
                "Scale": st.column_config.SelectboxColumn(
                    options=_SCALES, help="What the fit sees. Empty a cell to undo your choice."
                ),
            },
        )
    more = f" {len(names)} of {len(kinds):,} are listed." if len(names) < len(kinds) else ""
    st.caption(f"Double-click a role{' or a scale' * bool(scales)} to change it.{more}")


def _looks_like(suggestion: Suggestion, name: str) -> str:
    is_category = name in suggestion.categories
    return "A category" if is_category else suggestion.kinds[name].description.capitalize()
