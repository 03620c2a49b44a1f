"""Runs benchmark jobs side by side, and writes their tables into a Markdown page.

A script beside this file just imports it. A pack's `benchmarks/figures.py` starts so:

    sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "benchmarks"))
    import harness

    bench = harness.Bench(Path(__file__).parents[1] / "README.md")
    jobs = {path.stem: harness.Job(path, "auto", time_limit=30) for path in paths}
    rows = [[name, done.cost, done.seconds] for name, done in bench.run(jobs).items()]
    bench.publish("costs", harness.table(["Case", "Cost", "Seconds"], rows))

`publish` fills the page between `<!-- figures: costs -->` and `<!-- /figures -->`. Finished jobs
are kept in `benchmarks/.cache`, so an interrupted script resumes; pass `--fresh` after changing
the code. `--quick` tries a script out: short limits, no cache, and the page is left as it is.
"""

import argparse
import csv
import hashlib
import json
import math
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import attrs

import vmi

K = TypeVar("K", bound=Hashable)

ROOT = Path(__file__).resolve().parents[1]
CACHE = ROOT / "benchmarks" / ".cache"
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@attrs.frozen
class Job:
    """One call of `vmi.solve`, or with `bound` of `vmi.bound`. `stages` are swaps, by kind."""

    problem: Path | str | vmi.Problem
    method: str = "auto"
    time_limit: float | None = 10
    iterations: int | None = None
    seed: int = 1
    workers: int = 1
    options: Mapping[str, object] = attrs.field(factory=dict)
    stages: Mapping[str, object] = attrs.field(factory=dict)
    bound: bool = False


@attrs.frozen(kw_only=True)
class Outcome:
    """What a job gave. A missing number is NaN, which spoils any mean and meets no target.

    `status` is the result's, or `bound`, or `failed` with an `error`. `cost` is that of a feasible
    plan, and `parts` its components. `seconds` include reading the problem. `memory` is the peak
    in MiB, child processes included. `stages` are the run's records, as dictionaries.
    """

    status: str
    cost: float = math.nan
    parts: Mapping[str, float] = attrs.field(
        factory=lambda: dict.fromkeys(attrs.fields_dict(vmi.Cost), math.nan)
    )
    lower_bound: float = math.nan
    figures: Mapping[str, float] = attrs.field(factory=dict)
    stages: Sequence[Mapping[str, Any]] = ()
    warnings: Sequence[str] = ()
    seconds: float = math.nan
    memory: float = math.nan
    error: str = ""
    folder: Path

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def plan(self) -> vmi.Plan | None:
        return vmi.read_plan(self.folder / "plan.json") if self.feasible else None

    @property
    def shown(self) -> float | str:
        """For a table: the cost or the bound, or else why there is none."""
        value = self.lower_bound if self.status == "bound" else self.cost
        return self.status.replace("bound", "no bound") if math.isnan(value) else value


class Bench:
    """One script's run. It reads `--quick` and `--fresh` from the command line."""

    def __init__(self, page: Path, arguments: Sequence[str] | None = None) -> None:
        parser = argparse.ArgumentParser(description=f"Measure the figures in {page}.")
        parser.add_argument("--quick", action="store_true", help="short limits; write nothing")
        parser.add_argument("--fresh", action="store_true", help="discard finished jobs")
        flags = parser.parse_args(arguments)
        self.page, self.quick = page.resolve(), bool(flags.quick)
        self._script = Path(os.path.relpath(Path(sys.argv[0]).resolve(), ROOT)).as_posix()
        self._scratch = tempfile.TemporaryDirectory()
        own_cache = CACHE / re.sub(r"\W", "-", self._script)
        self._cache = Path(self._scratch.name) if self.quick else own_cache
        if flags.fresh and not self.quick:
            shutil.rmtree(self._cache, ignore_errors=True)

    def run(self, jobs: Mapping[K, Job]) -> dict[K, Outcome]:
        """Run each job in its own process, longest first, as many at once as the cores allow."""
        folders = {key: self._prepare(job) for key, job in jobs.items()}
        keys = {f: key for key, f in folders.items() if not (f / "outcome.json").exists()}
        waiting = sorted(keys.values(), key=lambda key: -(jobs[key].time_limit or math.inf))
        running: dict[K, _Process] = {}
        try:
            while waiting or running:
                for key in list(waiting):
                    if not running or sum(jobs[k].workers for k in (*running, key)) <= CORES:
                        running[key] = _Process(folders[key])
                        waiting.remove(key)
                time.sleep(0.1)
                for key in [key for key, process in running.items() if process.has_ended()]:
                    del running[key]
                    done = _outcome(folders[key])
                    print(f"{key}: {cell(done.shown)} {done.error}", file=sys.stderr)
        finally:
            for process in running.values():
                process.child.kill()
        return {key: _outcome(folder) for key, folder in folders.items()}

    def publish(self, name: str, text: str) -> None:
        """Print the text and, unless quick, put it in the page's block of that name."""
        text = f"{text}\n\nMeasured by `python {self._script}` on {_hardware()}."
        print(f"\n[{name}]\n{text}")
        opening, closing = f"<!-- figures: {name} -->", "<!-- /figures -->"
        before, _, rest = self.page.read_text(encoding="utf-8").partition(opening)
        old, found, after = rest.partition(closing)
        if not found or "<!-- figures:" in old:
            raise SystemExit(f"{self.page} needs a line {opening} and then a line {closing}.")
        if not self.quick:
            self.page.write_text(f"{before}{opening}\n{text}\n{closing}{after}", encoding="utf-8")

    def _prepare(self, job: Job) -> Path:
        """The job's folder, named after all that decides its outcome."""
        order = attrs.asdict(job, filter=lambda field, _: field.name != "problem")
        if self.quick:
            order["time_limit"] = min(job.time_limit or 2, max(1, (job.time_limit or 60) / 30))
        if isinstance(job.problem, vmi.Problem):
            vmi.write_problem(job.problem, draft := Path(self._scratch.name, "problem.json"))
            content = draft.read_bytes()
        else:
            order["path"], content = str(Path(job.problem).resolve()), b""
        text = json.dumps(order, sort_keys=True)
        folder = self._cache / hashlib.sha256(text.encode() + content).hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "job.json").write_text(text)
        if content:
            (folder / "problem.json").write_bytes(content)
        return folder


