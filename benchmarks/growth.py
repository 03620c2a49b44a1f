"""How reading, checking, writing and reporting grow with a problem ten times as large."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import attrs
import harness

import vmi

USUAL_CUSTOMERS, FACTOR, REPEATS = 500, 10, 3
FORMATS = {"JSON": "problem.json", "CSV": "problem-tables", "a workbook": "problem.xlsx"}


def operations(customers: int, folder: Path) -> dict[str, Callable[[], object]]:
    """In an order in which each file is written before it is read."""
    problem = vmi.generate("tanks", options={"customers": customers, "periods": 14})
    result = vmi.solve(problem, iterations=1_000, workers=1, improvement="joint-search")
    calls: dict[str, Callable[[], object]] = {}
    for kind, name in FORMATS.items():
        path = f"{folder / name}{'/' if kind == 'CSV' else ''}"
        calls[f"Write a problem as {kind}"] = lambda path=path: vmi.write_problem(problem, path)
        calls[f"Read a problem from {kind}"] = lambda path=path: vmi.read_problem(path)
    return calls | {
        "Write a plan": lambda: vmi.write_plan(result, folder / "plan.json"),
        "Read a plan": lambda: vmi.read_plan(folder / "plan.json"),
        # A copy has no arrays cached, like a problem that has just been read.
        "Check a plan": lambda: vmi.check(attrs.evolve(problem), result.plan),
        "Make the report": lambda: vmi.report(problem, result).html,
    }


def seconds(call: Callable[[], object], repeats: int) -> float:
    """The least processor time of a few calls, so that imports do not count."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        call()
        times.append(time.process_time() - began)
    return min(times)


def measure(customers: int, repeats: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        calls = operations(customers, Path(folder))
        return {name: seconds(call, repeats) for name, call in calls.items()}


def main() -> None:
    bench = harness.Bench(harness.ROOT / "docs" / "benchmarks.md")
    sizes = [USUAL_CUSTOMERS * factor // (5 if bench.quick else 1) for factor in (1, FACTOR)]
    usual, large = (measure(size, 2 if bench.quick else REPEATS) for size in sizes)
    rows = [
        [name, f"{1000 * small:,.0f}", f"{1000 * large[name]:,.0f}", f"{large[name] / small:.1f}"]
        for name, small in usual.items()
    ]
    header = ["Operation", *(f"{size:,} customers, ms" for size in sizes), "Ratio"]
    bench.publish("growth", harness.table(header, rows))


if __name__ == "__main__":
    main()
