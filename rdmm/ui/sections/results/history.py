"""The visitor's stored fits, to sort, switch between, rename, delete and bring back."""

from __future__ import annotations

from typing import Any

import pandas as pd
import streamlit as st

from rdmm.analysis import FitResult, fit_summary
from rdmm.analysis.clusters.verdict import verdict_on
from rdmm.analysis.comparison import have_same_rows, have_same_units
from rdmm.analysis.overview import describe_nu
from rdmm.ui.sections.fit import form_values
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.guard import guarded
from rdmm.ui.shell.text import plain

_RENEWALS = "rdmm.fit_tables"
_ON_BIC = (
    "Lower is better, among fits of one table, whatever their transforms. It is blank where a fit "
    "has other variables than the one on show, or only one of the two is an assay."
)


def draw_fit_list(workspace: Workspace) -> None:
    fits, shown = list(reversed(list(workspace.fits.values()))), workspace.fit
    if fits or workspace.deleted_fit:
        st.subheader("Your fits", anchor=False)
    if shown is not None:
        _draw_table(workspace, fits)
        _draw_actions(workspace, shown)
    if (deleted := workspace.deleted_fit) is not None:

        def undo() -> None:
            # A second click, or another tab's, must not bring back the fit before it too.
            if workspace.deleted_fit is deleted:
                workspace.restore_fit()

        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(f"Deleted **{plain(deleted.name)}**.", width="stretch")
            st.button("Undo", icon=":material/undo:", key=f"fit.undo.{id(deleted)}", on_click=undo)


def _line(result: FitResult, shown: FitResult | None) -> dict[str, Any]:
    is_shown = result is shown
    misleads = shown and not have_same_units(result, shown) and have_same_rows(result, shown)
    summary, (nu, meaning) = fit_summary(result), describe_nu(result)
    return {
        "On show": "●" if is_shown else "",
        "Fit": result.name,
        "Verdict": verdict_on(result).kind,
        "Clusters": result.n_clusters,
        "Outliers": summary["n_outliers"],
        "Match with labels": summary.get("ari"),
        "BIC": None if misleads else summary["bic"],
        "Model": f"{summary['model']}, {result.architecture}",
        "ν": f"{nu} ({meaning})" if summary["nu_limit"] else nu,
    }


def _draw_table(workspace: Workspace, fits: list[FitResult]) -> None:
    names = tuple(fit.name for fit in fits)

    def key() -> str:
        return f"fit.table.{hash(names)}.{st.session_state.get(_RENEWALS, 0)}"

    def clicked() -> str | None:
        cells = st.session_state.get(key(), {}).get("selection", {}).get("cells")
        return names[cells[0][0]] if cells else None

    def show() -> None:
        if (name := clicked()) is not None:
            workspace.show_fit(name)

    # A cell that is marked from an earlier click takes no other. Only a new widget is sure to have
    # none marked.
    if workspace.fit and clicked() not in (None, workspace.fit.name):
        st.session_state[_RENEWALS] = st.session_state.get(_RENEWALS, 0) + 1

    table = pd.DataFrame([_line(fit, workspace.fit) for fit in fits])
    number = st.column_config.NumberColumn
    with st.container(key="fit.table"):
        st.dataframe(
            table.dropna(axis="columns", how="all"),
            key=key(),
            on_select=show,
            selection_mode="single-cell",
            hide_index=True,
            placeholder="",
            column_config={
                "On show": st.column_config.TextColumn("", width=30),
                "Match with labels": number(format="%.3f"),
                "BIC": number(
                    format="%,.0f",
                    help=_ON_BIC,
                ),
            },
        )
    st.caption("Click a heading to sort, or a fit to show it on every page.")


def _draw_actions(workspace: Workspace, result: FitResult) -> None:
    # Each fit has widgets of its own, so a second click can never reach the next fit.
    name, scope = result.name, f"{hash(result.name)}.{id(result.model)}"

    @guarded()
    def rename() -> None:
        if (typed := st.session_state.get(f"fit.name.{scope}")) is not None:
            workspace.rename_fit(name, typed)

    def delete() -> None:
        st.session_state[f"fit.deleting.{scope}"] = False
        workspace.remove_fit(name)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", name, key=f"fit.name.{scope}", on_change=rename, width=340)
        st.button("Use its settings", on_click=form_values.adopt, args=(result.model,))
        with st.popover(
            "Delete", icon=":material/delete:", key=f"fit.deleting.{scope}", on_change="rerun"
        ):
            st.markdown(f"Delete **{plain(name)}**?")
            st.button("Delete this fit", key=f"fit.delete.{scope}", type="primary", on_click=delete)
