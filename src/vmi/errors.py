"""The exceptions that vmi raises, and the wording that their messages share."""

import difflib
from collections.abc import Iterable

import attrs


@attrs.frozen
class Mistake:
    """One thing wrong with an input: where it is, and what to do about it."""

    path: str
    message: str
    file: str = attrs.field(default="", kw_only=True)

    def __str__(self) -> str:
        where = ", ".join(filter(None, (self.file, self.path)))
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """A problem, plan or option is wrong. `errors` lists every mistake found."""

    def __init__(self, errors: str | Iterable[Mistake], path: str = "") -> None:
        self.errors = (Mistake(path, errors),) if isinstance(errors, str) else tuple(errors)
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))


class PluginError(RuntimeError):
    """A plugin is declared wrongly, or failed while it ran. The message names it."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to `word`, or else lists a few."""
    by_lower_case = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.strip().lower()[:100], by_lower_case, n=1)
    if near:
        return f'Did you mean "{by_lower_case[near[0]]}"?'
    if not by_lower_case:
        return "None is defined; add it, or remove this mention."
    names = list(by_lower_case.values())
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    return f"Choose from: {', '.join(names[:12])}{more}."


def figure(value: float) -> str:
    """A number as a person would write it: no exponent, no trailing zeros."""
    if 0 < abs(value) < 1e-3 or abs(value) >= 1e15:
        return f"{value:.3g}"
    return f"{value + 0.0:.4f}".rstrip("0").rstrip(".")
