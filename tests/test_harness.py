import importlib.util
import math
from pathlib import Path

import pytest

import vmi
from vmi.testing import feasible_problem

PAGE = "Before\n<!-- figures: costs -->\nold\n<!-- /figures -->\nAfter\n"


@pytest.fixture
def harness(tmp_path):
    path = Path(__file__).parents[1] / "benchmarks" / "harness.py"
    spec = importlib.util.spec_from_file_location("harness", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.CACHE = tmp_path / "cache"
    return module


@pytest.fixture
def page(tmp_path):
    (path := tmp_path / "README.md").write_text(PAGE)
    return path


def test_a_failed_job_stops_no_other_and_a_finished_one_is_kept(harness, page):
    problem, _ = feasible_problem(1, {vmi.Feature.WHOLE_UNITS, vmi.Feature.SINGLE_VISITS})
    job = harness.Job(problem, "exact", time_limit=None, iterations=500)
    done = harness.Bench(page, []).run({"bad": harness.Job(problem, "nonesuch"), "good": job})
    assert done["bad"].shown == "failed" and "nonesuch" in done["bad"].error
    assert math.isnan(done["bad"].cost)
    assert vmi.check(problem, done["good"].plan).cost.total == done["good"].cost
    assert harness.Bench(page, []).run({"again": job})["again"].seconds == done["good"].seconds
    harness.Bench(page, ["--fresh"])
    assert not done["good"].folder.exists()


def test_only_the_marked_block_is_rewritten_and_not_in_a_quick_run(harness, page):
    table = harness.table(["Case", "Cost", "Met"], [["a", 1.234, True], ["b", math.nan, False]])
    harness.Bench(page, ["--quick"]).publish("costs", table)
    assert page.read_text() == PAGE
    harness.Bench(page, []).publish("costs", table)
    text = page.read_text()
    assert "| a | 1.23 | yes |\n| b | – | NO |\n\nMeasured by" in text and "\nold\n" not in text
    assert text.startswith("Before\n") and text.endswith("<!-- /figures -->\nAfter\n")
    with pytest.raises(SystemExit, match="figures: other"):
        harness.Bench(page, []).publish("other", table)
