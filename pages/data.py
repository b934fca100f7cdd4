"""Is my table read correctly?"""

import streamlit as st

from rdmm import ui
from rdmm.data.dataset import describe_columns
from rdmm.data.notes import is_doubt
from rdmm.data.wording import counted
from rdmm.errors import InputError
from rdmm.ui.sections.data.notes import draw_doubts, draw_notes
from rdmm.ui.sections.data.preparing import SOURCE, Preparer
from rdmm.ui.sections.data.preview import draw_preview, draw_tails
from rdmm.ui.sections.data.sources import ask_for_source
from rdmm.ui.sections.fit import form

workspace = ui.open_page("data")
ask_for_source()

source = workspace.get(SOURCE)
preparer = Preparer(source) if source else None
dataset, status = workspace.dataset, st.container()
if preparer:
    try:
        with st.spinner("Reading the table"):
            workspace.set_dataset(preparer.dataset())
        dataset = workspace.dataset
    except InputError as error:
        still = f" Fits still use **{ui.plain(dataset.name)}**, as it was." if dataset else ""
        status.error(ui.plain(error) + still, title=f"{ui.plain(source.name)} cannot be used yet")
        dataset = None
        with status:
            draw_doubts(preparer.table.notes if preparer.table else (), preparer)
elif dataset is None:
    st.caption("No table to hand? Choose **Example** above. Your data stay on this server.")
    ui.stop()

if dataset:
    with status.container(horizontal=True, vertical_alignment="center"):
        size = f"{counted(dataset.n_rows, 'row')}, {describe_columns(dataset)}"
        st.markdown(
            f"#### {ui.plain(dataset.name)} :gray[· {size}]", anchors=False, width="stretch"
        )
        if form.draw_button(workspace, dataset, "data.fit"):
            ui.go_to("clusters")
        if st.button("Choose settings", icon=":material/tune:"):
            ui.go_to("fit")
    with status:
        draw_doubts(dataset.notes, preparer)
if preparer and preparer.roles:
    preparer.roles.draw_switch()
    if dataset:
        preparer.roles.offer_assay(dataset)
if dataset:
    preview, tails, roles, reading = st.tabs(
        ["Table", "Tails and gaps", "Columns", "Reading the file"]
    )
    with preview:
        has_notes = not all(map(is_doubt, dataset.notes))
        table, remarks = st.columns([2, 1]) if has_notes else (st.container(), st.container())
        with table:
            draw_preview(dataset)
        with remarks:
            draw_notes(dataset.notes, preparer)
    with tails:
        draw_tails(dataset)
else:
    reading, roles = st.tabs(["Reading the file", "Columns"])
for tab, draw in (roles, Preparer.draw_roles), (reading, Preparer.draw_reading):
    with tab:
        if preparer:
            draw(preparer)
        else:
            st.caption("These data came prepared. To change anything, upload their file.")
