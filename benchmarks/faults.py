"""How promptly `vmi solve` ends at its time limit, and on a signal. Under five minutes."""

import json
import math
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import harness

import vmi

TIME_LIMIT = 2.0
LONG_LIMIT = 8.0  # short enough for the signals to meet different stages
SIGNALS = [(signal.SIGINT, 1.0), (signal.SIGTERM, 2.0), (signal.SIGINT, 3.5)]
PATIENCE = 30.0


class Trial(NamedTuple):
    method: str
    problem: Path
    signal_at: tuple[signal.Signals, float] | None = None


class Ending(NamedTuple):
    """`late` is in seconds after the limit or the signal; NaN if the signal came too late."""

    late: float
    has_plan: bool
    left_behind: bool


def run(trial: Trial) -> Ending:
    line = [sys.executable, "-m", "vmi", "solve", str(trial.problem), "--method", trial.method]
    line += ["--workers=1", f"--time-limit={LONG_LIMIT if trial.signal_at else TIME_LIMIT}"]
    with tempfile.TemporaryFile() as out:
        due = time.monotonic() + TIME_LIMIT
        with subprocess.Popen(line, stdout=out, stderr=subprocess.DEVNULL) as process:
            if trial.signal_at:
                number, moment = trial.signal_at
                due = math.nan if _ends_within(process, moment) else time.monotonic()
                process.send_signal(number)
            if not _ends_within(process, PATIENCE):
                process.kill()
            late = time.monotonic() - due
        out.seek(0)
        warnings = json.loads(out.read() or "{}").get("warnings", [])
    left_behind = any("did not stop in time" in warning for warning in warnings)
    ending = Ending(late, process.returncode == 0, left_behind)
    print(trial.method, trial.problem.stem, trial.signal_at or "", ending, file=sys.stderr)
    return ending


def _ends_within(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def trials(quick: bool) -> list[Trial]:
    """Every accepted problem gets the time limit and one signal; the largest gets them all."""
    paths = (harness.shared() / "cases" / "full").glob("*.json")
    features = {path: vmi.read_problem(path).features for path in paths}
    found = []
    for method in vmi.methods()["methods"]:
        accepted = [path for path, used in features.items() if used <= set(method["features"])]
        accepted.sort(key=lambda path: -path.stat().st_size)
        for rank, path in enumerate(accepted[: 1 if quick else None]):
            signals = [] if quick else [SIGNALS[rank % len(SIGNALS)]] if rank else SIGNALS
            found += [Trial(method["name"], path, moment) for moment in (None, *signals)]
    return found


def row(method: str, endings: dict[Trial, Ending]) -> list[object]:
    own = {trial: ending for trial, ending in endings.items() if trial.method == method}
    timed = [ending for trial, ending in own.items() if not trial.signal_at]
    waits = [e.late for trial, e in own.items() if trial.signal_at and not math.isnan(e.late)]
    return [
        f"`{method}`",
        len(timed),
        sum(ending.has_plan for ending in timed),
        max(0.0, *(ending.late for ending in timed)),
        len(waits),
        max(waits, default=math.nan),
        sum(ending.left_behind for ending in own.values()),
    ]


bench = harness.Bench(harness.ROOT / "docs" / "faults.md")
planned = trials(bench.quick)
with ThreadPoolExecutor(harness.CORES) as threads:
    done = dict(zip(planned, threads.map(run, planned), strict=True))
header = ["Method", "Cases", f"Planned in {TIME_LIMIT:g} s", "Most s over the limit"]
header += ["Signals", "Most s to exit", "Stages left behind"]
rows = [row(method, done) for method in dict.fromkeys(trial.method for trial in planned)]
bench.publish("faults", harness.table(header, rows))
