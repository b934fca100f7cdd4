"""What is this?"""

import streamlit as st

from rdmm import RDMM, ui
from rdmm.plots.lessons import model_panels
from rdmm.ui.sections.demonstration import start_demonstration
from rdmm.ui.shell.browser import is_narrow
from rdmm.ui.shell.notices import draw_whereabouts
from rdmm.ui.shell.widgets import STILL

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
    if st.button("Use my own table", type="primary", icon=":material/upload_file:"):
        ui.go_to("data")
    if st.button("Show me what robustness changes", icon=":material/play_arrow:"):
        start_demonstration(workspace, RDMM((2, 2), (5, 2), random_state=0))
        ui.go_to("compare")

with st.container(border=True, horizontal=True, horizontal_alignment="distribute"):
    for number, (title, text, figure) in enumerate(model_panels(), start=1):
        with st.container(width=140 if is_narrow() else 205, gap=None):
            figure.layout.height = 140 if is_narrow() else 205
            figure.update_layout(dragmode=False, hovermode=False)
            ui.chart(figure, "", key=f"home.picture.{number}", name=title, config=STILL)
            st.markdown(f"**{title}**  \n{text}", text_alignment="center")

steps = {
    "data": ("1. Bring a table", "A spreadsheet, a CSV, R or SPSS file, or an example."),
    "fit": ("2. Press Fit", "The number of clusters is found from the data."),
    "learn": ("New to the method?", "Six short lessons, and a playground."),
}
for column, (page, (label, text)) in zip(st.columns(3), steps.items(), strict=True):
    with column.container(gap=None):
        ui.link_to(page, f"**{label}**")
        st.caption(text)
draw_whereabouts()
