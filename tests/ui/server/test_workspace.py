import threading

import pytest

from rdmm import RDMM, InputError
from rdmm.data.designs import simulation_1
from rdmm.ui.sections.fit.running import start_fit
from rdmm.ui.server.limits import Limits
from rdmm.ui.server.workspace import FIT, Server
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
