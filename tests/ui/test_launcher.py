import socket
import tomllib
from pathlib import Path

import pytest

from rdmm.errors import InputError
from rdmm.ui import launcher
from rdmm.ui.locations import DASHBOARD
from rdmm.ui.shell.navigation import PAGES


def test_launch_serves_the_app_on_loopback_without_statistics(monkeypatch):
    calls = []
    monkeypatch.setattr(launcher.cli, "main", lambda arguments, **_: calls.append(arguments))
    launcher.launch()
    [(command, script, *flags)] = calls
    assert command == "run"
    assert Path(script).is_file()
    assert flags == ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]


def test_plain_streamlit_run_is_as_private():
    config = tomllib.loads((DASHBOARD / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1"
    assert config["browser"]["gatherUsageStats"] is False


def test_serving_a_class_gives_streamlit_a_name_so_that_it_looks_none_up():
    flags = launcher.streamlit_arguments("0.0.0.0", 8000, open_browser=False)
    assert f"--browser.serverAddress={socket.gethostname()}" in flags


def test_a_busy_port_is_refused_with_a_remedy():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="--port"):
        launcher.launch(port=taken.getsockname()[1])


def test_the_menu_lists_every_page():
    assert {path.stem for path in (DASHBOARD / "pages").glob("*.py")} == set(PAGES)
