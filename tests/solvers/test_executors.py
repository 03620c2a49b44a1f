import multiprocessing
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import vmi
from vmi.solvers.dask_cluster import connect
from vmi.solvers.executors import slots, spread


def square(number, cancel):
    return number * number


def wait_for_cancel(path, cancel):
    Path(f"{path}.began").touch()
    if cancel.wait(60):
        Path(f"{path}.cancelled").touch()


@pytest.fixture(params=["none", "threads", "processes"])
def executor(request):
    if request.param == "none":
        yield None
        return
    spawn = multiprocessing.get_context("spawn")
    with (
        ThreadPoolExecutor(2) if request.param == "threads" else ProcessPoolExecutor(1, spawn) as e
    ):
        yield e


def test_each_result_comes_once_with_its_index(executor):
    found = sorted(spread(square, range(30), executor=executor, workers=2))
    assert found == [(n, n * n) for n in range(30)]


def test_a_tasks_error_is_raised(executor):
    with pytest.raises(TypeError, match="multiply"):
        list(spread(square, [1, "two"], executor=executor))


def test_stopping_reaches_a_task_that_is_running(executor, tmp_path):
    has_begun = (tmp_path / "a.began").exists
    list(spread(wait_for_cancel, [tmp_path / "a"], executor=executor, should_stop=has_begun))
    if executor:
        executor.shutdown()
    assert (tmp_path / "a.cancelled").exists()


def test_stopped_local_tasks_give_their_results_and_no_others_start():
    began = threading.Event()

    def task(item, cancel):
        began.set()
        return cancel.wait(60)

    assert list(spread(task, range(5), should_stop=began.is_set)) == [(0, True)]
    assert not [t for t in threading.enumerate() if t.name.startswith("vmi-task")]


def test_local_threads_take_over_from_an_executor_that_is_shut_down():
    pool, warnings = ThreadPoolExecutor(1), []
    pool.shutdown()
    found = sorted(spread(square, range(9), executor=pool, warn=warnings.append))
    assert found == [(n, n * n) for n in range(9)]
    assert ["was lost" in warning for warning in warnings] == [True]


def test_slots():
    assert slots(None, 3) == 3
    assert slots(ThreadPoolExecutor(5), 3) == 5


def test_something_else_is_no_executor():
    with pytest.raises(vmi.InputError, match=r"executor: expected .* not str"):
        list(spread(square, [1], executor="tcp://127.0.0.1:8786"))


def test_without_dask_the_error_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(vmi.InputError, match=r"vmi-planner\[dask\]"), connect("127.0.0.1:1"):
        pass
