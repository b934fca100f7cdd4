"""Does the paper hold?"""

import streamlit as st

from rdmm import ui
from rdmm.studies import stored_results
from rdmm.studies.experiments import SIMULATIONS, TITLES
from rdmm.ui.sections import studies

workspace = ui.open_page("studies")

bar = st.container(horizontal=True, vertical_alignment="center")
study = bar.segmented_control(
    "Study",
    list(TITLES),
    default="simulation-1",
    required=True,
    format_func=TITLES.__getitem__,
    label_visibility="collapsed",
    **ui.kept("studies.study"),
)
bar.space("stretch")

results = stored_results()
if own := studies.own_results(study):
    source = bar.segmented_control(
        "Results",
        ["Stored", "Your run"],
        default="Your run",
        required=True,
        label_visibility="collapsed",
        **ui.kept("studies.source"),
    )
    results = own if source == "Your run" else results
with bar:
    studies.ask_for_rerun(study)
with st.container():
    ui.watch(workspace.job(studies.STUDY))

st.markdown(studies.ABOUT[study])
if not results.is_complete:
    ui.notes(["This run was stopped early, so it holds only the fits that had finished."])
studies.draw_headlines(results, study)
if study in SIMULATIONS:
    studies.draw_simulation(results, study)
else:
    studies.draw_case(results, study)

with st.container(horizontal=True, vertical_alignment="center"):
    st.download_button(
        "Download every fit's scores",
        lambda: results.tables[study].to_csv(index=False),
        f"{study}.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )
    st.caption(f"Made by `{results.plan.command}`")
