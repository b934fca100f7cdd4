"""The four things that can be decided, for some cells or some rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import streamlit as st

from rdmm import ui
from rdmm.analysis import FitResult, explain_row, outlier_table
from rdmm.analysis.outliers.cells import Cell, open_suspects, suggested_values, swapped_values
from rdmm.data import Correction
from rdmm.data.corrections import ACTIONS, CORRECT, GAP, LEAVE_OUT, RIGHT, Action
from rdmm.data.mending import answers_of, cell_texts
from rdmm.data.wording import counted, spelled
from rdmm.errors import InputError
from rdmm.model.parameters import Array
from rdmm.ui.sections.mending.log import Place, decide, withdraw
from rdmm.ui.sections.results.row import row_title

# Beyond these, only the likely slips are offered.
_MOST_TYPED = 12


def draw_row_actions(result: FitResult, row: int, selected: Array) -> None:
    """For the row on show, or for all the selected ones."""
    dataset, rows = result.dataset, [row]
    swapped: dict[Cell, float] = {}
    with st.container(border=True, key="outliers.row_actions"):
        with st.container(horizontal=True, vertical_alignment="center"):
            heading = st.container(width="stretch")
            every = f"All {len(selected):,} selected rows"
            if len(selected) > 1 and st.toggle(every, key=f"mend.every.{hash(selected.tobytes())}"):
                rows = selected.tolist()
        mask = open_suspects(result)[rows]
        cells = [(rows[i], dataset.variables[j]) for i, j in zip(*np.nonzero(mask), strict=True)]
        if len(rows) > 1:
            heading.markdown(
                f"**Decide on {len(rows):,} rows**, with {counted(len(cells), 'suspect cell')}"
            )
        else:
            heading.markdown(f"**Decide on {ui.plain(row_title(result, row))}**")
            swap = explain_row(result, row).swap
            chosen = st.multiselect(
                "Cells to correct, or to treat as gaps",
                [*dataset.variables, *dataset.categories],
                [name for _, name in cells]
                or list(swap)
                or list(outlier_table(result, among=np.array(rows))["variable"]),
                key=ui.key_for(dataset, f"mend.columns.{row}"),
            )
            cells = [(row, name) for name in chosen]
            swapped = swapped_values(result, row, swap) if set(swap) <= set(chosen) else {}
        draw_actions(result, [(own, None) for own in rows], cells, "row", swapped)
        if len(rows) == 1:
            _draw_decided(result, row)


def draw_actions(
    result: FitResult,
    subjects: Sequence[Place],
    cells: list[Cell],
    key: str,
    swapped: Mapping[Cell, float] | None = None,
) -> None:
    """The ``subjects`` can be confirmed and their rows left out. The ``cells`` can be changed."""
    # The keys name the subjects, so that a second click cannot reach the next ones.
    key = ui.key_for(result.dataset, f"mend.{key}.{hash((*subjects, *cells))}")
    rows = [(row, None) for row in dict.fromkeys(row for row, _ in subjects)]

    def offer(label: str, icon: str, action: Action, places: Sequence[Place]) -> None:
        st.button(
            label,
            icon=icon,
            key=f"{key}.{action}",
            disabled=not places,
            on_click=_record,
            args=(result, action, dict.fromkeys(places), key),
        )

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        offer("It is right", ":material/check:", RIGHT, subjects)
        turn = f"{key}.popover.{hash(result.corrections)}"
        with st.popover("Correct it", icon=":material/edit:", disabled=not cells, key=turn):
            _ask_for_values(result, {**suggested_values(result, cells), **(swapped or {})}, key)
        offer("Treat as a gap", ":material/check_box_outline_blank:", GAP, cells)
        offer(f"Leave the row{'s' * (len(rows) > 1)} out", ":material/block:", LEAVE_OUT, rows)
        st.text_input(
            "Remark",
            placeholder="Remark (optional)",
            label_visibility="collapsed",
            max_chars=500,
            key=f"{key}.remark",
            live=True,
        )


def _ask_for_values(result: FitResult, values: dict[Cell, float | None], key: str) -> None:
    """A box starts from the value that undoes a likely slip, and never from an estimate."""
    if len(values) > _MOST_TYPED:
        slips = {cell: value for cell, value in values.items() if value is not None}
        st.markdown(
            f"A power of ten or a swap would mend {len(slips):,} of these {len(values):,} cells. "
            f"To type values yourself, choose up to {_MOST_TYPED}."
        )
        st.button(
            f"Correct {counted(len(slips), 'cell')}",
            type="primary",
            key=f"{key}.slips",
            disabled=not slips,
            on_click=_record,
            args=(result, CORRECT, slips, key),
        )
        return
    boxes = {cell: f"{key}.value.{place}" for place, cell in enumerate(values)}
    rows, names = (
        np.array([row for row, _ in values], int),
        np.array([n for _, n in values], object),
    )
    with st.form(f"{key}.form", border=False):
        texts = cell_texts(result.dataset.table, rows, names)
        for ((row, name), box), text in zip(boxes.items(), texts, strict=True):
            label = ui.plain(f"{row_title(result, row)}, {name}: now {text or 'a gap'}")
            if answers := answers_of(result.dataset, name):
                st.selectbox(label, answers, None, key=box)
            else:
                st.number_input(label, value=values[row, name], format="%.12g", key=box)
        st.form_submit_button(
            "Save", type="primary", on_click=_record_typed, args=(result, boxes, key)
        )


@ui.guarded()
def _record_typed(result: FitResult, boxes: dict[Cell, str], key: str) -> None:
    typed = {cell: st.session_state.get(box) for cell, box in boxes.items()}
    if not (values := {cell: value for cell, value in typed.items() if value is not None}):
        raise InputError("No value was given. Type the right one, or treat the cell as a gap.")
    _record(result, CORRECT, values, key)


@ui.guarded()
def _record(result: FitResult, action: Action, values: Mapping[Any, Any], key: str) -> None:
    remark = " ".join(st.session_state.get(f"{key}.remark", "").split())
    decide(
        result,
        [Correction(row, name, action, value, remark) for (row, name), value in values.items()],
    )
    st.toast(f"{counted(len(values), 'decision')} recorded.", icon=":material/check:")


def _draw_decided(result: FitResult, row: int) -> None:
    for entry in (entry for entry in result.corrections if entry.row == row):
        said = ACTIONS[entry.action] + (
            "" if entry.value is None else f" to {spelled(entry.value)}"
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            text = ui.plain(f"{entry.column}: {said}" if entry.column else said)
            st.markdown(f":green[:material/check:] {text}", width="content")
            st.button(
                "Undo",
                key=f"mend.undo.{hash(entry)}",
                icon=":material/undo:",
                type="tertiary",
                on_click=ui.guarded()(withdraw),
                args=(result, {entry.place}),
            )
