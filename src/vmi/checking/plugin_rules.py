"""The rules that plugins add through the hook `vmi_check`.

Such a rule only takes plans away and changes no cost, so whatever is proved without it stays true.
Rules are found here and not by the registry, so that checking need not import any method.
"""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import attrs
import pluggy

from vmi.checking.judge import check
from vmi.checking.verdict import Verdict, Violation
from vmi.errors import InputError, PluginError
from vmi.model.plan import Plan
from vmi.model.problem import Problem

hookimpl = pluggy.HookimplMarker("vmi")

REGISTERED: list[object] = []
"""The plugins given to `vmi.register`."""


class PluginRules:
    """The rules of the installed and registered plugins, and of any more; false if there are none.

    It is itself a plugin, which takes the rules along to a process that would not find them.
    """

    def __init__(self, plugins: Iterable[object] = ()) -> None:
        if isinstance(plugins, str) or not isinstance(plugins, Iterable):
            raise InputError("expected a list of plugins, stages or methods.", "plugins")
        installed, self.warnings = _third_party()
        distinct = {id(plugin): plugin for plugin in (*installed, *REGISTERED, *plugins)}
        self._rules = [rule for plugin in distinct.values() for rule in _rules_of(plugin)]

    def __bool__(self) -> bool:
        return bool(self._rules)

    def check(self, problem: Problem, plan: Plan, earlier: Verdict | None = None) -> Verdict:
        """The verdict by all rules. A plugin's findings in an `earlier` one on the plan stand."""
        verdict = self.added_to(check(problem, plan), problem, plan)
        return _with(verdict, filter(is_from_plugin, earlier.violations if earlier else ()))

    def added_to(self, verdict: Verdict, problem: Problem, plan: Plan) -> Verdict:
        return _with(verdict, self.vmi_check(problem, plan, verdict))

    @hookimpl
    def vmi_check(self, problem: Problem, plan: Plan, verdict: Verdict) -> Iterator[Violation]:
        for rule in self._rules:
            yield from rule.apply(problem=problem, plan=plan, verdict=verdict)


def is_from_plugin(violation: Violation) -> bool:
    """Only a plugin's code has a dot, so it can never clash with one that the core gains."""
    return "." in violation.code


@attrs.frozen
class _Rule:
    owner: str
    function: Callable[..., Any]
    arguments: tuple[str, ...]

    def apply(self, **available: object) -> list[Violation]:
        """A rule that fails raises, since to pass over it might call a bad plan feasible."""
        try:
            found = self.function(**{name: available[name] for name in self.arguments})
            return [_sound(violation) for violation in found or ()]
        except (InputError, PluginError):
            raise
        except Exception as error:
            reason = f"{type(error).__name__}: {str(error).rstrip('.')}"
            raise PluginError(f'The rule of the plugin "{self.owner}" failed: {reason}.') from error


def _sound(violation: object) -> Violation:
    if not isinstance(violation, Violation):
        raise TypeError(f"it gave {type(violation).__name__} where a vmi.Violation was due")
    if not is_from_plugin(violation):
        raise ValueError(f'its code needs a prefix and a dot, as in "mine.{violation.code}"')
    if not 0 <= violation.amount < math.inf:
        raise ValueError(f"its amount must be finite and 0 or more, not {violation.amount}")
    # NumPy's numbers would not go into JSON.
    places = {key: getattr(violation, key) for key in ("period", "route", "trip")}
    whole: dict[str, Any] = {key: int(place) for key, place in places.items() if place is not None}
    return attrs.evolve(violation, amount=float(violation.amount), **whole)


def _with(verdict: Verdict, more: Iterable[Violation]) -> Verdict:
    known = set(filter(is_from_plugin, verdict.violations))
    new = [violation for violation in dict.fromkeys(more) if violation not in known]
    return attrs.evolve(verdict, violations=(*verdict.violations, *new)) if new else verdict


def _rules_of(plugin: object) -> Iterator[_Rule]:
    owner = str(getattr(plugin, "__name__", type(plugin).__name__))
    manager = pluggy.PluginManager("vmi")
    manager.register(plugin, owner)
    hook = getattr(manager.hook, "vmi_check", None)
    for found in hook.get_hookimpls() if hook else ():
        if found.wrapper or found.hookwrapper:
            raise PluginError(f'The plugin "{owner}" wraps vmi_check, which can only add rules.')
        yield _Rule(owner, found.function, found.argnames)


@functools.cache
def _third_party() -> tuple[tuple[object, ...], tuple[str, ...]]:
    """Other distributions' plugins, and a warning for each broken one. Ours have no rules."""
    import importlib.metadata

    plugins, warnings = [], []
    points = importlib.metadata.entry_points(group="vmi")
    is_ours = functools.cache(lambda dist: dist is not None and dist.name == "vmi-planner")
    for point in sorted(points, key=lambda point: point.name):
        try:
            plugins += [] if is_ours(point.dist) else [point.load()]
        except (Exception, SystemExit) as error:
            warnings.append(
                f'The plugin "{point.value}" cannot be imported: {error!r}. '
                "Any rule of its own is not checked."
            )
    return tuple(plugins), tuple(warnings)
