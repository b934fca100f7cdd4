"""How is the fit going?"""

import streamlit as st

from rdmm import ui
from rdmm.analysis.grouping import notes_on_fit
from rdmm.data.wording import counted, listed
from rdmm.plots.parts.owners import each_nu
from rdmm.ui.sections.fit import form, form_values
from rdmm.ui.sections.fit.choice import draw_choice
from rdmm.ui.sections.fit.diagram import check_architecture, draw_diagram
from rdmm.ui.sections.fit.running import draw_live_traces, draw_traces
from rdmm.ui.sections.results.history import draw_fit_list
from rdmm.ui.sections.results.summary import draw_figures, draw_verdict
from rdmm.ui.server.workspace import FIT
from rdmm.ui.shell.frame import notice_if_stale

workspace = ui.open_page("fit")
dataset = ui.require_data()
form.settle_depth(dataset)

with st.container(border=True):
    actions = st.container(horizontal=True, vertical_alignment="bottom")
    with actions:
        form.ask_for_clusters()
    with ui.folded("Model, layers and tails", "fit.unfolded", ":material/tune:"):
        controls, diagram = st.columns([2, 1], vertical_alignment="center")
    with controls:
        form.draw_settings(dataset)
        with st.container(horizontal=True, vertical_alignment="center"):
            form.draw_expert_settings()
            form.draw_preset()
    if possible := check_architecture(dataset):
        with diagram:
            draw_diagram(workspace, dataset)
    with actions:
        form.draw_button(workspace, dataset, "fit.button", disabled=not possible)

with st.container():
    running = ui.watch(workspace.job(FIT), draw_live_traces)
result = workspace.fit
if result is None and not running:
    st.caption("Press **Fit**. The defaults suit most tables, and Auto finds how many clusters.")

with st.container():
    if result is not None and not running:
        model = result.model
        notice_if_stale(result, st.empty())
        changed = form_values.differences(form_values.current(), model)
        if changed and form_values.edited_since_last_fit():
            actions.caption(f"Changed since the fit below: {listed(changed)}.")
        with draw_verdict(result):
            if st.button("See the clusters", icon=":material/bubble_chart:"):
                ui.go_to("clusters")
            if st.button("See the outliers", icon=":material/troubleshoot:"):
                ui.go_to("outliers")
        draw_choice(workspace, result)

        st.subheader("How the fit went", anchor=False)
        ending = "Converged" if model.converged_ else "Ended"
        ending = "Stopped" if model.stopped_ else ending
        steps = counted(model.n_iter_, "iteration")
        when = "before its main run" if model.stopped_ and not model.n_iter_ else f"after {steps}"
        took = "" if result.seconds is None else f" in {result.seconds:.1f} s"
        st.markdown(f"**{ui.plain(result.name)}** :gray[· {ending} {when}{took}]")
        draw_figures(result)
        ui.notes(notes_on_fit(result))
        draw_traces(model.trace_, 260, "fit.trace", each_nu(result))
draw_fit_list(workspace)
