"""Measures the figures in the pack's README."""

import math
import sys
from pathlib import Path
from statistics import fmean

import vmi

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "benchmarks"))
import harness

SECONDS, MEBIBYTES, MOST_EXCESS = 120, 2048, 7
CASES = ["grocery-100x14", "grocery-500x28"]
SEARCHES = {
    "hill-climbing": "HC",
    "iterated-local-search": "ILS",
    "nested-partitioning": "NP",
}
METHODS = ["vendor-model", "customer-model", *SEARCHES]

# Means of tables 4.3 to 4.12 by (products, days): volume a kilometre for HC, ILS and NP, the gap
# of each to the thesis's bound in per cent where it has one, and the seconds of each.
THESIS = {
    (100, 14): ((9.02, 9.13, 9.15), (5.21, 4.04, 3.81), (0.0, 0.005, 32.5)),
    (300, 14): ((9.45, 9.49, 9.50), (3.17, 2.78, 2.67), (0.006, 0.034, 85.6)),
    (500, 14): ((9.57, 9.54, 9.58), (3.83, 4.03, 3.69), (0.0, 0.084, 118.5)),
    (100, 28): ((9.15, 9.19, 9.25), (7.18, 6.87, 6.26), (0.003, 0.012, 343.2)),
    (300, 28): ((9.54, 9.55, 9.59), (None, None, None), (0.012, 0.097, 719.0)),
    (500, 28): ((9.64, 9.66, 9.67), (None, None, None), (0.015, 0.187, 915.8)),
}


def figure(done, name):
    return done.figures.get(name, math.nan)


def excess(done):
    return harness.gap(figure(done, "distance"), figure(done, "full_truck_distance"))


def gap_to_estimate(done):
    best = figure(done, "estimated_best_volume_per_distance")
    return 100 * (1 - figure(done, "volume_per_distance") / best)


def is_no_worse(done):
    return figure(done, "distance_after_search") <= figure(done, "distance_before_search")


def cases_table(outcomes):
    header = ["Case", "Method", "Cost", "Volume a km", "Above full trucks, %", "Seconds", "MiB"]
    header.append(f"Checked plan in {SECONDS} s and 2 GiB")
    rows = []
    for case in CASES:
        for method in METHODS:
            done = outcomes[case, method]
            met = done.feasible and done.seconds <= SECONDS and done.memory <= MEBIBYTES
            measures = [figure(done, "volume_per_distance"), excess(done), done.seconds]
            rows.append([case, f"`{method}`", done.shown, *measures, f"{done.memory:.0f}", met])
    return harness.table(header, rows)


def targets_table(outcomes):
    header = ["Case", "Estimated best volume a km", "Valid bound on cost"]
    header.append(f"`nested-partitioning` within {MOST_EXCESS}% of full trucks")
    header.append("No search ends worse than its start")
    rows = []
    for case in CASES:
        nested = outcomes[case, "nested-partitioning"]
        rows.append(
            [
                case,
                figure(nested, "estimated_best_volume_per_distance"),
                figure(outcomes[case, "bound"], "volume_distance_bound"),
                excess(nested) <= MOST_EXCESS,
                all(is_no_worse(outcomes[case, method]) for method in SEARCHES),
            ]
        )
    return harness.table(header, rows)


def thesis_table(outcomes, seeds):
    header = ["Products × days", "Search", "Volume a km", "Thesis", "Gap to estimate, %", "Thesis"]
    header += ["Seconds", "Thesis"]
    rows = []
    for size, printed in THESIS.items():
        for (method, short), ratio, gap, seconds in zip(SEARCHES.items(), *printed, strict=True):
            runs = [outcomes[size, seed, method] for seed in seeds]
            row = [f"{size[0]} × {size[1]}", short]
            row += [fmean(figure(done, "volume_per_distance") for done in runs), ratio]
            row += [fmean(map(gap_to_estimate, runs)), gap]
            rows.append([*row, fmean(done.seconds for done in runs), seconds])
    return harness.table(header, rows) + f"\n\nOurs are means over {len(seeds)} generated problems."


def main():
    bench = harness.Bench(Path(__file__).parents[1] / "README.md")
    seeds, jobs = [1] if bench.quick else [1, 2, 3], {}
    for case in CASES:
        path = harness.shared() / "cases" / "full" / f"{case}.json"
        jobs |= {(case, method): harness.Job(path, method, SECONDS) for method in METHODS}
        jobs[case, "bound"] = harness.Job(path, "volume-distance", bound=True)
    for size in THESIS:
        for seed in seeds:
            options = {"products": size[0], "periods": size[1]}
            problem = vmi.generate("grocery", seed=seed, options=options)
            jobs |= {(size, seed, name): harness.Job(problem, name, SECONDS) for name in SEARCHES}
    outcomes = bench.run(jobs)
    bench.publish("cases", f"{cases_table(outcomes)}\n\n{targets_table(outcomes)}")
    bench.publish("thesis", thesis_table(outcomes, seeds))


if __name__ == "__main__":
    main()
