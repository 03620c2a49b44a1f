"""Measures the figures in the pack's README."""

import math
import sys
from pathlib import Path
from statistics import fmean

ROOT = Path(__file__).resolve().parents[3]
sys.path[:0] = [str(ROOT / "benchmarks")]

import harness  # noqa: E402
from harness import Job, gap, table  # noqa: E402

import vmi  # noqa: E402
from vmi.testing import feasible_problem  # noqa: E402
from vmi_pattern_tabu.stages import BOUND_FEATURES  # noqa: E402

METHODS = ("tabu", "tabu-diversify", "tabu-intensify")
BOUNDS = ("selective-lp", "iterative-selective-lp")
EXAMPLE, OPTIMUM = ROOT / "tests/cases/tiny/worked-example.json", 55.675
CASES = ("foodservice-56", "foodservice-234")
# Customers, depots, products and days of problems 2 to 6 in table 6.1.
SMALL = ((7, 2, 2, 3), (10, 3, 2, 3), (10, 2, 2, 3), (10, 2, 3, 5), (12, 3, 2, 3))
STRUCTURES = {"small": (1, 9, 12), "medium": (5, 7), "large": (7,)}
RANDOM_SEEDS = range(100, 108)


def small_problems():
    problems = {"worked example": EXAMPLE}
    for seed, shape in enumerate(SMALL, start=2):
        options = dict(zip(("customers", "depots", "products", "periods"), shape, strict=True))
        options["capacity"] = 40 * options["products"]
        name = " × ".join(map(str, shape))
        problems[name] = vmi.generate("foodservice", seed=seed, options=options)
    return problems


def all_jobs(folder, small):
    jobs = {}
    for case in CASES:
        path = folder / f"{case}.json"
        jobs |= {(case, method): Job(path, method, time_limit=120) for method in METHODS}
    path, by_list = folder / f"{CASES[0]}.json", {"rationing": "priority"}
    jobs[CASES[0], "priority"] = Job(path, "tabu-diversify", time_limit=120, options=by_list)
    for name, problem in small.items():
        jobs |= {(name, m): Job(problem, m, time_limit=12) for m in (*METHODS, "exact")}
        jobs |= {(name, m): Job(problem, m, time_limit=12, bound=True) for m in BOUNDS}
    for seed in RANDOM_SEEDS:
        problem = feasible_problem(seed, BOUND_FEATURES)[0]
        jobs[seed, "exact"] = Job(problem, "exact", time_limit=8)
        jobs |= {(seed, m): Job(problem, m, time_limit=3, bound=True) for m in BOUNDS}
    for size, structures in STRUCTURES.items():
        for structure in structures:
            problem = vmi.generate("foodservice", seed=structure, options={"size": size})
            jobs |= {((size, structure), m): Job(problem, m, time_limit=30) for m in METHODS}
            jobs[(size, structure), "apart"] = Job(
                problem, "tabu-diversify", time_limit=30, options={"shared_depots": False}
            )
    return jobs


def own_bound(outcome):
    """The pack's relaxation alone, without the quick bound that every run starts with."""
    return outcome.figures.get("relaxation_bound", math.nan)


def baseline_table(done, baseline):
    rows = []
    for method in METHODS:
        runs = [done[case, method] for case in CASES]
        mean = fmean(gap(run.cost, baseline[case]) for run, case in zip(runs, CASES, strict=True))
        cells = [cell for run in runs for cell in (run.shown, run.seconds)]
        example = done["worked example", method].cost
        is_optimal = math.isclose(example, OPTIMUM)
        rows.append([f"`{method}`", *cells, mean, mean <= 5, f"{example:.3f}", is_optimal])
    by_list = done[CASES[0], "priority"]
    rows.append(["`tabu-diversify`, `rationing=priority`", by_list.shown, by_list.seconds])
    rows.append(["two-phase baseline", baseline[CASES[0]], None, baseline[CASES[1]]])
    header = ["Method", CASES[0], "s", CASES[1], "s", "Mean gap, %", "5% or less"]
    header += ["Worked example", "Optimal"]
    return table(header, [row + [None] * (len(header) - len(row)) for row in rows])


def optimum_table(done, small):
    rows = []
    for name in small:
        exact, bounds = done[name, "exact"], [own_bound(done[name, m]) for m in BOUNDS]
        best = max([x for x in (exact.lower_bound, *bounds) if not math.isnan(x)], default=math.nan)
        is_proved = any(done[name, m].cost <= best + 1e-5 for m in (*METHODS, "exact"))
        above = [gap(done[name, method].cost, best) for method in METHODS]
        kind = "optimum" if is_proved else "bound"
        rows.append([name, best, kind, *above, *(gap(bound, best) for bound in bounds)])
    rows.append(["Mean", None, None, *(fmean(row[k] for row in rows) for k in range(3, 8))])
    names = [f"`{name}`, %" for name in (*METHODS, *BOUNDS)]
    return table(["Customers × depots × products × days", "Reference", "It is the", *names], rows)


def validity_table(done):
    proved = [seed for seed in RANDOM_SEEDS if done[seed, "exact"].status == "optimal"]
    rows = []
    for method in BOUNDS:
        pairs = [(own_bound(done[seed, method]), done[seed, "exact"].cost) for seed in proved]
        holds = bool(pairs) and all(bound <= cost + 1e-6 * max(cost, 1) for bound, cost in pairs)
        mean = fmean([gap(*pair) for pair in pairs] or [math.nan])
        rows.append([f"`{method}`", len(pairs), mean, holds])
    return table(["Bound", "Problems with a proved optimum", "Mean gap, %", "Never above it"], rows)


def variants_table(done):
    rows = []
    for size, structures in STRUCTURES.items():
        runs = {m: [done[(size, k), m] for k in structures] for m in (*METHODS, "apart")}
        cost = {m: fmean(run.cost for run in runs[m]) for m in runs}
        against = [gap(cost[m], cost["tabu"]) for m in METHODS[1:]]
        seconds = " / ".join(f"{fmean(run.seconds for run in runs[m]):.0f}" for m in METHODS)
        saving = -gap(cost["tabu-diversify"], cost["apart"])
        rows.append([size, len(structures), cost["tabu"], *against, seconds, saving])
    header = ["Size", "Problems", "`tabu`", "`tabu-diversify`, %", "`tabu-intensify`, %"]
    return table([*header, "Seconds", "Saved by sharing, %"], rows)


def main():
    bench = harness.Bench(Path(__file__).parents[1] / "README.md")
    folder, small = harness.shared() / "cases/full", small_problems()
    done = bench.run(all_jobs(folder, small))
    bench.publish("baseline", baseline_table(done, harness.best_known(folder)))
    bench.publish("optimum", optimum_table(done, small))
    bench.publish("validity", validity_table(done))
    bench.publish("variants", variants_table(done))


if __name__ == "__main__":
    main()
