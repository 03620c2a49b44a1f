"""A real scheduler and two workers, each a process on the loopback address."""

import json
import os
import socket
import subprocess
import sys
import threading
import time

import pytest

import vmi
from vmi.solvers import dask_cluster, executors
from vmi.solvers.dask_cluster import connect
from vmi.solvers.executors import slots, spread

pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
REGIONS = {
    "improvement": "regions",
    "options": {"region_size": 20, "region_routes": 0},
    "workers": 2,
}


def until(condition):
    """Wait for something that is bound to happen; the limit only ends a broken test."""
    give_up = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


class Cluster:
    def __init__(self, folder):
        self.folder, self.workers = folder, []
        self._open()

    def _open(self):
        file = self.folder / "scheduler.json"
        file.unlink(missing_ok=True)
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def staff(self, count):
        if self.scheduler.poll() is not None:
            self.kill(self.workers)
            self._open()
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < count:
            self.workers.append(self._start("worker", self.address, "--nthreads=1", "--no-nanny"))

    def kill(self, workers):
        for worker in workers:
            worker.kill()
            worker.wait()

    def _start(self, *arguments):
        return subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)},
        )


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    started = Cluster(tmp_path_factory.mktemp("dask"))
    yield started
    started.kill([*started.workers, started.scheduler])


@pytest.fixture
def client(cluster, monkeypatch):
    monkeypatch.setattr(dask_cluster, "_FIRST_WORKER_SECONDS", 120)
    monkeypatch.setattr(dask_cluster, "_ANSWER_SECONDS", 30)
    cluster.staff(2)
    with connect(cluster.address) as connected:
        until(lambda: len(connected.nthreads()) == 2 and not busy_workers(connected))
        yield connected


@pytest.fixture(scope="module")
def tanks():
    return vmi.generate("tanks", options={"customers": 80, "periods": 5})


def busy_workers(client):
    running = client.run(lambda dask_worker: dask_worker.state.executing_count)
    return sum(running.values())


def test_a_scheduler_without_workers_is_refused(cluster, monkeypatch):
    cluster.kill(cluster.workers)
    monkeypatch.setattr(dask_cluster, "_FIRST_WORKER_SECONDS", 0.2)
    with pytest.raises(vmi.InputError, match="has no workers"), connect(cluster.address):
        pass


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(dask_cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(vmi.InputError, match="no Dask scheduler answers"), connect(address):
            pass


@pytest.mark.parametrize("address", ["", "scheduler", ":8786", "127.0.0.1:99999"])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(vmi.InputError, match="is no address"), connect(address):
        pass


def test_tasks_run_in_the_workers(cluster, client):
    assert slots(client, 9) == slots(client.get_executor(), 9) == 2
    found = {pid for _, pid in spread(lambda *_: os.getpid(), range(8), executor=client)}
    assert found == {worker.pid for worker in cluster.workers}


def test_a_counted_run_gives_the_same_plan_though_a_worker_is_killed(cluster, client, tanks):
    def kill_a_busy_worker():
        until(lambda: busy_workers(client) == 2)
        cluster.kill(cluster.workers[:1])

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    result = vmi.solve(tanks, iterations=4000, executor=client, **REGIONS)
    killer.join()
    assert len(client.nthreads()) == 1
    assert result.feasible
    assert result.warnings == ()
    assert result.plan == vmi.solve(tanks, iterations=4000, **REGIONS).plan


@pytest.mark.parametrize("stages", [REGIONS, {"improvement": "independent-searches"}])
def test_cancelling_ends_the_run_and_frees_the_workers(client, tanks, stages):
    cancel = threading.Event()
    threading.Thread(target=lambda: (until(lambda: busy_workers(client)), cancel.set())).start()
    result = vmi.solve(tanks, time_limit=10_000, executor=client, cancel=cancel, **stages)
    assert (result.status, result.run.stopped) == ("feasible", "cancelled")
    until(lambda: not busy_workers(client))


@pytest.mark.parametrize("stages", [REGIONS, {"improvement": "independent-searches"}])
def test_the_time_limit_ends_a_run_whose_tasks_never_get_a_turn(client, tanks, stages, tmp_path):
    def hog(_):
        while not (tmp_path / "release").exists():
            time.sleep(0.02)

    hogs = client.map(hog, range(2), pure=False)
    until(lambda: busy_workers(client) == 2)
    result = vmi.solve(tanks, time_limit=1, executor=client, **stages)
    assert not any(future.done() for future in hogs)
    (tmp_path / "release").touch()
    assert (result.status, result.run.stopped) == ("feasible", "time_limit")


def test_auto_has_each_worker_search_a_problem_too_small_to_cut(client, tanks):
    alone = vmi.solve(tanks, iterations=300, workers=1)
    result = vmi.solve(tanks, iterations=300, workers=1, executor=client)
    assert result.figures["independent_searches"] == 3
    assert result.cost.total < alone.cost.total


def test_the_command_compares_on_the_cluster(cluster, client, tanks, tmp_path):
    vmi.write_problem(tanks, path := tmp_path / "tanks.json")
    flags = ["--method=order-up-to", "--seeds=2", "--iterations=20", "--scheduler", cluster.address]
    before = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    command = [sys.executable, "-m", "vmi", "compare", path, *flags]
    trials = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["trials"]
    after = sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    here = vmi.compare([path], ["order-up-to"], seeds=2, iterations=20, workers=1)
    assert after - before == 2
    assert [(t["seed"], t["cost"]) for t in trials] == [(t.seed, t.cost) for t in here.trials]


@pytest.mark.parametrize("victim", ["workers", "scheduler"])
def test_this_machine_takes_over_from_a_lost_cluster(cluster, client, monkeypatch, victim):
    monkeypatch.setattr(executors, "_PATIENCE_SECONDS", 0.1)
    here, warnings = os.getpid(), []

    def task(item, cancel):
        return item if os.getpid() == here else cancel.wait()

    def kill():
        until(lambda: busy_workers(client) == 2)
        cluster.kill(cluster.workers if victim == "workers" else [cluster.scheduler])

    threading.Thread(target=kill).start()
    found = sorted(spread(task, range(20), executor=client, warn=warnings.append))
    assert found == [(n, n) for n in range(20)]
    assert ["was lost" in warning for warning in warnings] == [True]
