"""A warm start against a cold one, after a tenth of the demands change. About five minutes."""

import random
from statistics import fmean

import attrs
import harness

import vmi
from vmi.pipeline.replanning.changes import stops_moved

COLD_SECONDS, WARM_SECONDS = 30, 5
SEEDS = (1, 2, 3)


def with_new_demand(problem: vmi.Problem, seed: int) -> vmi.Problem:
    """A tenth of the customers use 10% to 30% more, or less, of everything."""
    draw, customers = random.Random(seed), list(problem.network.customers)
    for index in draw.sample(range(len(customers)), len(customers) // 10):
        factor = 1 + draw.choice((-1, 1)) * draw.uniform(0.1, 0.3)
        stock = {id: _scaled(item, factor) for id, item in customers[index].stock.items()}
        customers[index] = attrs.evolve(customers[index], stock=stock)
    return attrs.evolve(problem, network=attrs.evolve(problem.network, customers=customers))


def _scaled(stock: vmi.CustomerStock, factor: float) -> vmi.CustomerStock:
    if isinstance(stock.demand, int | float):
        return attrs.evolve(stock, demand=round(stock.demand * factor))
    return attrs.evolve(stock, demand=[round(demand * factor) for demand in stock.demand])


def cold(problem: vmi.Problem) -> harness.Job:
    return harness.Job(problem, time_limit=COLD_SECONDS, workers=harness.CORES)


def compare(name: str, problem: vmi.Problem) -> list[list[object]]:
    earlier = bench.run({name: cold(problem)})[name].plan
    if earlier is None:
        raise SystemExit(f"There is no plan for {name} to start from.")
    changed = {seed: with_new_demand(problem, seed) for seed in SEEDS[: 1 if bench.quick else None]}
    rows: list[list[object]] = []
    for seed, afresh in bench.run({seed: cold(new) for seed, new in changed.items()}).items():
        warm = vmi.solve(
            changed[seed], start=earlier, time_limit=1 if bench.quick else WARM_SECONDS
        )
        cost = warm.cost.total if warm.feasible else float("nan")
        gaps.append(harness.gap(cost, afresh.cost))
        stops = [warm.figures.get(figure) for figure in ("stops_in_start", "stops_moved")]
        moved = stops_moved(earlier, afresh.plan) if afresh.plan else None
        shown = cost if warm.feasible else warm.status
        rows.append([f"{name}, draw {seed}", afresh.shown, shown, gaps[-1], *stops, moved])
    return rows


bench = harness.Bench(harness.ROOT / "docs" / "replanning.md")
folder = harness.shared() / "cases" / "full"
problems = {
    "dairy-300": vmi.read_problem(folder / "dairy-300.json"),
    "tanks, 300 customers": vmi.generate("tanks", options={"customers": 300}),
}
gaps: list[float] = []
rows = [row for name, problem in problems.items() for row in compare(name, problem)]
header = ["Case", f"Cold, {COLD_SECONDS} s", f"Warm, {WARM_SECONDS} s", "Change %"]
header += ["Stops in the start", "Moved, warm", "Moved, cold"]
mean = ["Mean", "", "", fmean(gaps), "", "", ""]
bench.publish("warm-start", harness.table(header, [*rows, mean]))
