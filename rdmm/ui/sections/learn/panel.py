"""A lesson's widgets, which follow the settings, and its fits, which all visitors share."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from rdmm import ui
from rdmm.ui.link_values import OneOf, Parameter, Whole
from rdmm.ui.sections.learn.controls import CONTROLS
from rdmm.ui.server.session import Kept, showing

T = TypeVar("T")

MODELS = ("Gaussian (DGMM)", "Robust (RDMM)")


def value_of(control: Parameter) -> Any:
    return ui.current_workspace().settings.get(control.setting, control.default)


def following(control: Parameter, then: Callable[[], object] = lambda: None) -> Kept:
    """As `ui.kept`, for a widget that also goes back to its default when the setting has gone."""
    showing(control.setting, value_of(control), lambda _: None)
    return ui.kept(control.setting, then)


def shared(compute: Callable[..., T], *settings: Hashable) -> T:
    """Computed once for all visitors. Never give it anything that a visitor has drawn."""
    return ui.current_workspace().shared.once((compute, *settings), partial(compute, *settings))


class Panel:
    """The controls of one lesson, by their names in a link."""

    def __init__(self, lesson: str) -> None:
        self.lesson, self.controls = lesson, CONTROLS[lesson]

    def __getitem__(self, name: str) -> Any:
        return value_of(self.controls[name])

    def set(self, **values: Any) -> None:
        settings = ui.current_workspace().settings
        settings.update({self.controls[name].setting: value for name, value in values.items()})

    def options(self, name: str) -> list[Any]:
        kind = self.controls[name].kind
        if isinstance(kind, Whole):
            return list(range(kind.least, kind.most + 1))
        assert isinstance(kind, OneOf)
        return list(kind.options.values())

    def slider(self, label: str, name: str) -> int:
        least, *_, most = self.options(name)
        return st.slider(label, least, most, **following(self.controls[name]))

    def toggle(self, label: str, name: str) -> bool:
        return st.toggle(label, **following(self.controls[name]))

    def choice(
        self,
        label: str,
        name: str,
        words: Callable[[Any], str] = str,
        then: Callable[[], object] = lambda: None,
    ) -> Any:
        return st.segmented_control(
            label,
            self.options(name),
            format_func=words,
            required=True,
            **following(self.controls[name], then),
        )
