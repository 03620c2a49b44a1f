"""What one reading gathers beside the problem: mistakes, doubts, ids, and each value's origin."""

import datetime
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable

from vmi.errors import InputError, Mistake, did_you_mean
from vmi.formats.doubts import warn
from vmi.formats.tables.sheets import CellError, Sheet, Spot

_MOST_MISTAKES = 200
_MOST_SUGGESTIONS = 10  # each one compares with every known id
_MOST_DOUBTS_A_SHEET = 10
_IN_TERMS_OF_TABLES = {
    "leave the key out": "leave the cell empty",
    "travel.distances": 'a table "distances"',
    "horizon.cyclic": "the setting cyclic",
    "under its stock; {} will do": 'for this depot in the table "stock"',
    " Put the items in [ ].": "",
}


class Findings:
    def __init__(self) -> None:
        self.mistakes: list[Mistake] = []
        self.decimal_mark: str | None = None
        self.date_order: str | None = None
        self.start_date: datetime.date | None = None
        self.ids: dict[str, dict[str, Spot]] = defaultdict(dict)
        self.origins: dict[str, Callable[[str], Spot]] = {}
        """For the path of each object, the cell that each of its fields came from."""
        self._alike: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._doubts: Counter[Sheet] = Counter()
        self._matched: set[tuple[Sheet, str]] = set()

    def fail(self, spot: Spot, message: str) -> None:
        self.mistakes.append(spot.mistake(_reworded(message)))
        if len(self.mistakes) >= _MOST_MISTAKES:
            self.mistakes.append(Mistake("", "reading stopped here. Mend these mistakes first."))
            self.stop_if_failed()

    def stop_if_failed(self) -> None:
        if self.mistakes:
            raise InputError(dict.fromkeys(self.mistakes))

    def doubt(self, spot: Spot, message: str) -> None:
        self._doubts[spot.sheet] += 1
        if self._doubts[spot.sheet] <= _MOST_DOUBTS_A_SHEET:
            warn(spot.mistake(message))
        elif self._doubts[spot.sheet] == _MOST_DOUBTS_A_SHEET + 1:
            warn(Spot(spot.sheet).mistake("there are more warnings, which are not shown."))

    def define(self, noun: str, id: str, spot: Spot) -> None:
        if self.ids[noun].setdefault(id, spot) is spot:
            self._alike[noun, _loosely(id)].append(id)

    def alike(self, noun: str, id: str) -> list[str]:
        """The ids that differ from this one only as a spreadsheet or a typist would change it."""
        return [id] if id in self.ids[noun] else self._alike.get((noun, _loosely(id)), [])

    def resolve(self, noun: str, id: str, spot: Spot) -> str:
        """The defined id that a mention means. Raises `CellError` unless there is just one."""
        if id in self.ids[noun]:
            return id
        alike = self.alike(noun, id)
        if len(alike) > 1:
            raise CellError(
                f'"{id}" may be the {noun} "{alike[0]}" or "{alike[1]}". '
                "Format the column as text, and write the id in full."
            )
        if not alike:
            is_early = len(self.mistakes) < _MOST_SUGGESTIONS
            advice = did_you_mean(id, self.ids[noun]) if is_early else ""
            raise CellError(f'there is no {noun} "{id[:100]}". {advice}'.rstrip())
        if (spot.sheet, id) not in self._matched:
            self._matched.add((spot.sheet, id))
            self.doubt(spot, f'"{id}" is read as the {noun} "{alike[0]}".')
        return alike[0]

    def located(self, mistake: Mistake) -> Mistake:
        """A mistake that the model found, moved from its path to its cell."""
        path, message = mistake.path, _reworded(mistake.message)
        ends = [0, *(found.start() for found in re.finditer(r"[.\[]", path)), len(path)]
        for end in reversed(ends):
            if origin := self.origins.get(path[:end]):
                return origin(re.split(r"[.\[]", path[end:].lstrip("."))[0]).mistake(message)
        return Mistake(path, message)


def _loosely(id: str) -> str:
    if number := re.fullmatch(r"(\d+)(?:[.,]0+)?", id):
        return number[1].lstrip("0")
    return " ".join(unicodedata.normalize("NFKC", id).casefold().split())


def _reworded(message: str) -> str:
    for of_json, of_tables in _IN_TERMS_OF_TABLES.items():
        message = message.replace(of_json, of_tables)
    return message
