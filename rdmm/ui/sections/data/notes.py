"""The notes on a table, each with buttons for its remedies, and the remedies that were applied."""

from __future__ import annotations

import re
from collections.abc import Iterable

import streamlit as st

from rdmm.data.notes import Remedy, is_doubt, remedies_of
from rdmm.ui.sections.data.deciding import Decider
from rdmm.ui.shell.text import TRANSFORM_LABELS, in_page_words, plain
from rdmm.ui.shell.widgets import notes


def transforming(transform: str) -> Remedy:
    return Remedy(f"Use the transform {TRANSFORM_LABELS[transform]}", {"transform": transform})


def draw_doubts(sentences: Iterable[str], decider: Decider | None) -> None:
    """What may be misread stands above the table, where it is seen before a fit."""
    for number, sentence in enumerate(filter(is_doubt, sentences)):
        has_button = decider and remedies_of(sentence)
        text, button = st.columns([3, 1], vertical_alignment="center") if has_button else (st, st)
        text.warning(plain(in_page_words(sentence)), icon=":material/help:")
        with button.container(gap="xsmall"):
            _offer(sentence, decider, f"doubt.{number}")


def draw_notes(sentences: Iterable[str], decider: Decider | None) -> None:
    """What was decided, in order. A box ends at each decision that a button can undo."""
    box: list[str] = []
    for number, sentence in enumerate(s for s in sentences if not is_doubt(s)):
        if decider and remedies_of(sentence):
            notes(box)
            box = []
            with st.container(gap="xsmall"):
                notes([sentence])
                with st.container(horizontal=True, gap="xsmall"):
                    _offer(sentence, decider, f"note.{number}")
        else:
            box.append(sentence)
    notes(box)


def draw_applied(labels: Iterable[str], decider: Decider | None) -> None:
    """Without a decider the file is no longer at hand, so nothing can be undone."""
    for label in labels:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f":green[:material/check:] Applied: {_as_text(label)}", width="content")
            if decider:
                st.button(
                    "Undo",
                    key=decider.key(f"undo.{hash(label):x}"),
                    icon=":material/undo:",
                    type="tertiary",
                    on_click=decider.undo,
                    args=(label,),
                )


def _offer(sentence: str, decider: Decider | None, key: str) -> None:
    if decider is None:
        return
    for remedy in remedies_of(sentence):
        st.button(
            _as_text(remedy.label),
            # A second click on a page that has moved on must not press the next note's button.
            key=decider.key(f"{key}.{hash((sentence, remedy.label)):x}"),
            icon=":material/build:" if is_doubt(sentence) else ":material/undo:",
            width="stretch" if is_doubt(sentence) else "content",
            on_click=decider.apply,
            args=(remedy,),
        )


def _as_text(label: str) -> str:
    """Only the names in a label are the user's own."""
    return re.sub("“.*”", lambda names: plain(names[0]), label)
