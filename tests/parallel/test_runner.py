from functools import partial

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from rdmm.errors import InputError
from rdmm.parallel import Checkpoint, RunProgress, run_tasks


def recording_tasks(calls, count=6):
    def task(index):
        calls.append(index)
        return {"square": index**2, "third": index / 3, "labels": np.arange(index, dtype="i2")}

    return {f"task {index}": partial(task, index) for index in range(count)}


def test_results_come_in_the_order_asked_for_from_any_number_of_processes():
    tasks = {str(power): partial(pow, 2, power) for power in range(20, 0, -1)}
    expected = [(str(power), 2**power) for power in range(20, 0, -1)]
    assert list(run_tasks(tasks, n_jobs=1).items()) == expected
    assert list(run_tasks(tasks, n_jobs=2).items()) == expected


def test_tasks_get_one_blas_thread_and_the_caller_keeps_its_own():
    def blas_threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, user_api="blas"):
        before = blas_threads()
        if not before:
            pytest.skip("this NumPy's BLAS does not report its threads")
        assert run_tasks({"threads": blas_threads}, n_jobs=1)["threads"] == {1}
        assert blas_threads() == before


def test_progress_counts_up_and_ends_with_no_time_left():
    seen = []
    run_tasks(recording_tasks([], 3), n_jobs=1, callback=seen.append)
    assert [(progress.done, progress.total) for progress in seen] == [(n, 3) for n in range(4)]
    assert seen[0].seconds_left is None
    assert seen[-1].seconds_left == 0


@pytest.mark.parametrize(
    ("seconds", "words"), [(0.2, "1 s"), (75, "75 s"), (600, "10 min"), (7260, "2 h 1 min")]
)
def test_time_left_is_worded_at_a_fitting_scale(seconds, words):
    assert str(RunProgress(5, 1200, seconds, {})) == f"5 of 1,200 done, about {words} left"


def test_a_stopped_run_resumes_without_repeating_a_task(tmp_path):
    checkpoint, calls = Checkpoint(tmp_path / "new folder" / "run.jsonl", {"seed": 1}), []
    tasks = recording_tasks(calls)
    first = run_tasks(tasks, n_jobs=1, checkpoint=checkpoint, callback=lambda p: p.done >= 2)
    assert list(first) == ["task 0", "task 1"]
    resumed = run_tasks(tasks, n_jobs=1, checkpoint=checkpoint)
    assert calls == list(range(6))
    np.testing.assert_equal(resumed, run_tasks(tasks, n_jobs=1))


def test_a_checkpoint_cut_off_at_any_byte_resumes_to_the_same_results(tmp_path):
    path = tmp_path / "run.jsonl"
    checkpoint, tasks = Checkpoint(path, None), recording_tasks([], 3)
    expected = run_tasks(tasks, n_jobs=1, checkpoint=checkpoint)
    whole = path.read_bytes()
    for length in range(0, len(whole), 13):
        path.write_bytes(whole[:length])
        np.testing.assert_equal(run_tasks(tasks, n_jobs=1, checkpoint=checkpoint), expected)
        assert path.read_bytes() == whole


def test_results_before_a_failure_are_kept(tmp_path):
    checkpoint = Checkpoint(tmp_path / "run.jsonl", None)
    with pytest.raises(ZeroDivisionError):
        run_tasks({"good": lambda: 1, "bad": lambda: 1 / 0}, n_jobs=1, checkpoint=checkpoint)
    assert checkpoint.resume() == {"good": 1}


def test_a_checkpoint_of_other_settings_is_refused_and_kept(tmp_path):
    path = tmp_path / "run.jsonl"
    run_tasks({"a": lambda: 1}, n_jobs=1, checkpoint=Checkpoint(path, np.zeros(3)))
    with pytest.raises(InputError, match="other settings"):
        Checkpoint(path, np.ones(3)).resume()
    assert Checkpoint(path, np.zeros(3)).resume() == {"a": 1}


def test_a_foreign_file_is_not_overwritten(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("a,b\n1,2")
    with pytest.raises(InputError, match="not a checkpoint"):
        Checkpoint(path, None).resume()
    assert path.read_text() == "a,b\n1,2"


def test_a_damaged_or_unwritable_checkpoint_is_named(tmp_path):
    checkpoint = Checkpoint(tmp_path / "run.jsonl", None)
    checkpoint.resume()
    with checkpoint.path.open("a") as file:
        file.write("not json\n")
    with pytest.raises(InputError, match="damaged"):
        checkpoint.resume()
    with pytest.raises(InputError, match="Cannot keep results"):
        Checkpoint(tmp_path, None).resume()
