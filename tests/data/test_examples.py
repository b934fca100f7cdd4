"""Downloads, against a server on loopback."""

import hashlib
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from rdmm import InputError
from rdmm.data import EXAMPLES, examples, load_example
from rdmm.data.examples import Download

CONTENT = b"Type,a,b\nx,1.5,2.5\nx,0.5,3.5\ny,2.5,1.0\ny,4.5,0.5\n"


@pytest.fixture
def served(tmp_path, monkeypatch):
    (tmp_path / "t.csv").write_bytes(CONTENT)
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}/t.csv"
    source = Download("t.csv", url, hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setitem(EXAMPLES, "wine-27", replace(EXAMPLES["wine-27"], source=source))
    monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("RDMM_DATA_DIR", raising=False)

    def go_offline():
        server.shutdown()
        server.server_close()

    yield go_offline
    go_offline()


def test_an_example_downloads_once(served):
    first = load_example("wine-27")
    served()
    assert load_example("wine-27").digest == first.digest
    assert list(first.labels) == list("xxyy")


def test_offline_says_where_to_put_the_file_and_then_reads_it(served, tmp_path, monkeypatch):
    served()
    with pytest.raises(InputError, match=r"offline.*refused.*RDMM_DATA_DIR"):
        load_example("wine-27")
    monkeypatch.setenv("RDMM_DATA_DIR", str(tmp_path))
    assert load_example("wine-27").values.shape == (4, 2)


def test_a_failed_download_says_why(served, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    with pytest.raises(InputError, match=r"could not be saved in .*cache \(\w"):
        load_example("wine-27")
    (tmp_path / "cache").unlink()
    (tmp_path / "t.csv").unlink()
    with pytest.raises(InputError, match="the server answered 404"):
        load_example("wine-27")


def test_a_wrong_checksum_is_refused(served, tmp_path):
    (tmp_path / "t.csv").write_bytes(CONTENT + b"y,1,1\n")
    with pytest.raises(InputError, match="checksum"):
        load_example("wine-27")
    assert not any((tmp_path / "cache").iterdir())


def test_a_server_that_refuses_is_quoted(served, monkeypatch):
    monkeypatch.setattr(SimpleHTTPRequestHandler, "do_GET", lambda own: own.send_error(403))
    with pytest.raises(InputError, match=r"answered 403 Forbidden\. Fetch http://127"):
        load_example("wine-27")


@pytest.mark.parametrize("sent", [b"", b"HTTP/1.0 200 OK\r\nContent-Length: 99\r\n\r\nType,a"])
def test_a_stall_ends_and_leaves_nothing_behind(sent, served, tmp_path, monkeypatch):
    def stall(handler):
        handler.wfile.write(sent)
        handler.connection.recv(1)  # Returns once the client gives up.

    with monkeypatch.context() as stalled:
        stalled.setattr(SimpleHTTPRequestHandler, "do_GET", stall)
        stalled.setattr(examples, "_PATIENCE_SECONDS", 0.2)
        with pytest.raises(InputError, match="did not answer in time"):
            load_example("wine-27")
    assert not any((tmp_path / "cache").iterdir())
    assert load_example("wine-27").n_rows == 4


@pytest.mark.parametrize(
    ("key", "shape"), [("iris", (150, 4)), ("wine-13", (178, 13)), ("wdbc", (569, 30))]
)
def test_scikit_learns_sets(key, shape):
    dataset = load_example(key)
    assert dataset.values.shape == shape
    assert len(set(dataset.labels)) == EXAMPLES[key].n_clusters
