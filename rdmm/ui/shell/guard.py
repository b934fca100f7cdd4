"""Turn errors into messages, so that no page shows a traceback."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn, ParamSpec

import streamlit as st

from rdmm.ui.server.jobs import explain
from rdmm.ui.shell.text import in_page_words, plain

P = ParamSpec("P")


class PageEnded(BaseException):
    """Raised by `stop`. Not an `Exception`, so that `guarded` lets it through."""


def stop() -> NoReturn:
    """End the page here. Unlike `st.stop`, this lets the frame finish the sidebar."""
    raise PageEnded


@contextmanager
def guarded() -> Iterator[None]:
    """Show an error raised in this block (or decorated callback) as a message, and carry on."""
    try:
        yield
    except Exception as error:
        st.error(plain(in_page_words(explain(error))), icon=":material/error:")


def fragment(draw: Callable[P, None], run_every: float | None = None) -> Callable[P, None]:
    """`st.fragment`, guarded: a fragment reruns alone, outside the frame's own guard."""

    @functools.wraps(draw)
    def draw_guarded(*args: P.args, **kwargs: P.kwargs) -> None:
        with guarded():
            draw(*args, **kwargs)

    return st.fragment(draw_guarded, run_every=run_every)
