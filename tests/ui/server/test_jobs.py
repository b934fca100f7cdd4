import threading

import pytest

from rdmm.errors import InputError
from rdmm.ui.server.jobs import Job
from rdmm.ui.server.pool import JobPool
from rdmm.ui.shell.progress import SLOWEST_POLL_SECONDS, poll_seconds
from tests.patience import PATIENCE_SECONDS


@pytest.fixture
def gate():
    """Holds jobs in their workers until the test opens it."""
    event = threading.Event()
    yield event
    event.set()


def submit(pool, work, owner="a", kind="fit"):
    job = Job(owner, kind, "A job", work, lengthy=kind != "fit")
    pool.submit(job)
    return job


def test_jobs_beyond_the_workers_wait_in_order_and_all_finish(gate):
    pool = JobPool(2)
    jobs = [submit(pool, lambda job: gate.wait() and job.owner, owner=str(i)) for i in range(10)]
    assert [job.state for job in jobs] == ["running"] * 2 + ["queued"] * 8
    assert [pool.place(job) for job in jobs] == [None, None, *range(1, 9)]
    gate.set()
    assert all(job.wait(PATIENCE_SECONDS) for job in jobs)
    assert [(job.state, job.result) for job in jobs] == [("done", str(i)) for i in range(10)]


def test_one_visitors_fits_do_not_hold_up_anothers(gate):
    pool = JobPool(2)
    jobs = [submit(pool, lambda job: gate.wait(), owner) for owner in "aab"]
    assert [job.state for job in jobs] == ["running", "queued", "running"]


def test_lengthy_jobs_leave_a_worker_for_fits(gate):
    pool = JobPool(2)
    asked = [("a", "study"), ("b", "search"), ("c", "fit")]
    jobs = [submit(pool, lambda job: gate.wait(), owner, kind) for owner, kind in asked]
    assert [job.state for job in jobs] == ["running", "queued", "running"]


def test_a_single_worker_still_takes_lengthy_jobs():
    assert submit(JobPool(1), lambda job: None, kind="study").wait(PATIENCE_SECONDS)


def test_a_waiting_job_that_is_stopped_never_runs(gate):
    pool = JobPool(1)
    submit(pool, lambda job: gate.wait())
    second, third = (submit(pool, lambda job: "ran", owner) for owner in "bc")
    pool.stop(second)
    assert pool.place(third) == 1
    gate.set()
    assert third.wait(PATIENCE_SECONDS)
    assert (second.state, second.result, third.result) == ("stopped", None, "ran")


def test_a_running_job_that_is_stopped_keeps_what_it_returns(gate):
    pool = JobPool(1)
    job = submit(pool, lambda job: gate.wait() and job.report(0.5) and "best so far")
    pool.stop(job)
    gate.set()
    assert job.wait(PATIENCE_SECONDS)
    assert (job.state, job.result) == ("stopped", "best so far")


@pytest.mark.parametrize(
    ("error", "shown"),
    [
        (InputError("Too few rows."), "Too few rows."),
        (MemoryError(), "ran out of memory"),
        (KeyError("private detail"), "did not expect"),
    ],
)
def test_a_failure_is_worded_for_the_visitor_and_frees_its_worker(error, shown):
    def fail(job):
        raise error

    pool = JobPool(1)
    failed, after = submit(pool, fail), submit(pool, lambda job: "ran")
    assert after.wait(PATIENCE_SECONDS)
    assert failed.state == "failed"
    assert shown in failed.error
    assert "private detail" not in failed.error


def looping(steps, gate):
    def work(job):
        while not (job.report(0.5) or gate.wait(0.005)):
            steps.append(None)
        return "finished" if gate.is_set() else "cut short"

    return work


@pytest.mark.parametrize("ending", ["finished", "cut short"])
def test_a_job_whose_visitor_has_gone_gives_way_and_loses_nothing(ending, gate):
    pool, present, steps = JobPool(2), [True], []
    began, release = threading.Event(), threading.Event()
    left = Job("a", "search", "A", looping(steps, gate), True, is_wanted=lambda: present[0])
    pool.submit(left)
    waiting = submit(pool, lambda job: began.set() or release.wait(), "b", "search")
    assert not began.wait(0.1) and pool.place(waiting) == 1
    present[0] = False
    assert began.wait(PATIENCE_SECONDS) and left.state == "queued"
    count = len(steps)
    assert not left.wait(0.1) and len(steps) == count
    if ending == "cut short":
        pool.stop(left)
    else:
        gate.set()
        release.set()
    assert left.wait(PATIENCE_SECONDS) and left.result == ending
    release.set()


def test_a_job_whose_visitor_has_gone_runs_on_while_it_is_in_nobodys_way(gate):
    pool = JobPool(2)
    left = Job("a", "search", "A", looping([], gate), True, is_wanted=lambda: False)
    pool.submit(left)
    assert submit(pool, lambda job: None, "b").wait(PATIENCE_SECONDS)
    gate.set()
    assert left.wait(PATIENCE_SECONDS) and left.result == "finished"


def ticking(now, name, seconds, log, gate):
    """Work that takes so many seconds of the pool's clock, and reports after each."""

    def work(job):
        gate.wait()
        for _ in range(seconds):
            now[0] += 1
            log.append(name)
            job.report(0.5)

    return work


def test_a_short_fit_goes_before_long_ones_which_then_take_turns(gate):
    now, log = [0.0], []
    pool = JobPool(1, clock=lambda: now[0])

    def meet_a_short_fit(job):
        ticking(now, "A", 3, log, gate)(job)
        jobs.append(submit(pool, ticking(now, "s", 2, log, gate), "c"))
        ticking(now, "A", 2, log, gate)(job)

    jobs = [submit(pool, meet_a_short_fit), submit(pool, ticking(now, "B", 5, log, gate), "b")]
    gate.set()
    assert all(job.wait(PATIENCE_SECONDS) for job in jobs)
    # The short fit arrives during A's fourth second, and has both of its own at once.
    assert "".join(log) == "ABABABAssBAB"


def test_the_same_shared_work_is_waited_for_and_followed(gate):
    pool = JobPool(3)
    jobs = [
        Job(owner, "fit", "A fit", lambda job: gate.wait(), shared=shared)
        for owner, shared in zip("abc", ("iris", "iris", "wine"), strict=True)
    ]
    for job in jobs:
        pool.submit(job)
    assert [job.state for job in jobs] == ["running", "queued", "running"]
    assert [pool.doing(job) for job in jobs] == [jobs[0], jobs[0], jobs[2]]
    gate.set()
    assert all(job.wait(PATIENCE_SECONDS) for job in jobs)


def test_polls_keep_to_their_share_of_a_busy_server():
    alone, room, crowd = (poll_seconds(0.3, 0.02, visitors) for visitors in (1, 12, 1000))
    assert (alone, 12 * 0.02 / room, crowd) == (0.3, pytest.approx(0.1), SLOWEST_POLL_SECONDS)
