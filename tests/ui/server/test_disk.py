"""Workspaces that outlast their server."""

import errno
import os
import shutil
import stat
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from rdmm import InputError
from rdmm.output import open_analysis
from rdmm.ui.server.disk import folder as folder_module
from rdmm.ui.server.disk.folder import Folder
from rdmm.ui.server.disk.places import Place, is_from_this_computer
from rdmm.ui.server.disk.store import Store
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.sources import EARLIER, SOURCE, Earlier, Source
from rdmm.ui.server.workspace import Server
from tests import cases
from tests.released import workspace as released

RELEASED = sorted(Path(released.__file__).parent.glob("workspace-*"))


@pytest.fixture
def start(tmp_path):
    """``start()`` gives the store of a server that has just started, and that server."""

    def started(minutes=60, clock=time.monotonic, **limits):
        server = Server(Limits(**limits), clock)
        return Store(Place(tmp_path / "kept", minutes), server), server

    return started


@pytest.fixture
def kept(start):
    """A full workspace, its store and its folder."""
    store, server = start()
    store.keep(workspace := server.open())
    released.fill(workspace)
    store.save()
    return workspace, store, store.folder_of(workspace).path


def inodes(path):
    return {file.name: file.stat().st_ino for file in path.iterdir()}


def age(path, minutes):
    os.utime(path, (then := time.time() - 60 * minutes, then))


def test_everything_comes_back_and_nothing_is_written_again(kept, start):
    workspace, _, path = kept
    store, before = start()[0], inodes(path)
    back = store.bring_back(workspace.key)
    released.check(back)
    for name, fit in workspace.fits.items():
        np.testing.assert_array_equal(back.fits[name].weights, fit.weights)
    assert back.fits["After"].dataset.untouched is back.fits["Before"].dataset
    store.save()
    assert inodes(path) == before and store.bring_back(workspace.key) is back


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.name)
def test_a_workspace_that_a_release_kept_comes_back_whole(path, tmp_path):
    workspace = Server(Limits()).open()
    Folder(shutil.copytree(path, tmp_path / "copy"), workspace).load()
    released.check(workspace)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
def test_only_the_user_can_read_it_and_the_key_is_not_on_disk(kept):
    workspace, _, path = kept
    assert {stat.S_IMODE(each.stat().st_mode) for each in (path, path.parent)} == {0o700}
    assert {stat.S_IMODE(file.stat().st_mode) for file in path.iterdir()} == {0o600}
    assert workspace.key not in str(path)


def test_a_kept_fit_is_a_saved_fit_and_another_file_says_that_it_is_not(kept):
    fits = sorted(kept[2].glob("fit-*"), key=lambda file: int(file.stem[4:]))
    assert open_analysis(fits[0]).result().cluster_names == ("Low", "High")
    with pytest.raises(InputError, match="whose name begins with fit"):
        open_analysis(next(kept[2].glob("table-*")))


def test_a_change_rewrites_its_own_file_and_a_deleted_fit_leaves_the_disk(kept, start):
    workspace, store, path = kept
    before = inodes(path)
    workspace.rename_fit("Before", "First")
    store.save()
    assert len(inodes(path).items() - before.items()) == 1
    workspace.remove_fit("Design")
    store.save()
    assert list(start()[0].bring_back(workspace.key).fits) == ["First", "After"]
    assert len(list(path.glob("fit-*"))) == 2


