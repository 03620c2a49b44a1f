"""Whatever befalls the MIP solver, each method gives a checked plan and says what happened."""

import pytest

import vmi
import vmi.mip
from rescaling import small_problem
from vmi.plugin import Method, Stage, Step, features_except
from vmi.solvers.mip import pool

# Stand-ins for the worker process, which start at once.
READY = "import os, pickle, sys, time; os.write(1, pickle.dumps('ready')); os.read(0, 1); "
FAULTS = {
    "crashes": (READY + "os.kill(os.getpid(), 9)", "ended with -9"),
    "freezes": (READY + "time.sleep(600)", "frozen"),
}
USE_A_MIP = ["auto", "exact", "branch-and-cut", "ccj-dh", "production-branch-and-cut"]
USE_A_MIP += ["vendor-model", "customer-model", "three-stage", "tabu"]


@pytest.fixture(autouse=True)
def own_workers():
    pool.POOL.close()
    yield
    pool.POOL.close()


def check_survives(method, words):
    problem = small_problem(method)
    result = vmi.solve(problem, method, iterations=1, workers=1)
    assert result.feasible and vmi.check(problem, result.plan).feasible
    assert any(w.startswith("The MIP solver") and words in w for w in result.warnings)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("method", USE_A_MIP)
def test_a_solver_that_crashes_or_freezes(monkeypatch, method, fault):
    script, words = FAULTS[fault]
    monkeypatch.setattr(pool, "_COMMAND", ("-IS", "-c", script))
    if fault == "freezes":
        monkeypatch.setattr(pool, "_FROZEN_SECONDS", 0.05)
    check_survives(method, words)


def test_a_solver_that_cannot_be_loaded(monkeypatch, tmp_path):
    monkeypatch.setenv("PMIP_CBC_LIBRARY", str(tmp_path / "none.so"))
    for method in USE_A_MIP:
        check_survives(method, "could not be loaded")


def test_auto_stands_in_for_a_method_that_has_nothing_without_its_solver(monkeypatch):
    def by_mip(context):
        assert not vmi.mip.solve(vmi.mip.Model(), context).found
        return vmi.Plan()

    monkeypatch.setattr(pool, "_COMMAND", ("-IS", "-c", FAULTS["crashes"][0]))
    stage = Stage(kind="routing", name="by-mip", function=by_mip, features=features_except())
    method = Method(name="by-mip", summary="", steps=[Step("routing", "by-mip")])
    result = vmi.solve(small_problem("auto"), method, iterations=1, workers=1, plugins=[stage])
    assert result.feasible and result.plan.routes
    assert any('"auto" made this' in warning for warning in result.warnings)
