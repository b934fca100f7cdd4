"""The visitor's stored fits, to switch between, rename and delete."""

from __future__ import annotations

import streamlit as st

from rdmm.analysis import FitResult, fit_summary
from rdmm.analysis.overview import describe_nu
from rdmm.ui.sections.fit import form_values
from rdmm.ui.server.workspace import Workspace
from rdmm.ui.shell.guard import guarded
from rdmm.ui.shell.text import plain


def draw_fit_list(workspace: Workspace) -> None:
    st.subheader("Your fits", anchor=False)
    for name, result in reversed(list(workspace.fits.items())):
        summary, on_show = fit_summary(result), result is workspace.fit
        facts, (nu, meaning) = [plain(result.dataset.name)], describe_nu(result)
        if result.dataset.variables:
            facts.append(f"ν {nu} ({meaning})" if summary["nu_limit"] else f"ν {nu}")
        facts.append(f"BIC {summary['bic']:,.0f}")
        facts += [f"ARI {summary['ari']:.3f}"] if "ari" in summary else []
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{plain(name)}**  \n:gray[{' · '.join(facts)}]", width="stretch")
            st.button(
                "On show" if on_show else "Show",
                key=f"fit.show.{name}",
                disabled=on_show,
                on_click=workspace.show_fit,
                args=(name,),
            )
            with st.popover("Edit", icon=":material/edit:"):
                _draw_actions(workspace, result)


def _draw_actions(workspace: Workspace, result: FitResult) -> None:
    name, key = result.name, f"fit.name.{result.name}"

    @guarded()
    def rename() -> None:
        workspace.rename_fit(name, st.session_state[key])

    st.text_input("Name", name, key=key, on_change=rename, width=320)
    with st.container(horizontal=True):
        st.button(
            "Use its settings",
            key=f"fit.adopt.{name}",
            on_click=form_values.adopt,
            args=(result.model,),
        )
        st.button(
            "Delete",
            key=f"fit.delete.{name}",
            icon=":material/delete:",
            on_click=workspace.remove_fit,
            args=(name,),
        )
