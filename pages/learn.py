"""How does it work?"""

import streamlit as st

from rdmm import ui
from rdmm.ui.sections import lessons

LESSONS = {
    "1 · Heavy tails": lessons.tails,
    "2 · Layers and pathways": lessons.layers,
    "3 · Outliers pull": lessons.outliers,
    "4 · Step through SEM": lessons.stochastic_em,
}

ui.open_page("learn")
lesson = st.segmented_control(
    "Lesson",
    list(LESSONS),
    default=next(iter(LESSONS)),
    required=True,
    label_visibility="collapsed",
    **ui.kept("learn.lesson"),
)
LESSONS[lesson]()
