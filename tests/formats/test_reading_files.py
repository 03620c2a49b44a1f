import gzip
import io
import json

import pytest

import vmi
from by_hand import CASES, DAIRY, MILK, NORTH, VAN, mistakes, route, shops

DATA = shops({"name": 'Café "Süd": 12:00'})
TEXT = json.dumps(DATA, indent=1, ensure_ascii=False)


def read(text):
    return vmi.read_problem(io.StringIO(text))


def written(write, item):
    stream = io.StringIO()
    write(item, stream)
    return stream.getvalue()


def test_paths_open_files_and_mappings_give_the_same_problem(tmp_path):
    file = tmp_path / "no-telling-name.dat"
    file.write_text(TEXT, encoding="utf-8")
    with file.open("rb") as binary, file.open(encoding="utf-8") as text:
        found = {vmi.read_problem(source) for source in (file, str(file), binary, text, DATA)}
    assert len(found) == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(encoding):
    assert vmi.read_problem(io.BytesIO(TEXT.encode(encoding))).name == DATA["name"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "there is no such file"),
        (b"", "it is empty"),
        (b"\xef\xbb\xbf \n", "it is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "binary data"),
        (gzip.compress(b"{}", mtime=0), "compressed"),
        (b"PK\x03\x04\x14\0", "workbook"),
        (b'{\n"name": "Caf\xe9"}', "line 2: the byte 0xE9 is not UTF-8"),
        (b"id,x,y\n1,2,3", "neither JSON nor a known benchmark format"),
        (b"[]", "expected an object"),
        (b'{"a": 1\n "b": 2}', "line 2, column 2: the JSON is broken"),
        (b'{"a": [1, 2,]}', "a comma too many"),
        (b'{"a": [1, 2', "ends too soon"),
        (b"{'a': 1}", "straight double quotes"),
        (b'{\n// a note\n"a": 1}', "no comments"),
        (b"{} {}", "remove the rest"),
        pytest.param(b"[" * 100_000, "nested too deeply", id="open-nest"),
        pytest.param(b"[" * 500 + b"]" * 500, "nested too deeply", id="closed-nest"),
        pytest.param(b'{"a": ' + b"9" * 5000 + b"}", "thousands of digits", id="long-number"),
    ],
)
def test_an_unreadable_file_is_named_with_the_reason(tmp_path, content, words):
    file = tmp_path / "week.json"
    if content is not None:
        file.write_bytes(content)
    (mistake,) = mistakes(vmi.read_problem, file)
    assert str(mistake).startswith(f"{file}: ")
    assert words in mistake.message


def test_what_is_not_a_file_is_refused(tmp_path):
    assert "folder" in mistakes(vmi.read_plan, tmp_path)[0].message
    assert "expected a path" in mistakes(vmi.read_problem, 0)[0].message
    (mistake,) = mistakes(vmi.read_problem, TEXT)
    assert str(mistake) == "this is JSON text, not a file's name. Wrap it in io.StringIO."


@pytest.mark.parametrize("number", ["NaN", "Infinity", "-Infinity", "1e999"])
def test_a_number_that_is_not_finite_is_reported_at_its_path(number):
    (mistake,) = mistakes(read, TEXT.replace('"capacity": 20', f'"capacity": {number}'))
    assert mistake.path == f"{VAN}.capacity"
    assert "not finite" in mistake.message


def test_a_repeated_key_is_reported_along_with_other_mistakes():
    text = TEXT.replace('"ice": {}', '"milk": {}').replace('"capacity": 20', '"capacity": -1')
    assert [mistake.path for mistake in mistakes(read, text)] == [MILK, f"{VAN}.capacity"]


def test_an_escaped_colon_is_not_taken_for_a_repeated_key():
    assert read(TEXT.replace("12:00", "12\\u003a00")) == read(TEXT)


def test_every_case_survives_a_round_trip():
    files = sorted((CASES / "tiny").glob("*.json"))
    assert files
    for file in files:
        problem = vmi.read_problem(file)
        assert read(written(vmi.write_problem, problem)) == problem, file.name


def test_extras_survive_a_round_trip_wherever_they_are():
    extras = {"a,\nb": [1, 2.5, None, {"c": [[], {}, [[1], [2]]]}], "é": "x, [y]" * 30}
    places = ("", "horizon.", "rules.", "network.travel.", f"{DAIRY}.", f"{NORTH}.", f"{MILK}.")
    data = shops({f"{place}extras": extras for place in places} | {f"{DAIRY}.stock": {}})
    assert json.loads(written(vmi.write_problem, vmi.read_problem(data))) == data
    plan = vmi.Plan(routes=[route(1, {"north": 2}, start="06:00")], extras=extras)
    assert vmi.read_plan(io.StringIO(written(vmi.write_plan, plan))) == plan


def test_a_list_of_numbers_is_written_on_one_line():
    problem = vmi.read_problem(shops({"horizon.periods": 60, f"{MILK}.demand": list(range(60))}))
    lines = [line.strip() for line in written(vmi.write_problem, problem).splitlines()]
    assert f'"demand": {list(range(60))}' in lines
    assert '"vehicles": [{"id": "van", "capacity": 20}]' in lines
