"""JSON as text: parsing it with helpful errors, and laying it out for people to read."""

import json
import re
from collections import Counter
from typing import Any

import orjson

from vmi.errors import InputError, Mistake
from vmi.model.kinds import Place

MOST_BRACKETS = 5_000_000  # an empty list takes 3 bytes in a file, and 64 in memory

_SCALARS = frozenset({str, int, float, bool, type(None)})
_WIDTH = 100
_OPTIONS = orjson.OPT_SERIALIZE_NUMPY
_TOO_DEEP = "the JSON is nested too deeply to be a problem or a plan. Check the file."
_ADVICE = (
    (r"\s*$", "The text ends too soon: close every [ and {, and check that it is complete."),
    (r"//|/\*|#", "JSON has no comments: remove this one."),
    (r"['‘’“”]", 'Write text in straight double quotes (").'),  # noqa: RUF001
    (r"True|False|None", "Write true, false and null in lower case."),
    (r",?\s*[\]}]", "Look for a comma too many, or a bracket of the wrong kind."),
    (r"", "Look for a missing comma, quote or bracket at or just before this place."),
)


def parse_json(text: str) -> tuple[object, list[Mistake]]:
    """The data, and a mistake for each repeated key. Raises `InputError` for broken JSON."""
    if text.count("{") + text.count("[") > MOST_BRACKETS:
        raise InputError(
            f"the JSON passes the limit of {MOST_BRACKETS:,} objects and lists. Split the problem."
        )
    try:
        data = orjson.loads(text)
        # A repeated key is dropped with its colon; only then is the slow parser worth running.
        if orjson.dumps(data).count(b":") == text.count(":"):
            return data, []
    except orjson.JSONEncodeError:
        raise InputError(_TOO_DEEP) from None
    except orjson.JSONDecodeError:
        pass  # The slow parser lets NaN through, for the model to report with its path.
    try:
        place = Place([])
        return _without_repeats(json.loads(text, object_pairs_hook=tuple), place), place.mistakes
    except json.JSONDecodeError as error:
        raise InputError(_describe(error)) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        raise InputError("a number has thousands of digits. Correct it.") from None


def _without_repeats(value: Any, place: Place) -> Any:
    """Turn each tuple of pairs into an object, reporting the keys that it has twice."""
    if isinstance(value, list):
        return [
            _without_repeats(item, place.item(i)) if isinstance(item, list | tuple) else item
            for i, item in enumerate(value)
        ]
    if not isinstance(value, tuple):
        return value
    for key, times in Counter(key for key, _ in value).items():
        if times > 1:
            place.key(key).fail(f'"{key}" is given {times} times in one object. Keep one.')
    return {key: _without_repeats(item, place.key(key)) for key, item in value}


def _describe(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :]
    advice = next(advice for pattern, advice in _ADVICE if re.match(pattern, rest))
    if error.msg == "Extra data":
        advice = "The document ends before this place: remove the rest, or a bracket too many."
    reason = error.msg.removesuffix(" at").removesuffix(" starting")
    return (
        f"line {error.lineno}, column {error.colno}: the JSON is broken "
        f"({reason[0].lower()}{reason[1:]}). {advice}"
    )


def format_json(data: object) -> bytes:
    """Indented UTF-8 JSON, with each short object and each list of numbers on one line."""
    return _laid_out(data, b"", _WIDTH) + b"\n"


def _laid_out(value: Any, indent: bytes, room: int) -> bytes:
    tight = orjson.dumps(value, option=_OPTIONS)
    if not isinstance(value, dict | list | tuple) or not value:
        return tight
    if b'"' not in tight and tight.count(b"[") == 1:
        return tight.replace(b",", b", ")
    if len(tight) <= room:
        spread = orjson.dumps(value, option=_OPTIONS | orjson.OPT_INDENT_2)
        line = re.sub(rb"\n *", b"", spread.replace(b",\n", b", \n"))
        if len(line) <= room:
            return line
    if isinstance(value, dict) and _SCALARS.issuperset(map(type, value.values())):
        # The same layout in one call, which matters for a stop with hundreds of products.
        spread = orjson.dumps(value, option=_OPTIONS | orjson.OPT_INDENT_2)
        return spread.replace(b"\n", b"\n" + indent)
    inner = indent + b"  "
    if isinstance(value, dict):
        items = [(inner + orjson.dumps(key) + b": ", item) for key, item in value.items()]
    else:
        items = [(inner, item) for item in value]
    lines = (head + _laid_out(item, inner, _WIDTH - len(head) - 1) for head, item in items)
    return b"%c\n%s\n%s%c" % (tight[0], b",\n".join(lines), indent, tight[-1])
