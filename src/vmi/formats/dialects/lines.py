"""A benchmark file as numbered lines of fields, whose errors say where they are."""

import contextlib
import re
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

import attrs

from vmi.errors import InputError
from vmi.model.catalogue import Product
from vmi.model.kinds import AMOUNT, Number, shown
from vmi.model.sizes import MOST_PERIODS, size_fault

GOODS = "goods"
COUNT = Number(whole=True)
PERIOD_COUNT = Number(1, MOST_PERIODS, whole=True)

_NUMERAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


@attrs.frozen
class Line:
    number: int
    text: str
    fields: list[str]

    @property
    def is_numeric(self) -> bool:
        return all(map(_NUMERAL.fullmatch, self.fields))

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"line {self.number}: {message}")

    def value(self, index: int, name: str, kind: Number = AMOUNT) -> Any:
        """One field as a number of this kind; an int where it is whole."""
        if index >= len(self.fields):
            self.fail(f"the line ends before its {name}. Complete it.")
        if not _NUMERAL.fullmatch(field := self.fields[index]):
            self.fail(f"{name}: {shown(field)} is not a number. Write it like 12 or 0.5.")
        number = float(field)
        if fault := kind.fault(number):
            self.fail(f"{name}: {fault.partition(' For no limit')[0]}")
        return int(number) if number.is_integer() else number

    def values(self, **kinds: Number) -> list[Any]:
        """The whole line as numbers, one for each name."""
        self.expect_length(len(kinds), ", ".join(kinds))
        return [self.value(index, *named) for index, named in enumerate(kinds.items())]

    def expect_length(self, length: int, content: str) -> None:
        if len(self.fields) != length:
            self.fail(f"it has {len(self.fields)} fields. Give {length}: {content}.")

    def check_size(self, **sizes: int) -> None:
        """Refuse a problem too large at the line that announces it."""
        if fault := size_fault(**sizes):
            self.fail(fault)

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Report at this line what the model finds wrong with an object built from it."""
        try:
            yield
        except InputError as error:
            self.fail(" ".join(mistake.message for mistake in error.errors))


class Lines:
    """The lines that are not blank, to be taken one by one."""

    def __init__(self, text: str) -> None:
        # Files from DOS may end in Ctrl-Z.
        rows = enumerate(re.split(r"\r\n?|\n", text.rstrip().rstrip("\x1a")), start=1)
        self.all = [Line(n, row.strip(), fields) for n, row in rows if (fields := row.split())]
        self._taken = 0
        self._nodes: dict[int, Line] = {}

    def take(self, wanted: str) -> Line:
        if self._taken == len(self.all):
            self.all[-1].fail(f"the file ends here, before {wanted}. Check that it is complete.")
        self._taken += 1
        return self.all[self._taken - 1]

    def take_node(self, wanted: str) -> tuple[str, Line]:
        """The next line, and the site id that it starts with, which must be new."""
        line = self.take(wanted)
        node = line.value(0, "node number", COUNT)
        if (first := self._nodes.setdefault(node, line)) is not line:
            line.fail(f"node {node} is on line {first.number} too. Renumber one of them.")
        return str(node), line

    def expect_end(self) -> None:
        if self._taken < len(self.all):
            self.all[self._taken].fail(
                "the file goes on past what its header announces. "
                "Correct the header, or remove the rest."
            )


def goods(quantities: Iterable[float]) -> Product:
    """The one product: in whole units, unless the file itself has fractions."""
    return Product(id=GOODS, divisible=any(quantity % 1 for quantity in quantities))