def shared() -> Path:
    """The folder of public benchmark files and large cases, which the project does not ship."""
    folder = Path(os.environ.get("VMI_SHARED", ROOT.parent / "shared"))
    if not (folder / "benchmarks").is_dir():
        raise SystemExit(f"There is no benchmark data in {folder}. Set VMI_SHARED to its folder.")
    return folder


def best_known(folder: Path, column: str | None = None) -> dict[str, float]:
    """A column (default the second) of the folder's `best_known.csv`, by name; blank is NaN."""
    with (folder / "best_known.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    index = header.index(column) if column else 1
    return {row[0]: float(row[index] or "nan") for row in rows if row}


def gap(value: float, reference: float) -> float:
    """How far the value is above the reference, in per cent."""
    return 100 * (value / reference - 1) if reference else math.nan


def cell(value: object) -> str:
    """A value for a table: a truth as yes or NO, NaN and None as a dash, numbers rounded."""
    if type(value).__name__ == "bool":  # NumPy's too
        return "yes" if value else "NO"
    if isinstance(value, float) and not math.isnan(value):
        return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.2f}"
    return "–" if value is None or isinstance(value, float) else str(value)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table, with all columns but the first set right."""
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *(map(cell, row) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


class _Process:
    def __init__(self, folder: Path) -> None:
        self.folder, self.memory = folder, 0.0
        limit = json.loads((folder / "job.json").read_text())["time_limit"]
        self.overdue = time.monotonic() + 2 * (limit or math.inf) + 60
        with (folder / "log.txt").open("w") as log:
            self.child = subprocess.Popen(
                [sys.executable, __file__, folder], stdout=log, stderr=log
            )

    def has_ended(self) -> bool:
        self.memory = max(self.memory, _peak_memory(self.child.pid))
        if time.monotonic() > self.overdue:
            self.child.kill()
        if self.child.poll() == 0:
            found = json.loads((draft := self.folder / "draft.json").read_text())
            found["memory"] = max(found["memory"], self.memory) or math.nan
            draft.write_text(json.dumps(found))
            draft.replace(self.folder / "outcome.json")
        return self.child.returncode is not None


def _peak_memory(pid: int) -> float:
    """The summed peaks, in MiB, of a process and its living descendants; 0 except on Linux."""
    total = 0.0
    with suppress(OSError):
        peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
        total += int(peak[1]) / 1024 if peak else 0
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total += sum(_peak_memory(int(child)) for child in children.read_text().split())
    return total


def _outcome(folder: Path) -> Outcome:
    if (folder / "outcome.json").exists():
        return Outcome(**json.loads((folder / "outcome.json").read_text()), folder=folder)
    said = (folder / "log.txt").read_text().strip().splitlines() or ["it was killed"]
    return Outcome(status="failed", error=said[-1], folder=folder)


def _hardware() -> str:
    name = platform.processor() or platform.machine()
    with suppress(OSError):
        model = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
        name = model[1] if model else name
    return f"{CORES} cores of {name}, {platform.system()}, Python {platform.python_version()}"


def _work(folder: Path) -> None:
    """Do the job in the folder. This is the whole life of a job's process."""
    order, started = json.loads((folder / "job.json").read_text()), time.monotonic()
    problem = vmi.read_problem(order.pop("path", folder / "problem.json"))
    call, stages = vmi.bound if order.pop("bound") else vmi.solve, order.pop("stages")
    result = call(problem, **order, **stages)
    found: dict[str, Any] = {
        "status": "bound",
        "lower_bound": math.nan if result.lower_bound is None else result.lower_bound,
        "figures": dict(result.figures),
        "stages": [attrs.asdict(record) for record in result.run.stages],
        "warnings": result.warnings,
        "seconds": time.monotonic() - started,
        "memory": _peak_memory(os.getpid()),
    }
    if isinstance(result, vmi.Result):
        found["status"] = result.status
        if result.feasible:
            found |= {"cost": result.cost.total, "parts": attrs.asdict(result.cost)}
            vmi.write_plan(result, folder / "plan.json")
    (folder / "draft.json").write_text(json.dumps(found))


if __name__ == "__main__":
    _work(Path(sys.argv[1]))
