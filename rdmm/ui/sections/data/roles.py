"""The role of each column on the Data page: the visitor's choices, and the widgets for them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from rdmm.data import Dataset, Table
from rdmm.data.assay import suggests_assay
from rdmm.data.roles import Suggestion
from rdmm.data.roles.assignment import totals_without
from rdmm.data.transforms import ASSAY, NO_TRANSFORM
from rdmm.data.wording import named
from rdmm.model.columns.categories import LEVEL_RULE
from rdmm.ui.server.session import current_workspace, get_setting, kept, set_setting
from rdmm.ui.shell.text import TRANSFORM_LABELS, plain
from rdmm.ui.shell.widgets import table_height

MEASUREMENT, CATEGORY, NOT_FITTED = "Measurement", "Category", "Not fitted"
# Each role is kept under a setting: the name of one column, or a list of names.
_SIDES = {"Identifier": "identifier", "Known labels": "labels"}
_LISTS = {MEASUREMENT: "include", CATEGORY: "categories", NOT_FITTED: "ignore"}
_MOST_LISTED = 500


class Roles:
    """The choices on one table.

    Parameters
    ----------
    labels : the column of known groups that an example comes with
    prefix, scope : start the keys of the settings. Those that name columns also carry the scope.
    """

    def __init__(
        self, table: Table, suggestion: Suggestion, labels: str | None, prefix: str, scope: str
    ) -> None:
        self._table, self._suggestion, self._own_labels = table, suggestion, labels
        self._prefix, self._scope = prefix, scope
        usual: dict[str, Any] = {
            "identifier": suggestion.identifier,
            "labels": labels or suggestion.labels,
            "transform": NO_TRANSFORM,
            **{name: [] for name in _LISTS.values()},
        }
        chosen = self._chosen = {
            name: get_setting(self._key(name), value) for name, value in usual.items()
        }
        sides = {chosen["identifier"], chosen["labels"], suggestion.pathway_labels}
        spoken_for = {*sides, *chosen["ignore"], *chosen["include"]}
        self._on_offer = [name for name in suggestion.categories if name not in spoken_for]
        # A column that was made a category and later given another role has the later one.
        chosen["categories"] = [name for name in chosen["categories"] if name not in spoken_for]
        n_measurements = len(set(suggestion.variables) - {*sides, *suggestion.categories})
        is_due = len(self._on_offer) >= n_measurements or n_measurements < 2
        chosen["switch"] = get_setting(self._key("switch"), bool(self._on_offer) and is_due)

    @property
    def categories(self) -> list[str]:
        offered = self._on_offer if self._chosen["switch"] else []
        return list(dict.fromkeys([*offered, *self._chosen["categories"]]))

    def arguments(self) -> tuple[Suggestion, dict[str, Any]]:
        """What `prepare` is given."""
        roles = {name: value for name, value in self._chosen.items() if name != "switch"}
        # A suggested role that the visitor has cleared must not be suggested again.
        cleared: dict[str, Any] = {name: None for name in _SIDES.values() if roles[name] is None}
        suggestion = replace(self._suggestion, **cleared)
        for name in _SIDES.values():
            if roles[name] == getattr(suggestion, name) and roles[name] != self._own_labels:
                roles[name] = None
        return suggestion, roles | {"categories": self.categories}

    def draw_switch(self) -> None:
        if not self._on_offer:
            return
        current_workspace().settings.setdefault(self._key("switch"), self._chosen["switch"])
        with st.container(horizontal=True, vertical_alignment="center"):
            st.toggle(
                "Fit categories too",
                help="Words, yes/no answers and codes then help to find the clusters. One that "
                f"does not differ between clusters gets no say. {LEVEL_RULE}",
                **kept(self._key("switch")),
            )
            st.caption(plain(named(self._on_offer)), width="stretch")

    def offer_assay(self, dataset: Dataset) -> None:
        if suggests_assay(dataset.values.shape, dataset.preparation.transform):
            st.button(
                "Variables share one unit: use the assay transform",
                icon=":material/genetics:",
                on_click=self.set_transform,
                args=(ASSAY,),
            )

    def set_transform(self, name: str) -> None:
        self._set("transform", name)

    def draw(self) -> None:
        for name in (*_SIDES.values(), "transform", "ignore", "include"):
            current_workspace().settings.setdefault(self._key(name), self._chosen[name])
        left, right = st.columns([3, 2], gap="medium")
        with left:
            self._draw_table()
        with right:
            self._draw_choices()

    def _draw_choices(self) -> None:
        columns = list(self._table.frame.columns)
        st.segmented_control(
            "Transform",
            TRANSFORM_LABELS,
            format_func=TRANSFORM_LABELS.__getitem__,
            required=True,
            help="Logarithms suit positive values that span several orders of magnitude. Assay is "
            "for variables in one unit, such as genes: it puts the rows on a common footing.",
            **kept(self._key("transform")),
        )
        meanings = ("Names the rows.", "They score the fit afterwards, and never steer it.")
        for place, (label, name), meaning in zip(
            st.columns(2), _SIDES.items(), meanings, strict=True
        ):
            place.selectbox(
                label, columns, None, help=meaning, placeholder="None", **kept(self._key(name))
            )
        st.multiselect("Leave out", columns, placeholder="No column", **kept(self._key("ignore")))
        measured = set(self._suggestion.variables) - set(self._suggestion.categories)
        st.multiselect(
            "Fit after all",
            [name for name in columns if name not in measured],
            placeholder="No other column",
            help="As measurements, although they look like codes or groups.",
            **kept(self._key("include")),
        )

    def _draw_table(self) -> None:
        frame, kinds = self._table.frame, self._suggestion.kinds
        # Of a very wide table, the columns that are not plain measurements matter most.
        shown = set(sorted(kinds, key=lambda name: kinds[name].is_fitted)[:_MOST_LISTED])
        names = [name for name in kinds if name in shown]
        roles = self._roles_of(names)
        lines = pd.DataFrame(
            {
                "Column": names,
                "Role": roles,
                "Looks like": [self._looks_like(name) for name in names],
                "Different values": frame[names].nunique().to_numpy(),
            }
        )
        # Edits are kept as settings, so a new widget for each state starts without any of its own.
        key = f"{self._key('table')}.{hash(tuple(roles))}"

        def take_edits() -> None:
            for line, cells in st.session_state[key]["edited_rows"].items():
                self.assign(names[int(line)], cells["Role"])

        options = [*_LISTS, *_SIDES]
        with st.container(key="data.roles"):
            st.data_editor(
                lines,
                key=key,
                on_change=take_edits,
                hide_index=True,
                height=table_height(len(lines)),
                disabled=["Column", "Looks like", "Different values"],
                column_config={
                    "Role": st.column_config.SelectboxColumn(options=options, required=True)
                },
            )
        more = f" {len(names)} of {len(kinds):,} are listed." if len(names) < len(kinds) else ""
        st.caption(f"Double-click a role to change it.{more}")

    def assign(self, column: str, role: str) -> None:
        """Give a column this role and no other."""
        for label, name in _SIDES.items():
            if label == role or self._chosen[name] == column:
                self._set(name, column if label == role else None)
        suggestion = self._suggestion
        is_measured = suggestion.kinds[column].is_fitted and column not in suggestion.categories
        for label, name in _LISTS.items():
            others = [other for other in self._chosen[name] if other != column]
            is_listed = label == role and not (role == MEASUREMENT and is_measured)
            self._set(name, [*others, column] if is_listed else others)

    def add_to(self, setting: str, columns: Iterable[str]) -> None:
        """As the keyword of `prepare` with this name would."""
        role = next(label for label, name in _LISTS.items() if name == setting)
        for column in columns:
            self.assign(column, role)

    def _looks_like(self, name: str) -> str:
        is_category = name in self._suggestion.categories
        return (
            "A category" if is_category else self._suggestion.kinds[name].description.capitalize()
        )

    def _roles_of(self, names: list[str]) -> list[str]:
        chosen, kinds = self._chosen, self._suggestion.kinds
        needed = totals_without(self._suggestion, {*chosen["ignore"], chosen["labels"]})
        given = dict.fromkeys([*chosen["include"], *needed], MEASUREMENT)
        given |= dict.fromkeys(self.categories, CATEGORY)
        given |= dict.fromkeys(chosen["ignore"], NOT_FITTED)
        given |= {chosen[name]: label for label, name in _SIDES.items()}
        return [given.get(n, MEASUREMENT if kinds[n].is_fitted else NOT_FITTED) for n in names]

    def _key(self, name: str) -> str:
        return f"{self._prefix}.{'' if name == 'transform' else self._scope}.{name}"

    def _set(self, name: str, value: Any) -> None:
        self._chosen[name] = value
        set_setting(self._key(name), value)
