"""Measures the figures in this pack's README: costs, gaps, savings and root bounds."""

import math
import sys
import typing
from pathlib import Path
from statistics import fmean

import vmi
from vmi_branch_and_cut.options import Family

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "benchmarks"))
import harness

LEVELS = ("low", "moderate", "high")
SECONDS, ROOT_SECONDS = 120, 30
MOST_ABOVE_BASELINE, LARGEST_GAP = 1, 5
# Means of the five instances of each level, and of all, in the paper's tables 1 and 3.
PAPER_GAP = {"low": 14.67, "moderate": 5.43, "high": 7.76, "mean": 9.29}
PAPER_SAVING = {"low": 3.82, "moderate": 15.37, "high": 8.63, "mean": 9.27}

FAMILIES = typing.get_args(Family)
VALID, SYMMETRY, ADDED = FAMILIES[:7], FAMILIES[7:9], FAMILIES[9:]
ROOTS = {
    "None": (),
    **{f"({family})": (family,) for family in VALID},
    "(17)–(23)": VALID,
    **{f"(17)–(23), `{family}`": (*VALID, family) for family in ADDED},
    "All (the default)": FAMILIES,
}
INDEXED_ROOTS = {
    "(17)–(23)": VALID,
    **{f"(17)–(23), ({family})": (*VALID, family) for family in SYMMETRY},
    "(17)–(25)": VALID + SYMMETRY,
}


def root_job(problem, families, **options):
    options |= {"without": [f for f in FAMILIES if f not in families], "branch": False}
    return harness.Job(problem, "branch-and-cut", ROOT_SECONDS, options=options, bound=True)


def jobs(cases):
    size = {"regional_depots": 5, "wholesalers": 2, "periods": 4}
    small = vmi.generate("bottled-water", options=size)
    indexed = {"pool_vehicles": False, "count_full_loads": False}
    found = {("indexed", row): root_job(small, f, **indexed) for row, f in INDEXED_ROOTS.items()}
    found["pooled", "(17)–(23)"] = root_job(small, VALID)
    for level in LEVELS:
        path = cases / f"bottled-water-{level}.json"
        found[level, "plan"] = harness.Job(path, "branch-and-cut", SECONDS)
        found[level, "rule"] = harness.Job(path, "full-loads")
        found |= {(level, row): root_job(path, families) for row, families in ROOTS.items()}
    return found


def below(value, reference):
    return -harness.gap(value, reference)


def costs(done, baselines):
    rows = []
    for level in LEVELS:
        ours, baseline = done[level, "plan"], baselines[f"bottled-water-{level}"]
        above, gap = harness.gap(ours.cost, baseline), below(ours.lower_bound, ours.cost)
        met = above <= MOST_ABOVE_BASELINE, gap <= LARGEST_GAP
        rows.append([level, baseline, ours.cost, above, met[0], ours.lower_bound, gap, met[1]])
    above, gap = (fmean(row[column] for row in rows) for column in (3, 6))
    met = (all(row[column] for row in rows) for column in (4, 7))
    rows.append(["mean", None, None, above, next(met), None, gap, next(met)])
    header = ["Demand", "Two-phase", "Cost", "Above it, %", f"At most {MOST_ABOVE_BASELINE}%"]
    header += ["Bound", "Gap, %", f"At most {LARGEST_GAP}%", "Paper's gap, %"]
    return harness.table(header, [[*row, PAPER_GAP[row[0]]] for row in rows])


def savings(done):
    rows = []
    for level in LEVELS:
        ours, rule = done[level, "plan"], done[level, "rule"].cost
        rows.append([level, rule, below(ours.cost, rule), below(ours.lower_bound, rule)])
    rows.append(["mean", None, *(fmean(row[column] for row in rows) for column in (2, 3))])
    header = ["Demand", "`full-loads`", "Saving, %", "Most possible, %", "Paper's saving, %"]
    return harness.table(header, [[*row, PAPER_SAVING[row[0]]] for row in rows])


def roots(done):
    def share(level, row, figure):
        return 100 * done[level, row].figures.get(figure, math.nan) / done[level, "plan"].cost

    rows = []
    for row in ROOTS:
        first, last = (
            [share(level, row, f) for level in LEVELS] for f in ("lp_bound", "root_bound")
        )
        rows.append([row, *last, fmean(last), fmean(first)])
    return harness.table(["Families", *LEVELS, "Mean", "Mean before any cut"], rows)


def symmetry(done):
    rows = [
        [kind, row, *(outcome.figures.get(f, math.nan) for f in ("root_bound", "lp_bound"))]
        for (kind, row), outcome in done.items()
        if kind in ("indexed", "pooled")
    ]
    return harness.table(["Vehicles", "Families", "Root bound", "Before any cut"], rows)


def main():
    bench = harness.Bench(Path(__file__).parents[1] / "README.md")
    cases = harness.shared() / "cases" / "full"
    done = bench.run(jobs(cases))
    bench.publish("costs", costs(done, harness.best_known(cases)))
    bench.publish("savings", savings(done))
    bench.publish("roots", roots(done))
    bench.publish("symmetry", symmetry(done))


if __name__ == "__main__":
    main()
