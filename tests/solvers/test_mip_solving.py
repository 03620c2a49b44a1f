import itertools
import math
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from vmi import mip
from vmi.solvers.mip.pool import POOL

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


@pytest.fixture(params=["cbc", "highs"])
def limits(request):
    return mip.Limits(mip_solver=request.param)


def knapsack(seed=0):
    value, weight = np.random.default_rng(seed).integers(1, 50, (2, 10))
    model = mip.Model()
    take = model.binaries(10, cost=-value)
    model.add((take * weight).sum() <= 100)
    model.add_cost(1000)
    choices = np.array(list(itertools.product([0, 1], repeat=10)))
    return model, take, 1000 - (choices @ value)[choices @ weight <= 100].max()


def market_split():
    """No solver finishes this, but any finds a solution."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    model = mip.Model()
    take, miss = model.binaries(50), model.variables((2, 6), cost=1)
    model.add((take * weights).sum(1) + miss[0] - miss[1] == weights.sum(1) // 2)
    return model, take


def worker_of(model, limits):
    mip.solve(model, limits, relax=True)
    worker = POOL.take(model)
    POOL.give_back(worker)
    return worker


def test_finds_the_optimum_and_prints_nothing(limits, capfd):
    model, _, best = knapsack()
    assert mip.solve(model, limits, relax=True).objective < best
    solution = mip.solve(model, limits)
    assert (solution.status, solution.objective) == ("optimal", best)
    assert solution.bound == pytest.approx(best)
    assert capfd.readouterr() == ("", "")


def test_a_cutoff_holds_for_one_solve(limits):
    model, _, best = knapsack()
    cut = mip.solve(model, limits, cutoff=best - 0.5)
    assert (cut.status, cut.bound, cut.found) == ("infeasible", best - 0.5, False)
    assert mip.solve(model, limits, cutoff=best + 0.5).objective == best
    assert mip.solve(model, limits).objective == best


def test_an_lp_follows_every_change(limits):
    model = mip.Model()
    x = model.variables(2, cost=[1, 3])
    need = model.add(x.sum() >= 4)
    first = mip.solve(model, limits)
    assert (first.objective, first.duals(need)) == (4, 1)
    assert first.reduced_costs(x).tolist() == [0, 2]
    cap = model.add(x[0] <= 1)
    assert mip.solve(model, limits).duals(cap) == -2
    model.update(x[1], cost=2, lower=3.5)
    model.add(model.variables(cost=10) >= 1)
    assert mip.solve(model, limits).objective == 17.5
    clash = model.add(x[1] <= 1)
    assert mip.solve(model, limits).status == "infeasible"
    with pytest.raises(ValueError, match="no values"):
        mip.solve(model, limits)[x]
    model.remove(clash)
    assert mip.solve(model, limits).objective == 17.5


@pytest.mark.parametrize(("money", "goods"), [(1e-9, 1), (1e18, 1), (1, 1e10), (1e9, 1e7)])
def test_values_and_prices_come_back_in_the_models_units(limits, money, goods):
    model = mip.Model()
    made = model.variables(2, cost=np.array([1, 3]) * money / goods)
    is_open = model.binaries(cost=8 * money)
    need = model.add(made.sum() >= 10 * goods)
    model.add(made[0] <= 16 * goods * is_open)
    relaxed = mip.solve(model, limits, relax=True)
    assert relaxed.bound / money == pytest.approx(15)
    assert relaxed.duals(need) * goods / money == pytest.approx(1.5)
    assert relaxed.reduced_costs(made) * goods / money == pytest.approx([0, 1.5])
    most = model.add(made[0] <= 8 * goods)
    assert mip.solve(model, limits, relax=True).duals(most) * goods / money == pytest.approx(-1.5)
    whole = mip.solve(model, limits, cutoff=23 * money)
    assert whole[made] / goods == pytest.approx([8, 2])
    assert whole.bound / money == pytest.approx(22)
    assert mip.solve(model, limits, cutoff=21 * money).status == "infeasible"


def test_only_the_change_is_sent():
    model, take, _ = knapsack()
    _, seen = model._changes(None)
    model.fix(take[3], 1)
    model.add(take[0] <= take[1])
    change, _ = model._changes(seen)
    assert (change.fresh, len(change.changed), len(change.rows.length)) == (False, 1, 1)


def test_degenerate_models(limits):
    model = mip.Model()
    assert mip.solve(model, limits).objective == 0
    x = model.variables(integer=True, upper=5, cost=-1)
    assert mip.solve(model, limits).objective == -5
    model.add(2 * x == 3)
    assert mip.solve(model, limits).status == "infeasible"
    model = mip.Model()
    model.add(mip.total([]) >= 1)
    assert mip.solve(model, limits).status == "infeasible"


def test_a_node_limit_repeats_and_a_start_is_used(limits):
    model, take = market_split()
    first, again = (mip.solve(model, limits, nodes=200) for _ in range(2))
    assert first.status == "feasible"
    assert first[take].tolist() == again[take].tolist()
    started = mip.solve(model, limits, nodes=1, start=[(take, first[take])])
    assert started.objective <= first.objective + 1e-6


def test_a_time_limit_or_a_stop_ends_an_endless_search(limits):
    model, _ = market_split()
    start = mip.solve(model, limits, nodes=1)
    assert mip.solve(model, limits, seconds=0.3, start=start).status == "feasible"
    polls = itertools.count()
    limits.stop = lambda: next(polls) > 10
    assert mip.solve(model, limits, start=start).status == "feasible"


@posix
def test_a_frozen_solver_is_killed(limits):
    model, _, best = knapsack()
    worker = worker_of(model, limits)
    worker._process.send_signal(signal.SIGSTOP)
    frozen = mip.solve(model, limits, seconds=0.05)
    assert (frozen.status, frozen.bound) == ("unknown", -math.inf)
    assert worker._process.wait(10) == -signal.SIGKILL
    assert "overran its time" in limits.warnings[0]
    assert mip.solve(model, limits).objective == best


@posix
def test_a_frozen_solver_is_killed_where_there_is_no_time_limit(monkeypatch):
    model, limits = knapsack()[0], mip.Limits()
    worker = worker_of(model, limits)
    monkeypatch.setattr("vmi.solvers.mip.pool._FROZEN_SECONDS", 0.1)
    worker._process.send_signal(signal.SIGSTOP)
    assert mip.solve(model, limits).status == "failed"
    assert "frozen" in limits.warnings[0]
    assert worker._process.wait(60) == -signal.SIGKILL


@posix
def test_a_crash_is_a_warning():
    model, _ = market_split()
    limits = mip.Limits()
    worker, polls = worker_of(model, limits), itertools.count()
    limits.stop = lambda: next(polls) == 3 and bool(worker._process.send_signal(signal.SIGTERM))
    assert mip.solve(model, limits).status == "failed"
    assert limits.warnings == ["The MIP solver cbc failed: its process ended with -15."]


def test_a_solver_that_does_not_load_is_a_warning(monkeypatch, tmp_path):
    POOL.close()
    monkeypatch.setenv("PMIP_CBC_LIBRARY", str(tmp_path / "none.so"))
    limits = mip.Limits()
    assert mip.solve(knapsack()[0], limits).status == "failed"
    POOL.close()
    assert "cbcbox" in limits.warnings[0]


def test_threads_solve_at_once():
    cases = [knapsack(seed) for seed in range(8)]
    with ThreadPoolExecutor(2) as threads:
        found = list(threads.map(lambda case: mip.solve(case[0]).objective, cases))
    assert found == [best for _, _, best in cases]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_worker_dies_with_an_unguarded_script(tmp_path):
    script = tmp_path / "mip.py"
    script.write_text(
        "import os, sys, vmi.mip\n"
        "from vmi.solvers.mip.pool import POOL\n"
        "assert vmi.mip.solve(vmi.mip.Model()).found and 'mip' not in sys.modules\n"
        "print(POOL.take(vmi.mip.Model())._process.pid, flush=True)\n"
        "os._exit(0)\n"
    )
    pid = int(subprocess.check_output([sys.executable, script]))

    def running():
        try:
            with open(f"/proc/{pid}/stat") as stat:
                return stat.read().split()[2] != "Z"
        except OSError:
            return False

    for _ in range(600):
        if not running():
            break
        time.sleep(0.05)
    assert not running()
