"""`vmi solve` with a start, and with a report."""

import errno
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from test_commands import cli as cli

import vmi
from by_hand import EAST, MILK, route, shops
from vmi.reporting import Report

SOLVE = "solve week.json --iterations 200 --workers 1"


@pytest.fixture
def tuesday(cli):
    """Monday's plan in plan.json, and Tuesday's problem."""
    changes = {f"{MILK}.demand": 2, f"{EAST}.stock.milk.demand": 1}
    Path("week.json").write_text(json.dumps(shops(changes | {"horizon.start_date": "2027-01-05"})))
    routes = [route(1, {"east": 1}), route(2, {"north": 6}), route(2, {"east": 3})]
    vmi.write_plan(vmi.Plan(routes=routes, start_date="2027-01-04"), "plan.json")
    return vmi.read_plan("plan.json")


def test_the_summary_says_how_many_stops_moved(cli, tuesday):
    code, plan, said = cli(f"{SOLVE} --start plan.json")
    assert (code, plan["cost"]["total"], plan["start_date"]) == (0, 120, "2027-01-05")
    assert plan["figures"]["stops_moved"] == 1
    assert "1 of the start's 2 stops moved, 0 added" in said


def test_a_plan_can_be_replaced_by_its_successor_with_the_first_period_kept(cli, tuesday):
    code, receipt, said = cli(f"{SOLVE} --start plan.json --keep-periods 1 -o plan.json")
    assert (code, receipt["cost"]["total"]) == (0, 140)
    assert vmi.read_plan("plan.json").routes == (route(1, {"north": 6}), route(1, {"east": 3}))
    assert "none that holds the pins costs less" in said


def test_a_start_is_not_replaced_by_a_result_without_a_plan(cli, tuesday):
    code, plan, said = cli(f"{SOLVE} --start plan.json --shift 0 --keep-periods 1 -o plan.json")
    assert (code, plan["status"], plan["causes"][0]["code"]) == (1, "infeasible", "pin")
    assert vmi.read_plan("plan.json") == tuesday
    assert "left as it was" in said


def test_a_method_that_cannot_keep_periods_exits_with_2(cli, tuesday):
    code, errors, _ = cli("solve week.json --method toy --start plan.json --keep-periods 1")
    assert (code, "kept period 1" in errors["errors"][0]["message"]) == (2, True)
    assert cli("methods toy --json").document["methods"][0]["pins"] is False


def test_the_summary_names_the_remedy_for_empty_customers_and_the_remedy_works(cli, tuesday):
    assert "--closing-stock 2" in cli(SOLVE).said
    _, plan, said = cli(f"{SOLVE} --closing-stock 2")
    assert "--closing-stock" not in said
    assert sum(s["deliver"]["milk"] for s in plan["routes"][0]["trips"][0]["stops"]) >= 15


def test_the_scheduler_is_connected_to_and_handed_to_the_run(cli, tuesday, monkeypatch):
    pools, given, solve = {"cluster:8786": ThreadPoolExecutor(1)}, [], vmi.solve

    def spy(*arguments, executor, **keywords):
        given.append(executor)
        return solve(*arguments, executor=executor, **keywords)

    monkeypatch.setattr("vmi.cli.solve.connect", pools.get)
    monkeypatch.setattr(vmi, "solve", spy)
    assert cli(f"{SOLVE} --scheduler cluster:8786").code == 0
    assert given == [*pools.values()]


def test_a_report_is_written_beside_the_plan(cli, tuesday):
    assert cli(f"{SOLVE} --report plan.html").code == 0
    assert "north" in Path("plan.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["nowhere/plan.html", "week.json", "plan.json", "new.json", "-"])
def test_a_report_that_must_not_be_written_is_refused_before_solving(
    cli, tuesday, name, monkeypatch
):
    monkeypatch.setattr(vmi, "solve", None)
    code, errors, _ = cli(f"{SOLVE} --start plan.json -o new.json --report {name}")
    assert (code, errors["errors"][0]["path"]) == (2, "--report")


def test_a_full_disk_under_the_report_does_not_cost_the_plan(cli, tuesday, monkeypatch):
    def fail(self, path):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Report, "write", fail)
    code, _, said = cli(f"{SOLVE} -q -o new.json --report plan.html")
    assert (code, "No space left" in said) == (3, True)
    assert vmi.read_plan("new.json").routes
