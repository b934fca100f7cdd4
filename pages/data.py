"""Is my table read correctly?"""

import streamlit as st

from rdmm import ui
from rdmm.data.dataset import describe_columns
from rdmm.data.notes import is_doubt
from rdmm.data.wording import counted
from rdmm.errors import InputError
from rdmm.ui.sections.data.aside import offer_asides
from rdmm.ui.sections.data.notes import draw_applied, draw_doubts, draw_notes
from rdmm.ui.sections.data.preparing import Preparer, offer_way_back
from rdmm.ui.sections.data.preview import draw_preview, draw_tails
from rdmm.ui.sections.data.reading import draw_reading
from rdmm.ui.sections.data.roles import draw_roles, draw_switch, offer_assay
from rdmm.ui.sections.data.sources import ask_for_source
from rdmm.ui.sections.fit import form
from rdmm.ui.server.sources import SOURCE

workspace = ui.open_page("data")
ask_for_source()
offer_asides(workspace)

preparer = Preparer(workspace) if workspace.get(SOURCE) else None
decider = preparer.decider if preparer else None
dataset, status = workspace.dataset, st.container()
if preparer:
    try:
        with st.spinner("Reading the table"):
            dataset = preparer.use()
    except InputError as error:
        still = f" Fits still use **{ui.plain(dataset.name)}**, as it was." if dataset else ""
        title = f"{ui.plain(preparer.source.name)} cannot be used yet"
        status.error(ui.plain(error) + still, title=title)
        dataset = None
        with status:
            offer_way_back(workspace)
            draw_doubts(preparer.table.notes if preparer.table else (), decider)
elif dataset is None:
    st.caption("No table to hand? Choose **Example** above. Your data stay on this server.")
    ui.stop()

if dataset:
    with status.container(horizontal=True, vertical_alignment="center"):
        size = f"{counted(dataset.n_rows, 'row')}, {describe_columns(dataset)}"
        st.markdown(
            f"#### {ui.plain(dataset.name)} :gray[· {size}]", anchors=False, width="stretch"
        )
        offer_way_back(workspace)
        if form.draw_button(workspace, dataset, "data.fit"):
            ui.go_to("clusters")
        if st.button("Choose settings", icon=":material/tune:"):
            ui.go_to("fit")
    with status:
        draw_doubts(dataset.notes, decider)
with status:
    if decider:
        draw_applied(decider.decisions.remedies, decider)
    elif dataset:
        draw_applied(dataset.preparation.remedies, None)
if preparer and preparer.roles:
    draw_switch(preparer.decider, preparer.roles)
    if dataset:
        offer_assay(preparer.decider, dataset)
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
            draw_notes(dataset.notes, decider)
    with tails:
        draw_tails(dataset)
else:
    reading, roles = st.tabs(["Reading the file", "Columns"])
if preparer is None:
    for tab in roles, reading:
        tab.caption("These data came prepared. To change anything, upload their file.")
    ui.stop()
with roles:
    if preparer.roles and preparer.table:
        draw_roles(preparer.decider, preparer.roles, preparer.table, dataset)
    else:
        st.caption("The columns appear here once the table has been read.")
with reading:
    draw_reading(preparer.decider, preparer.table)
