"""`auto` on one day's routing with windows, beside PyVRP run directly. About eight minutes."""

import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

import harness
import samples

SCALE = 1000  # PyVRP works in whole numbers
FORBIDDEN = 10**8  # with its own, far larger mark for a forbidden road, PyVRP 0.14 can hang


def solve_directly(path, seconds):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(path, round_func="exact")
    data = data.replace(
        distance_matrices=[matrix.clip(max=FORBIDDEN) for matrix in data.distance_matrices()],
        duration_matrices=[matrix.clip(max=FORBIDDEN) for matrix in data.duration_matrices()],
    )
    result = pyvrp.solve(data, MaxRuntime(seconds), seed=1, display=False)
    return result.cost() / SCALE if result.is_feasible() else math.nan


def direct_cost(path, seconds):
    command = [sys.executable, __file__, "--pyvrp", path, str(seconds)]
    try:
        done = subprocess.run(command, capture_output=True, check=True, timeout=seconds + 20)
    except subprocess.TimeoutExpired:
        return math.nan
    return float(done.stdout)


def compare(bench, folder, count, seconds):
    paths = samples.spread(folder, count)
    best = harness.best_known(paths[0].parent)
    done = bench.run({p: harness.Job(p, time_limit=seconds, workers=harness.CORES) for p in paths})
    with ThreadPoolExecutor(harness.CORES) as pool:
        direct = list(pool.map(direct_cost, paths, [1 if bench.quick else seconds] * count))
    rows = [
        [
            f"`{folder}` {path.stem}",
            seconds,
            best[path.stem],
            *(harness.gap(cost, best[path.stem]) for cost in (done[path].cost, other)),
        ]
        for path, other in zip(paths, direct, strict=True)
    ]
    return [*rows, ["Mean", "", "", *(fmean(row[column] for row in rows) for column in (3, 4))]]


def main():
    bench = harness.Bench(harness.ROOT / "docs" / "benchmarks.md")
    rows = compare(bench, "site-dependent", 4, 30) + compare(bench, "multi-depot", 3, 60)
    header = ["Instance", "Seconds", "Best known", "`auto`, gap %", "PyVRP, gap %"]
    bench.publish("routing", harness.table(header, rows))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--pyvrp"]:
        print(solve_directly(sys.argv[2], float(sys.argv[3])))
    else:
        main()
