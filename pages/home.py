"""What is this?"""

import streamlit as st

from rdmm import RDMM, ui
from rdmm.plots.lessons import model_picture
from rdmm.ui.sections.fit.running import start_demonstration

workspace = ui.open_page("home", titled=False)

st.space("small")
st.title("Find the groups in a table, outliers and all", anchor=False)
st.markdown(
    "A few wild rows can wreck an ordinary cluster analysis. A **robust deep mixture model** "
    "gives each row only the weight that it deserves, so the groups stay in place, and it tells "
    "you which rows it distrusted and why.",
    width=820,
)
with st.container(horizontal=True):
    if st.button("Show me what robustness changes", type="primary", icon=":material/play_arrow:"):
        start_demonstration(workspace, RDMM((2, 2), (5, 2), random_state=0))
        ui.go_to("compare")
    if st.button("Use my own table", icon=":material/upload_file:"):
        ui.go_to("data")

with st.container(border=True):
    ui.chart(model_picture(270), "", key="home.picture", config={"staticPlot": True})

steps = {
    "data": ("1. Bring a table", "A spreadsheet, a CSV file, R data, or an example."),
    "fit": ("2. Say how many clusters", "Everything else is chosen from the data."),
    "learn": ("New to the method?", "Four short lessons that you can push and pull."),
}
for column, (page, (label, text)) in zip(st.columns(3), steps.items(), strict=True):
    with column.container(gap=None):
        ui.link_to(page, f"**{label}**")
        st.caption(text)
