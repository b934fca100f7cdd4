"""Where a visitor's table comes from: a file, pasted text, an example or a simulated design."""

from __future__ import annotations

import streamlit as st

from rdmm.data import EXAMPLES
from rdmm.errors import InputError
from rdmm.ui.sections.data.preparing import use_recipe, use_source
from rdmm.ui.server.recipes import SAMPLES, TITLES, Recipe
from rdmm.ui.server.session import current_workspace, kept
from rdmm.ui.server.sources import Source
from rdmm.ui.shell.guard import guarded
from rdmm.ui.shell.uploads import ask_for_file


def ask_for_source() -> None:
    with st.container(border=True):
        ways = {
            "Upload": _ask_for_file,
            "Paste": _ask_for_text,
            "Example": _ask_for_example,
            "Simulate": _ask_for_design,
        }
        way = st.segmented_control(
            "Source",
            list(ways),
            default="Upload",
            required=True,
            label_visibility="collapsed",
            **kept("data.way"),
        )
        ways[way]()


def _use(source: Source) -> None:
    use_source(current_workspace(), source)


def _ask_for_file() -> None:
    def take(name: str, content: bytes) -> None:
        if name.lower().endswith(".rdmm"):
            raise InputError("This is a saved fit, not a table. Open it on the Export page.")
        _use(Source(name, content))

    formats = "CSV, Excel, SPSS, Stata, SAS, R, Parquet or the like"
    ask_for_file(f"{formats}, with a row for each thing to cluster", "data.file", take)


def _ask_for_text() -> None:
    with st.form("data.paste", border=False):
        text = st.text_area("Cells copied from a spreadsheet, or any delimited text", height=130)
        if st.form_submit_button("Read this table"):
            with guarded():
                _use(Source("Pasted table", text.encode()))


def _ask_for_example() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = st.selectbox(
            "Example",
            list(TITLES),
            format_func=TITLES.__getitem__,
            width=260,
            **kept("data.example"),
        )
        pressed = st.button("Load example")
    example = EXAMPLES.get(key)
    st.caption(f"{example.description} {example.credit}" if example else SAMPLES[key][1])
    if pressed:
        with guarded(), st.spinner("Loading"):
            use_recipe(current_workspace(), Recipe(key))


def _ask_for_design() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        design = st.segmented_control(
            "The paper's design",
            ["Simulation 1", "Simulation 2"],
            default="Simulation 1",
            required=True,
            **kept("data.design"),
        )
        if design == "Simulation 1":
            about = "Two clusters with heavy tails: the smaller ν, the further rows stray."
            level = st.number_input("Tails ν", 0.5, 200.0, 4.0, 0.5, width=130, **kept("data.nu"))
        else:
            about = "Two clusters, with strong noise added to a share ε of the rows."
            level = st.number_input(
                "Share ε", 0.0, 1.0, 0.2, 0.1, width=130, **kept("data.epsilon")
            )
        n_rows = st.number_input("Rows", 20, 1_000_000, 1000, 500, width=140, **kept("data.n"))
        seed = st.number_input("Seed", 0, 2**31, 0, width=130, **kept("data.seed"))
        pressed = st.button("Generate")
    st.caption(about)
    if pressed:
        with guarded():
            number = 1 if design == "Simulation 1" else 2
            use_recipe(current_workspace(), Recipe(None, number, level, n_rows, seed))
