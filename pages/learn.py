"""How does it work?"""

import streamlit as st

from rdmm import ui
from rdmm.ui.sections.learn import cells, layers, outliers, playground, sem, skew, tails
from rdmm.ui.sections.learn.controls import LESSON
from rdmm.ui.sections.learn.panel import following

LESSONS = {
    "tails": ("1 · Heavy tails", tails.draw),
    "layers": ("2 · Layers", layers.draw),
    "outliers": ("3 · Outliers pull", outliers.draw),
    "sem": ("4 · Watch it learn", sem.draw),
    "cells": ("5 · Cell or row", cells.draw),
    "skew": ("6 · Skew", skew.draw),
    "playground": ("Playground", playground.draw),
}

ui.open_page("learn")
lesson = st.segmented_control(
    "Lesson",
    list(LESSONS),
    format_func=lambda word: LESSONS[word][0],
    required=True,
    label_visibility="collapsed",
    **following(LESSON),
)
assert lesson is not None
LESSONS[lesson][1]()
