"""The notes on a table. One that has a remedy carries the button that applies it."""

from __future__ import annotations

import re
from collections.abc import Iterable

import streamlit as st

from rdmm.data.notes import is_doubt, remedy_of
from rdmm.ui.sections.data.preparing import Preparer
from rdmm.ui.shell.text import in_page_words, plain
from rdmm.ui.shell.widgets import notes


def draw_doubts(sentences: Iterable[str], preparer: Preparer | None) -> None:
    """What may be misread stands above the table, where it is seen before a fit."""
    for number, sentence in enumerate(filter(is_doubt, sentences)):
        text, button = st.columns([3, 1], vertical_alignment="center")
        text.warning(plain(in_page_words(sentence)), icon=":material/help:")
        with button:
            _offer(sentence, preparer, f"data.doubt.{number}")


def draw_notes(sentences: Iterable[str], preparer: Preparer | None) -> None:
    """What was decided, in order. A box ends at each decision that a button can undo."""
    box: list[str] = []
    for number, sentence in enumerate(s for s in sentences if not is_doubt(s)):
        if preparer and remedy_of(sentence):
            notes(box)
            box = []
            with st.container(gap="xsmall"):
                notes([sentence])
                _offer(sentence, preparer, f"data.note.{number}")
        else:
            box.append(sentence)
    notes(box)


def _offer(sentence: str, preparer: Preparer | None, key: str) -> None:
    if preparer and (remedy := remedy_of(sentence)):
        st.button(
            re.sub("“.*”", lambda names: plain(names[0]), remedy.label),
            # A second click on a page that has moved on must not press the next note's button.
            key=f"{key}.{hash(sentence):x}",
            icon=":material/build:" if is_doubt(sentence) else ":material/undo:",
            width="stretch" if is_doubt(sentence) else "content",
            on_click=preparer.apply,
            args=(remedy,),
        )
