"""The Export page's files. Each is made only when its button is pressed."""

from __future__ import annotations

import io
import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePath

import pandas as pd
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
from rdmm.ui.sections.results.needs import finished_check
from rdmm.ui.server.session import get_setting

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 50, 12
_DIALECTS = {"Decimal point: 1.5": (",", "."), "Decimal comma: 1,5": (";", ",")}


def draw_rows(result: FitResult, key: str) -> None:
    """Every row with its results: buttons, notes and a preview."""
    stem = _stem(result)
    n_rows, n_columns = result.dataset.table.shape
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                "**Your rows, with their results**  \n:gray[In your order, with your columns.]",
                width="stretch",
            )
            dialect = st.selectbox(
                "Numbers in CSV",
                list(_DIALECTS),
                label_visibility="collapsed",
                width=200,
                **ui.kept(f"{key}.dialect"),
            )
            _offer(
                "CSV",
                f"{stem}_rows.csv",
                lambda: to_csv(output.row_table(result), *_DIALECTS[dialect]),
                key,
                True,
            )
            if fits_a_sheet(n_rows, n_columns + len(RESULT_COLUMNS)):
                _offer(
                    "Excel",
                    f"{stem}_rows.xlsx",
                    lambda: to_xlsx(*cleaning.marked_rows(result)),
                    key,
                )
        preview = output.row_table(result, rows=range(min(n_rows, _PREVIEW_ROWS)))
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
                ("export", result.dataset.digest, bool(result.cluster_names)),
                lambda: row_table_notes(result, True),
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
            name = f"{_stem(result)}_cleaned.xlsx"
            _offer(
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


def offer_csv(
    label: str,
    result: FitResult,
    ending: str,
    make: Callable[[], pd.DataFrame],
    key: str = "export",
) -> None:
    """With the decimal mark that was chosen on the Export page."""
    marks = _DIALECTS.get(get_setting("export.dialect"), ())
    _offer(label, f"{_stem(result)}_{ending}.csv", lambda: to_csv(make(), *marks), key)


def draw_other_files(result: FitResult) -> None:
    stem = _stem(result)
    report, parameters, saved, code = (
        column.container(border=True, height="stretch") for column in st.columns(4)
    )
    with report:
        _describe("Report", "One page on the clusters and outliers, to read offline or send on.")
        _offer(
            "Report",
            f"{stem}_report.html",
            partial(output.html_report, result, check=finished_check(result)),
        )
    with parameters:
        preparation = result.dataset.preparation
        transform = AUTO if preparation.column_transforms else preparation.transform
        is_plain = transform in (NO_TRANSFORM, AUTO) and not preparation.column_transforms
        scale = "your own units" if is_plain else TRANSFORMS[transform].formula
        _describe("Parameters", f"Profiles and pathways, and each layer's parameters in {scale}.")
        _offer(
            "Workbook",
            f"{stem}_parameters.xlsx",
            lambda: to_xlsx(output.parameter_tables(result)),
        )
    with saved:
        _describe("Saved fit", "Reopen it here, or score new files with it.")
        with_data = st.checkbox("With the data", True, **ui.kept("export.with_data"))
        name = script.FIT_FILE if script.needs_saved_fit(result) else f"{stem}.rdmm"
        _offer("Saved fit", name, lambda: _saved(result, with_data))
    with code:
        from_file = script.is_from_a_file(result.dataset)
        needs = "your file" if from_file else "its table"
        needs += " and the saved fit" if script.needs_saved_fit(result) else ""
        does = "Scores these rows again" if is_scored(result) else "Repeats this fit"
        _describe("Python script", f"{does}. Keep it beside {needs}.")
        with st.container(horizontal=True, gap="xsmall"):
            _offer("Script", "repeat_fit.py", lambda: output.repeat_script(result))
            if not from_file:
                _offer("Table", script.TABLE_FILE, lambda: to_csv(untouched(result.dataset).table))


def _describe(title: str, text: str) -> None:
    st.container(height="stretch").markdown(f"**{title}**  \n:gray[{text}]")


def _offer(
    label: str, name: str, make: Callable[[], bytes | str], key: str = "export", main: bool = False
) -> None:
    st.download_button(
        label,
        make,
        name,
        key=f"{key}.{label}",
        icon=":material/download:",
        type="primary" if main else "secondary",
        on_click="ignore",
    )


def _saved(result: FitResult, with_data: bool) -> bytes:
    content = io.BytesIO()
    output.save_analysis(content, result, with_data)
    return content.getvalue()


def _stem(result: FitResult) -> str:
    name = result.dataset.name
    stem = PurePath(name).stem if script.is_from_a_file(result.dataset) else name.partition(" (")[0]
    return re.sub(r"\W+", "_", stem).strip("_")[:60] or "data"
