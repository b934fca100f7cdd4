"""Predict, then try. An answer is read from the fit on screen, once that is the one asked about."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from rdmm import ui
from rdmm.ui.sections.learn.panel import Panel

T = TypeVar("T")


@dataclass(frozen=True)
class Question(Generic[T]):
    """One whose answer is a number, and whose options are stretches of the number line.

    Attributes
    ----------
    trial : the controls that it asks about. The others may have any value
    borders : where each option after the first begins
    measure : from what is on screen to the number, and a sentence that gives it
    """

    text: str
    trial: Mapping[str, Any]
    options: Sequence[str]
    borders: Sequence[float]
    measure: Callable[[T], tuple[float, str]]

    def answer(self, shown: T) -> tuple[str, str]:
        """The right option, and why."""
        number, sentence = self.measure(shown)
        return self.options[bisect_right(self.borders, number)], sentence


def ask(panel: Panel, questions: Sequence[Question[T]], shown: T) -> None:
    st.subheader("Predict, then try", anchor=False)
    columns = st.columns(len(questions), border=True)
    for number, (column, question) in enumerate(zip(columns, questions, strict=True)):
        with column:
            _ask_one(panel, question, shown, f"guess.{panel.lesson}.{number}")


def _ask_one(panel: Panel, question: Question[T], shown: T, key: str) -> None:
    st.markdown(question.text)
    guess = st.pills("Your guess", question.options, label_visibility="collapsed", **ui.kept(key))
    is_on_screen = all(panel[name] == value for name, value in question.trial.items())
    if guess is None or not is_on_screen:
        st.button(
            "Try it",
            key=f"{key}.try",
            icon=":material/science:",
            disabled=guess is None,
            on_click=panel.set,
            kwargs=dict(question.trial),
        )
        return
    right, sentence = question.answer(shown)
    if guess == right:
        st.success(f"**Yes.** {sentence}", icon=":material/check_circle:")
    else:
        st.info(f"**The answer is “{right}”.** {sentence}", icon=":material/lightbulb:")
