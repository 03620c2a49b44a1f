"""Measures the figures in this pack's README, in about 14 minutes on two cores."""

import math
import sys
from pathlib import Path
from statistics import fmean

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "benchmarks"))
import harness

import vmi

HEURISTIC, EXACT = "ccj-dh", "production-branch-and-cut"
CASES = harness.shared() / "cases" / "full"
ARCHETTI = harness.shared() / "benchmarks" / "production"
BASELINE = {k: v for k, v in harness.best_known(CASES).items() if k.startswith("production")}
PUBLISHED = {
    name: cost
    for name, cost in harness.best_known(ARCHETTI).items()
    if name.startswith("A_014") and not math.isnan(cost)
}

# By bucket: the target, and the paper's figure on the smallest size and over all sizes.
BOUND_SHARES = {"big": (90, "100.0", "91–98"), "small": (85, "99.8", "85–94")}
# By bucket and lengths: the paper's lift over all sizes (its table 10).
LIFTS = {
    ("big", 1, 1): 48.8,
    ("big", 2, 1): 32.8,
    ("big", 3, 1): 22.7,
    ("small", 1, 1): 70.5,
    ("small", 1, 2): 38.7,
    ("small", 1, 3): 25.6,
}
MISMATCHES = [(bucket, *lengths) for bucket in BOUND_SHARES for lengths in ((2, 1), (1, 2))]
SHARES = ("production_percent", "holding_percent", "transport_percent")
PAPER_SHARES = {"big": "73.5 / 7.4 / 19.1", "small": "73.5 / 8.1 / 18.4"}


def generated(bucket, production_length=1, routing_length=1, seed=1, **sizes):
    lengths = {"production_length": production_length, "routing_length": routing_length}
    return vmi.generate("production", seed=seed, options={"bucket": bucket} | lengths | sizes)


def all_jobs():
    jobs = {}
    for name in BASELINE:
        for method in HEURISTIC, EXACT:
            jobs[method, name] = harness.Job(CASES / f"{name}.json", method, 120)
    for name in PUBLISHED:
        jobs["published", name] = harness.Job(ARCHETTI / f"{name}.prp", HEURISTIC, 10)
    for bucket in BOUND_SHARES:
        jobs["bound", bucket] = harness.Job(generated(bucket), EXACT, 300)
    for scenario in LIFTS:
        problem = generated(*scenario, products=6, customers=10)
        for on in False, True:
            options = {"inequalities": on}
            jobs["lift", scenario, on] = harness.Job(problem, EXACT, 8, options=options, bound=True)
    for scenario in MISMATCHES:
        problem = generated(*scenario, seed=2, periods=6, products=2, customers=3)
        jobs["reference", scenario] = harness.Job(problem, "exact", 8)
        jobs["proof", scenario] = harness.Job(problem, EXACT, 8, bound=True)
    return jobs


def cases_table(done):
    rows = []
    for name, baseline in BASELINE.items():
        heuristic, exact = done[HEURISTIC, name], done[EXACT, name]
        row = [name, baseline, heuristic.shown, harness.gap(heuristic.cost, baseline)]
        rows.append([*row, exact.shown, harness.gap(exact.cost, baseline), bound_share(exact)])
    means = [fmean(row[column] for row in rows) for column in (3, 5, 6)]
    rows.append(["Mean", "", "", means[0], "", means[1], means[2]])
    rows.append(["Target met (below 0; at most 3)", "", "", means[0] < 0, "", means[1] <= 3, ""])
    header = ["Case", "Baseline", f"`{HEURISTIC}`", "Gap %", f"`{EXACT}`", "Gap %", "Bound %"]
    return harness.table(header, rows)


def published_table(done):
    rows = [
        [name, cost, done["published", name].shown, harness.gap(done["published", name].cost, cost)]
        for name, cost in PUBLISHED.items()
    ]
    mean = fmean(row[3] for row in rows)
    rows += [["Mean", "", "", mean], ["Target met (at most 1)", "", "", mean <= 1]]
    return harness.table(["Instance", "Published", f"`{HEURISTIC}`", "Gap %"], rows)


def bounds_table(done):
    rows = []
    for bucket, (target, smallest, overall) in BOUND_SHARES.items():
        run = done["bound", bucket]
        share = bound_share(run)
        rows.append(
            [bucket, run.shown, run.seconds, share, target, share >= target, smallest, overall]
        )
    header = ["Bucket", "Plan", "Seconds", "Bound %", "Target", "Met"]
    return harness.table([*header, "Paper, this size", "Paper, all sizes"], rows)


def shares_table(done):
    rows = [
        [
            bucket,
            " / ".join(f"{done['bound', bucket].figures.get(s, math.nan):.1f}" for s in SHARES),
            paper,
        ]
        for bucket, paper in PAPER_SHARES.items()
    ]
    return harness.table(["Bucket", "Production / inventory / transport %", "Paper"], rows)


def lift_table(done):
    rows = []
    for scenario, paper in LIFTS.items():
        without, lifted = (
            done["lift", scenario, on].figures.get("root_bound", math.nan) for on in (False, True)
        )
        rows.append([*scenario, without, lifted, harness.gap(lifted, without), paper])
    rows.append(["Mean", "", "", "", "", fmean(row[5] for row in rows), fmean(LIFTS.values())])
    return harness.table(["Bucket", "π", "ρ", "Without", "With", "Lift %", "Paper's lift %"], rows)


def agreement_table(done):
    rows = []
    for scenario in MISMATCHES:
        reference, proof = done["reference", scenario], done["proof", scenario]
        same = math.isclose(reference.cost, proof.lower_bound, rel_tol=1e-6)
        rows.append(
            [*scenario, reference.shown, proof.shown, same and reference.status == "optimal"]
        )
    return harness.table(["Bucket", "π", "ρ", "Optimum by `exact`", "Our bound", "Equal"], rows)


def bound_share(outcome):
    return 100 * outcome.lower_bound / outcome.cost


def main():
    bench = harness.Bench(Path(__file__).parents[1] / "README.md")
    done = bench.run(all_jobs())
    bench.publish("cases", cases_table(done))
    bench.publish("published", published_table(done))
    bench.publish("bounds", bounds_table(done))
    bench.publish("shares", shares_table(done))
    bench.publish("lift", lift_table(done))
    bench.publish("agreement", agreement_table(done))


if __name__ == "__main__":
    main()
