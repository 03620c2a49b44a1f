"""However valid input is damaged, the outcome is a result or an `InputError`."""

import io
import json
import os
import random
from collections import Counter

import pytest
from dialect_samples import SAMPLES

import vmi
from by_hand import CASES

ROUNDS = int(os.environ.get("VMI_DAMAGE_ROUNDS", "300"))
VALUES = [None, True, -1, 0, 1, 2, 0.5, 1e15, 1e300, "", "c1", "9:99", [], [[]], [None], [0], {}]
VALUES += [{"a": 1}, {"id": "a"}, [{}], float("nan"), 10**30, [1, "a"], "fixed"]
WORDS = [b"", b"-1", b"0", b"1", b"2", b"0.5", b"1e999", b"99999999999", b"nan", b"x", b"\xff"]
WORDS += [b"\n", b"EOF", b'"', b"{", b"]", b"\\ud800", b"\0", b":", b"DEPOT_SECTION"]

pytestmark = pytest.mark.filterwarnings("error")


def slots(value):
    keys = value if type(value) is dict else range(len(value)) if type(value) is list else ()
    for key in keys:
        yield value, key
        yield from slots(value[key])


def damage_data(data, chance):
    data = json.loads(json.dumps(data))
    for _ in range(chance.choice([1, 1, 3])):
        parent, key = chance.choice([*slots(data), ([0], 0)])
        if chance.random() < 0.3:
            del parent[key]
        else:
            parent[key] = json.loads(json.dumps(chance.choice(VALUES)))
    return json.dumps(data).encode()


def damage_text(text, chance):
    separator = chance.choice([b" ", b"\n"])
    parts = text.encode().split(separator)
    at = chance.randrange(len(parts))
    new = chance.choice([[], [parts[at]] * 2, [chance.choice(parts)], [chance.choice(WORDS)]])
    parts[at : at + 1 if chance.random() < 0.9 else None] = new
    return separator.join(parts)


def outcome(problem, plan=b"{}"):
    try:
        read = vmi.read_problem(io.BytesIO(problem))
        verdict = vmi.check(read, vmi.read_plan(io.BytesIO(plan)))
    except vmi.InputError as error:
        assert error.errors and all(mistake.message for mistake in error.errors)
        return "refused"
    vmi.write_problem(read, saved := io.BytesIO())
    assert vmi.read_problem(io.BytesIO(saved.getvalue())).features == read.features
    assert verdict.cost.total >= 0
    return "read"


@pytest.fixture(scope="module")
def pairs():
    return [
        (json.loads((CASES / "tiny" / file.name).read_text()), json.loads(file.read_text())[0])
        for file in sorted((CASES / "verdicts").glob("tiny-*.json"))
    ]


@pytest.mark.parametrize("part", ["problem", "plan", "text"])
def test_damaged_json(pairs, part):
    chance, outcomes = random.Random(1), Counter()
    for _ in range(ROUNDS):
        problem, entry = chance.choice(pairs)
        texts = {
            "problem": json.dumps(problem).encode(),
            "plan": json.dumps(entry["plan"]).encode(),
        }
        if part == "text":
            texts["problem"] = damage_text(json.dumps(problem, indent=0), chance)
        else:
            texts[part] = damage_data(problem if part == "problem" else entry["plan"], chance)
        outcomes[outcome(**texts)] += 1
    assert outcomes["read"] and outcomes["refused"]


@pytest.mark.parametrize("text", SAMPLES.values(), ids=SAMPLES)
def test_damaged_benchmark_files(text):
    chance = random.Random(1)
    assert {outcome(damage_text(text, chance)) for _ in range(ROUNDS)} == {"read", "refused"}
