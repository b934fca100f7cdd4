"""Whose workspace goes to disk, and what the pages say of it."""

import pytest
import streamlit as st

from rdmm.ui.server import session
from rdmm.ui.server.disk.places import Place
from rdmm.ui.server.disk.store import Store
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.workspace import Server


@pytest.fixture
def arrive(server, visit, monkeypatch):
    """Home, for a visitor whose workspace this server has never had."""

    monkeypatch.setattr(type(st.context), "cookies", {})

    def at_home(place, is_local):
        monkeypatch.setattr(session, "_store", Store(place, server))
        monkeypatch.setattr(session, "is_local", lambda: is_local)
        return visit("home", Server(Limits()).open())

    return at_home


@pytest.mark.parametrize(
    ("is_named", "is_local", "told"),
    [
        (False, True, "kept in ` {folder}"),
        (False, False, "in the server's memory only"),
        (True, False, "kept on the server's disk"),
    ],
)
def test_others_are_kept_only_in_a_named_folder(is_named, is_local, told, arrive, tmp_path):
    app = arrive(Place(tmp_path, 120, is_named), is_local)
    assert told.format(folder=tmp_path) in app.caption[-1].value
    assert len(list(tmp_path.iterdir())) == (is_named or is_local)
    assert "earlier tables and fits are gone" in app.warning[0].value


def test_a_folder_that_cannot_be_made_is_said_on_the_page(arrive, tmp_path):
    (tmp_path / "file").touch()
    app = arrive(Place(tmp_path / "file" / "kept", 120, True), is_local=True)
    assert "could not be saved to disk" in app.warning[0].value and app.title


@pytest.mark.parametrize(
    ("option", "value", "expected"),
    [
        ("server.address", "::1", False),
        ("server.address", "0.0.0.0", True),
        ("server.address", None, True),
        ("server.baseUrlPath", "tools/rdmm", True),
        ("browser.serverAddress", "example.org", True),
    ],
)
def test_a_server_that_others_can_reach_knows_it(option, value, expected, monkeypatch):
    options = {"server.address": "127.0.0.1", "browser.serverAddress": "localhost", option: value}
    monkeypatch.setattr(st, "get_option", lambda name: options.get(name, ""))
    assert session._serves_others() is expected
