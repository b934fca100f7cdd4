"""Lesson 5: a wrong cell against a wrong row."""

from __future__ import annotations

import streamlit as st

from rdmm import ui
from rdmm.analysis.lessons.cells import N_COLUMNS, Spoiled, SpoiledRow, spoil
from rdmm.data.wording import counted
from rdmm.plots import lessons as figures
from rdmm.ui.sections.learn.panel import Panel, shared
from rdmm.ui.sections.learn.questions import Question, ask


def _verdict(row: SpoiledRow) -> str:
    if row.suspects.empty:
        return f"**No cell** is set aside, and the whole row has a weight of **{row.weight:.2f}**."
    cells, verb = counted(len(row.suspects), "cell"), "is" if len(row.suspects) == 1 else "are"
    return f"**{cells}** {verb} set aside, and the rest has a weight of **{row.weight:.2f}**."


def _weight_of_the_first(spoiled: Spoiled) -> tuple[float, str]:
    row = spoiled.rows[0]
    right = counted(int((~row.wrong).sum()), "right cell")
    return row.weight, f"{_verdict(row)} One weight serves a row, so its {right} get no more."


def _suspects_of_the_second(spoiled: Spoiled) -> tuple[float, str]:
    row = spoiled.rows[1]
    return len(row.suspects), (
        f"{_verdict(row)} A row that would lose over half of its cells is discounted whole."
    )


QUESTIONS = (
    Question(
        f"Row A has one cell of {N_COLUMNS} that is wrong by 6. With **no check of cells**, what "
        "weight will the row get?",
        {"check": False, "error": 6},
        ("Under a quarter", "A quarter to three quarters", "Over three quarters"),
        (0.25, 0.75),
        _weight_of_the_first,
    ),
    Question(
        "With the check on, row B gets **6 cells** that are wrong by 6. How many will be set "
        "aside?",
        {"check": True, "error": 6, "wrong": 6},
        ("None", "1 to 5", "6 or more"),
        (1, 6),
        _suspects_of_the_second,
    ),
)


def draw() -> None:
    panel = Panel("cells")
    st.markdown(
        "A slip of the finger spoils **one cell**; a mixed-up sample spoils a **whole row**. Heavy "
        "tails can only discount whole rows. So the fit also checks each cell against the rest of "
        "its row, and sets aside one that does not belong."
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        error = panel.slider("Size of each error", "error")
        n_wrong = panel.slider("Wrong cells in row B", "wrong")
        check = panel.toggle("Check the cells", "check")
    spoiled = shared(spoil, error, n_wrong, check)
    others = spoiled.fit.dataset.values[len(spoiled.rows) :]
    for column, name, row in zip(st.columns(2), "AB", spoiled.rows, strict=True):
        with column.container(border=True, gap=None):
            st.subheader(f"Row {name}: {counted(int(row.wrong.sum()), 'wrong cell')}", anchor=False)
            st.markdown(_verdict(row))
            figure = figures.spoiled_row(row, others, 300)
            ui.chart(figure, "", key=f"learn.row.{name}", name=f"wrong cells of row {name}")
    st.caption(
        "Each line is a row, and red dots are the errors, of which the fit is not told. A ring is "
        "a cell that it set aside, and a diamond what it expected there."
    )
    ask(panel, QUESTIONS, spoiled)
