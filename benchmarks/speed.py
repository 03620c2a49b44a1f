"""What time and a second core buy on the large DIMACS sample. About four minutes."""

import json
import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

import harness
import samples

import vmi

PROTOTYPE_SECONDS = 5
LIMITS = [(1, 2), (10, 2), (10, 1), (PROTOTYPE_SECONDS, 1)]  # seconds and cores


def prototype_costs(paths, seconds):
    """The checked costs of the one-product prototype, which comes with the benchmark files."""

    def run(path):
        command = [program, path, str(seconds), "1"]
        plan = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        verdict = vmi.check(vmi.read_problem(path), vmi.read_plan(plan))
        return verdict.cost.total if verdict.feasible else float("nan")

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(harness.CORES) as pool:
        program, source = Path(folder, "prototype"), harness.shared() / "trial" / "anneal.cpp"
        compiler = os.environ.get("CXX", "c++")
        subprocess.run(
            [compiler, "-std=c++20", "-O3", "-march=native", source, "-o", program], check=True
        )
        return list(pool.map(run, paths))


def row(name, seconds, cores, costs):
    gaps = [harness.gap(cost, best[path.stem]) for path, cost in zip(paths, costs, strict=True)]
    return [name, seconds, cores, fmean(gaps), max(gaps)]


bench = harness.Bench(harness.ROOT / "docs" / "benchmarks.md")
paths = samples.dimacs_large()
best = harness.best_known(paths[0].parent)
rows = []
for seconds, cores in LIMITS:
    done = bench.run({p.stem: harness.Job(p, time_limit=seconds, workers=cores) for p in paths})
    rows.append(row("`auto`", seconds, cores, [run.cost for run in done.values()]))
costs = prototype_costs(paths, 0.2 if bench.quick else PROTOTYPE_SECONDS)
rows.append(row("The prototype", PROTOTYPE_SECONDS, 1, costs))
header = ["Solver", "Seconds", "Cores", "Mean gap %", "Worst gap %"]
bench.publish("speed", harness.table(header, rows))
