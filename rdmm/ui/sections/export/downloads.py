"""The Export page's rows, cleaned table, parameters, saved fit and script."""

from __future__ import annotations

import io
from functools import partial

import streamlit as st

from rdmm import output, ui
from rdmm.analysis import FitResult
from rdmm.analysis.outliers.cells import describe_suspects, open_suspects
from rdmm.analysis.outliers.reasons import describe_line
from rdmm.analysis.result import is_scored
from rdmm.data.mending import describe_log, untouched
from rdmm.data.roles import RESULT_COLUMNS
from rdmm.data.transforms import AUTO, NO_TRANSFORM, TRANSFORMS
from rdmm.output import cleaning, script
from rdmm.output.spreadsheets import fits_a_sheet, to_csv, to_xlsx
from rdmm.output.tables import row_table_notes
from rdmm.ui.sections.export.buttons import DIALECTS, describe, offer, offer_csv

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 50, 12


def draw_rows(result: FitResult, key: str) -> None:
    """Every row with its results: buttons, notes and a preview."""
    stem = script.stem_of(result.dataset)
    n_rows, n_columns = result.dataset.table.shape
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                "**Your rows, with their results**  \n:gray[In your order, with your columns.]",
                width="stretch",
            )
            chances = result.n_clusters > 1 and st.checkbox(
                "Every cluster's probability", **ui.kept(f"{key}.probabilities")
            )
            dialect = st.selectbox(
                "Numbers in CSV",
                list(DIALECTS),
                label_visibility="collapsed",
                width=200,
                **ui.kept(f"{key}.dialect"),
            )
            offer(
                "CSV",
                f"{stem}_rows.csv",
                lambda: to_csv(output.row_table(result, probabilities=chances), *DIALECTS[dialect]),
                key,
                True,
            )
            if fits_a_sheet(n_rows, n_columns + len(RESULT_COLUMNS) + chances * result.n_clusters):
                offer(
                    "Excel",
                    f"{stem}_rows.xlsx",
                    lambda: to_xlsx(*cleaning.marked_rows(result, chances)),
                    key,
                )
        preview = output.row_table(
            result, rows=range(min(n_rows, _PREVIEW_ROWS)), probabilities=chances
        )
        own = list(preview.columns[: min(n_columns, _PREVIEW_COLUMNS)])
        number = st.column_config.NumberColumn
        st.dataframe(
            preview[[own[0], *preview.columns[n_columns:], *own[1:]]],
            hide_index=True,
            height=178,
            placeholder="",
            column_config={
                name: number(format="%.3f")
                for name in ("probability", "weight", "distance2", "outlier_score")
            },
        )
        st.caption("A preview, with the results first. " + describe_line(result, result.rule))
        ui.notes(
            ui.current_workspace().cached(
                (
                    "export",
                    result.dataset.digest,
                    bool(result.cluster_names),
                    chances * result.n_clusters,
                ),
                lambda: row_table_notes(result, True, chances),
            )
        )


def draw_cleaning(result: FitResult) -> None:
    """The list of suspect cells and the cleaned table, if there is either."""
    has_suspects = bool(open_suspects(result).any())
    if not (has_suspects or result.corrections):
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        said = f"{describe_suspects(result)} " + "The Excel file above marks them. " * has_suspects
        said += f"By your decisions, {describe_log(result.corrections)}." * bool(result.corrections)
        st.markdown(f"**Suspect cells and decisions**  \n:gray[{said.strip()}]", width="stretch")
        if has_suspects:
            offer_csv("Suspects", result, "suspect_cells", partial(cleaning.suspect_sheet, result))
        if result.corrections:
            offer_cleaned(result)


def offer_cleaned(result: FitResult, key: str = "export") -> None:
    with st.popover("Cleaned table", icon=":material/download:"):
        if fits_a_sheet(*result.dataset.table.shape):
            name = f"{script.stem_of(result.dataset)}_cleaned.xlsx"
            offer(
                "Excel, with the log",
                name,
                lambda: to_xlsx(*cleaning.marked_cleaned(result)),
                key,
                True,
            )
        offer_csv(
            "The table as CSV",
            result,
            "cleaned",
            lambda: cleaning.cleaned_tables(result)[cleaning.CLEANED],
            key,
        )
        offer_csv(
            "The log as CSV", result, "decisions", partial(cleaning.decision_table, result), key
        )


def draw_other_files(result: FitResult) -> None:
    stem = script.stem_of(result.dataset)
    parameters, saved, code = (
        column.container(border=True, height="stretch") for column in st.columns(3)
    )
    with parameters:
        preparation = result.dataset.preparation
        transform = AUTO if preparation.column_transforms else preparation.transform
        is_plain = transform in (NO_TRANSFORM, AUTO) and not preparation.column_transforms
        scale = "your own units" if is_plain else TRANSFORMS[transform].formula
        describe("Parameters", f"Profiles and pathways, and each layer's parameters in {scale}.")
        offer(
            "Workbook",
            f"{stem}_parameters.xlsx",
            lambda: to_xlsx(output.parameter_tables(result)),
        )
    with saved:
        describe("Saved fit", "Reopen it here, or score new files with it.")
        with_data = st.checkbox("With the data", True, **ui.kept("export.with_data"))
        name = script.FIT_FILE if script.needs_saved_fit(result) else f"{stem}.rdmm"
        offer("Saved fit", name, lambda: _saved(result, with_data))
    with code:
        from_file = script.is_from_a_file(result.dataset)
        needs = "your file" if from_file else "its table"
        needs += " and the saved fit" if script.needs_saved_fit(result) else ""
        does = "Scores these rows again" if is_scored(result) else "Repeats this fit"
        describe("Python script", f"{does}. Keep it beside {needs}.")
        with st.container(horizontal=True, gap="xsmall"):
            offer("Script", "repeat_fit.py", lambda: output.repeat_script(result))
            if not from_file:
                offer("Table", script.TABLE_FILE, lambda: to_csv(untouched(result.dataset).table))


def _saved(result: FitResult, with_data: bool) -> bytes:
    content = io.BytesIO()
    output.save_analysis(content, result, with_data)
    return content.getvalue()
