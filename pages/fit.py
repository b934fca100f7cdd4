"""How is the fit going?"""

import streamlit as st

from rdmm import ui
from rdmm.data.wording import counted, listed
from rdmm.plots.traces import describe_trace, fit_traces
from rdmm.ui.sections.fit import form, form_values
from rdmm.ui.sections.fit.choice import draw_choice
from rdmm.ui.sections.fit.diagram import draw_diagram
from rdmm.ui.sections.fit.history import draw_fit_list
from rdmm.ui.sections.fit.running import draw_live_traces
from rdmm.ui.sections.results.summary import draw_figures
from rdmm.ui.server.workspace import FIT
from rdmm.ui.shell.frame import notice_if_stale

workspace = ui.open_page("fit")
dataset = ui.require_data()

controls, diagram = st.container(border=True).columns([2, 1], vertical_alignment="center")
with controls:
    form.draw_settings(dataset)
    actions = st.container(horizontal=True, vertical_alignment="center")
    button = actions.container(width="content")
    with actions:
        form.draw_expert_settings()
        form.draw_preset()
with diagram:
    possible = draw_diagram(workspace, dataset)
button.button(
    "Fit",
    type="primary",
    icon=":material/play_arrow:",
    width=140,
    disabled=not possible,
    on_click=form.submit,
    args=(workspace, dataset),
)

with st.container():
    running = ui.watch(workspace.job(FIT), draw_live_traces)
result = workspace.fit
if result is None:
    if not running:
        st.caption(
            "Press **Fit**. The defaults suit most tables, and Auto finds how many clusters."
        )
    ui.stop()

if not running:
    model = result.model
    ending = (
        "Stopped, with the best so far kept,"
        if model.stopped_
        else "Converged"
        if model.converged_
        else "Ended"
    )
    steps = counted(model.n_iter_, "iteration")
    took = "" if result.seconds is None else f" in {result.seconds:.1f} s"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{ui.plain(result.name)}** :gray[· {ending} after {steps}{took}]", width="stretch"
        )
        if st.button("See the clusters", icon=":material/account_tree:"):
            ui.go_to("pathways")
        if st.button("See the outliers", icon=":material/troubleshoot:"):
            ui.go_to("outliers")
    notice_if_stale(result, st.empty())
    changed = form_values.differences(form_values.current(), model)
    if changed and form_values.edited_since_last_fit():
        actions.caption(f"Changed since the fit below: {listed(changed)}.")
    draw_choice(workspace, result)
    draw_figures(result)
    ui.notes(model.notes_)
    ui.chart(fit_traces(model.trace_, height=260), describe_trace(model.trace_), key="fit.trace")
draw_fit_list(workspace)