@pytest.mark.parametrize("word", ["fit", "table", "rows", "settings"])
@pytest.mark.parametrize("damage", [lambda old: old[: len(old) // 2], lambda old: b""])
def test_a_damaged_file_is_named_left_alone_and_costs_nothing_else(word, damage, kept, start):
    workspace, _, path = kept
    file = max(path.glob(f"{word}-*"), key=lambda file: int(file.stem.split("-")[1]))
    file.write_bytes(left := damage(file.read_bytes()))
    store = start()[0]
    back = store.bring_back(workspace.key)
    (notice,) = back.notices.values()
    assert file.name in notice and "It is damaged" in notice
    has = {"fit": "Design" in back.fits, "table": back.get(SOURCE), "rows": back.dataset}
    assert [
        name for name, is_back in {**has, "settings": back.settings}.items() if not is_back
    ] == [word]
    back.put(SOURCE, Source("new.csv", b"a,b"))
    back.add_fit(cases.fit("one layer"))
    store.save()
    assert file.read_bytes() == left and len(back.fits) == 4 - (word == "fit")


def test_what_has_no_room_in_memory_stays_on_disk_for_when_it_has(kept, start):
    workspace = kept[0]
    store = start(workspace_bytes=workspace.memory / 2)[0]
    assert "no room" in " ".join(store.bring_back(workspace.key).notices.values())
    store.save()
    assert list(start()[0].bring_back(workspace.key).fits) == list(workspace.fits)


def test_a_full_disk_is_reported_spoils_no_file_and_is_caught_up_with(kept, start, monkeypatch):
    workspace, store, path = kept
    source, before = workspace.get(SOURCE), inodes(path)

    def fill_the_disk(file, sections):
        file.write(b"PK")
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(folder_module, "write_archive", fill_the_disk)
        workspace.rename_fit("Before", "First")
        workspace.put(EARLIER, Earlier(source.name, source))
        workspace.put(SOURCE, None)
        store.save()
        assert store.folder_of(workspace).trouble == "No space left on device"
        assert inodes(path) == before
        workspace.remove_fit("Design")
        store.save()
        assert len(inodes(path)) == len(before) - 1
    store.save()
    back = start()[0].bring_back(workspace.key)
    assert list(back.fits) == ["First", "After"] and store.folder_of(workspace).trouble is None
    assert back.get(SOURCE) is None and back.get(EARLIER).source.content == released.FILE


def test_a_folder_that_was_removed_under_the_server_is_written_again(kept, start):
    workspace, store, path = kept
    shutil.rmtree(path)
    workspace.last_seen += 1
    store.save()
    released.check(start()[0].bring_back(workspace.key))


def test_a_job_that_the_server_took_with_it_is_named(kept, start):
    workspace, store, _ = kept
    gate = threading.Event()
    workspace.submit("search", "A search", lambda job: gate.wait())
    store.save()
    gate.set()
    assert "finished: A search." in start()[0].bring_back(workspace.key).notices["jobs"]


def test_start_afresh_deletes_it(kept):
    workspace, store, path = kept
    store.delete(workspace)
    store.save()
    assert not path.exists() and store.bring_back(workspace.key) is None


def test_expiry_deletes_a_folder_by_its_own_term_and_touches_nothing_else(kept, start):
    workspace, own_store, path = kept
    (foreign := path.parent / "thesis-2").mkdir()
    age(foreign, 61)
    age(path, 59)
    start(minutes=1)[0].sweep()
    age(path, 61)
    own_store.sweep()
    assert path.exists()
    store = start()[0]
    assert store.bring_back(workspace.key) is None
    store.sweep()
    assert list(path.parent.iterdir()) == [foreign]


def test_a_workspace_that_has_only_left_memory_comes_back(kept, start):
    now = [0.0]
    store, server = start(clock=lambda: now[0], expiry_seconds=60)
    first = store.bring_back(kept[0].key)
    now[0] = 61
    server.expire()
    store.save()
    assert first.is_empty
    released.check(store.bring_back(first.key))


@pytest.mark.parametrize(
    ("serves_others", "environment", "expected"),
    [
        (False, {}, ("workspaces", 30 * 24 * 60, False)),
        (False, {"RDMM_EXPIRY_MINUTES": "5"}, ("workspaces", 5, False)),
        (False, {"RDMM_WORKSPACE_DIR": "off"}, None),
        (True, {}, None),
        (True, {"RDMM_WORKSPACE_DIR": "class"}, ("class", 480, True)),
    ],
)
def test_where_and_for_how_long(serves_others, environment, expected, monkeypatch):
    for name in ("RDMM_WORKSPACE_DIR", "RDMM_EXPIRY_MINUTES"):
        monkeypatch.setenv(name, environment.get(name, ""))
    place = Place.from_environment(serves_others)
    assert (place and (place.root.name, place.minutes, place.is_for_all)) == expected


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({"Host": "localhost:8501", "Origin": "http://localhost:8501"}, True),
        ({"Host": "[::1]:8501"}, True),
        ({"Host": "127.0.0.1:8501", "Origin": "https://example.org"}, False),
        ({"Host": "example.org", "Origin": "https://example.org"}, False),
        ({"Host": "localhost:8080", "Origin": "http://localhost:8080"}, False),
        ({"Host": "localhost:8501", "X-Forwarded-For": "192.0.2.1"}, False),
        ({"Host": "localhost:8501", "Origin": "null"}, False),
        ({"Host": "localhost:port"}, False),
        ({}, False),
    ],
)
def test_a_visitor_through_a_proxy_is_not_at_this_computer(headers, expected):
    assert is_from_this_computer(headers, 8501) is expected
