"""How soon small problems are proved optimal, each on one core. A few minutes."""

from statistics import median

import harness

bench = harness.Bench(harness.ROOT / "docs" / "benchmarks.md")
tiny = sorted((harness.ROOT / "tests" / "cases" / "tiny").glob("*.json"))
dimacs = sorted((harness.shared() / "benchmarks" / "dimacs-irp").glob("S_abs*n5_*3.dat"))
trials = [
    ("Tiny cases", tiny, "exact", 60),
    ("Tiny cases", tiny, "auto", 5),
    ("DIMACS, 5 customers, 3 periods", dimacs, "exact", 60),
]
done = bench.run(
    {(p, m): harness.Job(p, m, time_limit=limit) for _, paths, m, limit in trials for p in paths}
)
rows = []
for name, paths, method, limit in trials:
    listed = harness.best_known(paths[0].parent)
    runs = {path.stem: done[path, method] for path in paths}
    seconds = [run.seconds for run in runs.values()]
    rows.append(
        [
            name,
            f"`{method}`, {limit} s",
            len(runs),
            sum(run.feasible for run in runs.values()),
            sum(abs(run.cost - listed[stem]) <= 0.011 for stem, run in runs.items()),
            sum(run.status == "optimal" for run in runs.values()),
            median(seconds),
            max(seconds),
        ]
    )
header = [
    "Problems",
    "Method",
    "Count",
    "Feasible",
    "At listed cost",
    "Proved",
    "Median s",
    "Most s",
]
bench.publish("proofs", harness.table(header, rows))
