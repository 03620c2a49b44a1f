"""Fixed, seeded samples of the public sets: one to report on, and another to tune on."""

import itertools
import random

import harness

SEED = 2026


def dimacs_large(tuning=False):
    """Ten instances that cycle through the three sizes, four fleets and two holding costs."""
    strata = [((50, 100, 200)[i % 3], 2 + i % 4, "HL"[(i + i // 4) % 2]) for i in range(10)]
    return _one_of_each([f"L_abs*n{n}_{fleet}_{cost}.dat" for n, fleet, cost in strata], tuning)


def dimacs_small(tuning=False):
    """Ten instances, one of each size, alternating in horizon, fleet and holding cost."""
    kinds = itertools.cycle(["H3", "L6", "H6", "L3", "L6"])
    patterns = [f"S_abs*n{5 + 5 * i}_{2 + i % 4}_{next(kinds)}.dat" for i in range(10)]
    return _one_of_each(patterns, tuning)


def spread(folder, count, pattern="*", tuning=False):
    """One file from each of `count` equal bands of file size."""
    files = [
        f for f in (harness.shared() / "benchmarks" / folder).glob(pattern) if f.suffix != ".csv"
    ]
    files.sort(key=lambda file: (file.stat().st_size, file.name))
    bands = [files[i * len(files) // count : (i + 1) * len(files) // count] for i in range(count)]
    return _draw(bands, tuning)


def _one_of_each(patterns, tuning):
    folder = harness.shared() / "benchmarks" / "dimacs-irp"
    return _draw([sorted(folder.glob(pattern)) for pattern in patterns], tuning)


def _draw(strata, tuning):
    chance = random.Random(SEED)
    return [chance.sample(stratum, 2)[tuning] for stratum in strata]
