"""A problem as tables: in a workbook, in a folder of CSV files, or as rows in Python."""

from collections.abc import Mapping
from typing import Any

from vmi.errors import InputError
from vmi.model.problem import Problem, require_problem


def from_tables(tables: Mapping[str, Any] | None = None, /, **named: Any) -> Problem:
    """Build a problem from tables, given by name in a mapping or as keywords.

    A table is a list of mappings, a list of lists below a header, a mapping of columns, or a data
    frame. `settings` may be a plain mapping, and `distances` a response of OSRM's table service.
    Raises one `InputError` that names the table, row and column of each mistake.
    """
    from vmi.formats.tables.frames import sheet_of
    from vmi.formats.tables.reading import assemble, choose
    from vmi.formats.tables.sheets import Budget

    if tables is not None and not isinstance(tables, Mapping):
        raise InputError(f"expected tables by name, not {type(tables).__name__}.", "tables")
    given = {str(k): table for k, table in {**(tables or {}), **named}.items() if table is not None}
    names, budget = choose(given, "table"), Budget()
    return assemble({t: sheet_of(t, name, given[name], budget) for t, name in names.items()})


def to_tables(problem: Problem) -> dict[str, list[dict[str, Any]]]:
    """The problem's tables by name, each a list of rows. `from_tables` gives the problem back."""
    from vmi.formats.tables.writing import lay_out

    require_problem(problem)
    return {
        name: [dict(zip(map(str, header), row, strict=True)) for row in rows]
        for name, (header, *rows) in lay_out(problem).items()
    }
