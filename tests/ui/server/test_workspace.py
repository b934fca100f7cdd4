import threading

import pytest

from rdmm import RDMM, InputError
from rdmm.data.designs import simulation_1
from rdmm.ui.sections.fit.running import start_fit
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.memory import memory_to_fit
from rdmm.ui.server.workspace import FIT, GONE_AFTER_SECONDS, Server
from tests import cases
from tests.patience import PATIENCE_SECONDS


def test_ten_visitors_fitting_at_once_all_finish_with_their_own_data():
    server = Server(Limits())
    datasets = [simulation_1(seed=seed).to_dataset() for seed in range(10)]
    workspaces = [server.open() for _ in datasets]
    gate = threading.Event()
    for _ in range(server.limits.workers):
        server.open().submit(FIT, "Holds a worker", lambda job: gate.wait())
    jobs = [
        start_fit(workspace, dataset, RDMM((2, 2), (5, 2), random_state=0))
        for workspace, dataset in zip(workspaces, datasets, strict=True)
    ]
    assert workspaces[-1].place(jobs[-1]) == 10
    gate.set()
    for workspace, dataset, job in zip(workspaces, datasets, jobs, strict=True):
        assert job.wait(PATIENCE_SECONDS) and job.state == "done"
        assert [fit.dataset for fit in workspace.fits.values()] == [dataset]


def test_a_workspace_expires_and_a_key_cannot_be_chosen():
    now = [0.0]
    server = Server(Limits(expiry_seconds=60), clock=lambda: now[0])
    first = server.open()
    assert server.open(first.key) is first
    assert server.open("guess").key != "guess"
    now[0] = 61
    assert server.open(first.key) is not first


def test_the_memory_cap_refuses_and_changes_nothing():
    workspace = Server(Limits(workspace_bytes=200_000)).open()
    workspace.set_dataset(cases.dataset())
    with pytest.raises(InputError, match="no room"):
        workspace.set_dataset(simulation_1(n=5000, seed=0).to_dataset())
    assert workspace.dataset is cases.dataset()


def test_a_visitor_counts_as_gone_when_no_page_has_asked_after_them():
    now, gate = [0.0], threading.Event()
    server = Server(Limits(), clock=lambda: now[0])
    workspace = server.open()
    job = workspace.submit("search", "A search", lambda job: gate.wait())
    now[0] = GONE_AFTER_SECONDS + 1
    server.open()
    assert not job.is_wanted()
    server.open(workspace.key)
    assert job.is_wanted()
    gate.set()


def test_a_fit_that_would_not_have_room_never_starts_and_a_running_one_keeps_its_room():
    dataset, gate = cases.dataset(), threading.Event()
    needed = memory_to_fit(dataset, RDMM(2))
    server = Server(Limits(server_bytes=1.5 * needed))
    first, second = server.open(), server.open()
    job = first.submit(FIT, "Holds its room", lambda job: gate.wait(), needed)
    with pytest.raises(InputError, match=r"no room to run this on the server.*RDMM_SERVER_MB"):
        start_fit(second, dataset, RDMM(2))
    assert second.job(FIT) is None
    gate.set()
    assert job.wait(PATIENCE_SECONDS)
    assert start_fit(second, dataset, RDMM(2)).wait(PATIENCE_SECONDS) and second.fit


def test_deleted_fits_come_back_in_turn_until_their_room_is_needed():
    fits = [cases.fit(name) for name in ("one layer", "gaps")]
    workspace = Server(Limits(workspace_bytes=50e6)).open()
    for fit in fits:
        workspace.remove_fit(workspace.add_fit(fit).name)
    workspace.restore_fit()
    assert workspace.fit is fits[1] and workspace.deleted_fit is fits[0]
    workspace.put("a file", bytes(int(workspace.room_left) - 1000))
    assert workspace.deleted_fit is None and workspace.fit is fits[1]
