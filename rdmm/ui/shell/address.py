"""The address bar: the link that it came with, and the one to what is on screen now."""

from __future__ import annotations

import zlib
from urllib.parse import urlencode

import streamlit as st

from rdmm.ui.locations import ASSETS
from rdmm.ui.server.session import HAS_ARRIVED
from rdmm.ui.server.workspace import Workspace

Pairs = list[tuple[str, str]]

_SCRIPT = (ASSETS / "address.js").read_text(encoding="utf-8")
_KNOWN, _IN_DOUBT, _ASKED_FOR = "link.known", "rdmm.link_in_doubt", "rdmm.link_asked_for"
_MOST_KNOWN = 100


def take_link(workspace: Workspace) -> Pairs:
    """The query that this tab was opened with, once.

    A refresh must not take a workspace back to the address of a tab that was left open. Only the
    browser can tell one from a link, so it is asked about a query that the workspace has had.
    """
    state = st.session_state
    if state.pop(_ASKED_FOR, False):
        return list(state.pop(_IN_DOUBT, []))
    if state.get(HAS_ARRIVED):
        return []
    state[HAS_ARRIVED] = True
    pairs = [(name, text) for name in st.query_params for text in st.query_params.get_all(name)]
    if pairs and _remember(workspace, pairs):
        state[_IN_DOUBT] = pairs
        return []
    return pairs


def show(workspace: Workspace, pairs: Pairs) -> None:
    """By a script, since `st.query_params` would add to the browser's history at every change."""
    if pairs:
        _remember(workspace, pairs)
    with st.container(key="address"):
        st.components.v2.component("rdmm_address", js=_SCRIPT)(
            key="rdmm.address",
            data={"query": urlencode(pairs), "asks": _IN_DOUBT in st.session_state},
            on_opened_change=lambda: st.session_state.update({_ASKED_FOR: True}),
        )


def _remember(workspace: Workspace, pairs: Pairs) -> bool:
    """Says whether the workspace knew this query already."""
    known, mark = workspace.settings.get(_KNOWN, ()), zlib.crc32(urlencode(pairs).encode())
    if mark not in known:
        workspace.settings[_KNOWN] = (*known, mark)[-_MOST_KNOWN:]
    return mark in known
