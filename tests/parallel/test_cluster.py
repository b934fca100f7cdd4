"""A real Dask cluster on loopback, started as the docs say: `dask scheduler`, `dask worker`."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np
import pytest

from rdmm.errors import InputError
from rdmm.parallel import Checkpoint, cluster, run_tasks
from tests.patience import PATIENCE_SECONDS

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def dask_process(*arguments):
    command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def running_cluster(folder, n_workers):
    """Yield the scheduler's address, its process, and the workers' processes."""
    contact = folder / "scheduler.json"
    with ExitStack() as stack:
        start = stack.enter_context
        scheduler = start(dask_process("scheduler", "--port", 0, "--scheduler-file", contact))
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        options = ["--nthreads", 1, "--no-nanny", "--local-directory", folder]
        workers = [start(dask_process("worker", address, *options)) for _ in range(n_workers)]
        if workers:
            with distributed.Client(address, set_as_default=False) as client:
                client.wait_for_workers(n_workers, timeout=PATIENCE_SECONDS)
        yield address, scheduler, workers


def test_a_worker_killed_in_mid_task_loses_nothing_and_repeats_nothing(tmp_path):
    data = np.random.default_rng(0).normal(size=(40, 500))
    checkpoint, busy = Checkpoint(tmp_path / "run.jsonl", None), tmp_path / "busy"
    with running_cluster(tmp_path, 2) as (address, _, (victim, survivor)):
        doomed = victim.pid

        def task(data, row):
            # The victim finishes one task, then stays inside its second until it is killed.
            if os.getpid() == doomed:
                with busy.open("a") as file:
                    file.write("x")
                if busy.read_text() == "xx":
                    threading.Event().wait()
            else:
                while not busy.exists() or busy.read_text() != "xx":
                    time.sleep(0.02)
            return {"sum": float(data[row].sum()), "pid": os.getpid()}

        def kill_victim(progress):
            counts.append(progress.done)
            if progress.done == 3:
                victim.kill()

        counts, tasks = [], {str(row): partial(task, data, row) for row in range(40)}
        results = run_tasks(tasks, scheduler=address, checkpoint=checkpoint, callback=kill_victim)

    assert [result["sum"] for result in results.values()] == [row.sum() for row in data]
    assert sum(result["pid"] == survivor.pid for result in results.values()) >= 39
    assert counts == list(range(41))
    written = [json.loads(line)[0] for line in checkpoint.path.read_text().splitlines()[1:]]
    assert sorted(written) == sorted(tasks)


def test_a_scheduler_that_dies_ends_the_run_with_advice_and_the_run_resumes(tmp_path):
    checkpoint = Checkpoint(tmp_path / "run.jsonl", None)
    caller, begun = os.getpid(), tmp_path / "begun"

    def task(index):
        # A worker never gets past its third task, so the run cannot end before the scheduler does.
        if os.getpid() != caller:
            with begun.open("a") as file:
                file.write("x")
            if begun.read_text() == "xxx":
                threading.Event().wait()
        return index

    tasks = {str(index): partial(task, index) for index in range(200)}
    with (
        running_cluster(tmp_path, 1) as (address, scheduler, _),
        pytest.raises(InputError, match="went away"),
    ):
        run_tasks(
            tasks,
            scheduler=address,
            checkpoint=checkpoint,
            callback=lambda progress: scheduler.kill() if progress.done == 2 else None,
        )
    assert len(checkpoint.resume()) == 2
    assert list(run_tasks(tasks, n_jobs=1, checkpoint=checkpoint).values()) == list(range(200))


def test_a_run_whose_last_worker_dies_says_so_and_ends(tmp_path, monkeypatch, caplog):
    def task(index):
        if index == 5:
            os._exit(1)
        return index

    monkeypatch.setattr(cluster, "_SECONDS_BETWEEN_LOOKS", 0.05)
    monkeypatch.setattr(cluster, "WAIT_FOR_WORKER_SECONDS", 1)
    tasks = {str(index): partial(task, index) for index in range(40)}
    with (
        running_cluster(tmp_path, 1) as (address, _, _),
        pytest.raises(InputError, match=r"lost its last worker.*dask worker"),
    ):
        run_tasks(tasks, scheduler=address)
    assert "no workers left. Waiting 1 s" in caplog.text


def test_a_scheduler_without_workers_is_explained(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "WAIT_FOR_WORKER_SECONDS", 0.2)
    with (
        running_cluster(tmp_path, 0) as (address, _, _),
        pytest.raises(InputError, match="has no workers"),
    ):
        run_tasks({"a": int}, scheduler=address)


def test_an_address_where_nothing_listens_is_explained(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            run_tasks({"a": int}, scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_without_dask_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install"):
        run_tasks({"a": int}, scheduler="unused")
