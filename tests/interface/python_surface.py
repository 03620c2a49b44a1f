"""Describes the public modules and the hooks, and every class that they hand to a program."""

import ast
import collections.abc
import enum
import functools
import inspect
import sys
import textwrap
import types
import typing

import attrs
import click
import numpy as np
import numpy.typing as npt

import vmi
import vmi.mip
import vmi.plugin
import vmi.testing
import vmi_production_routing
from vmi.pipeline import hooks

MODULES = [vmi, vmi.plugin, vmi.mip, vmi.testing, vmi_production_routing]
# The core uses these across its modules, so they have no underscore; they are not promised.
OWN_ARGUMENTS = {"slacks"}
OWN_MEMBERS = {
    *("Expression.terms", "Variables.terms", "Constraint.body"),
    *("Constraint.sense", "DeliveryLimits.onwards", "Model.nonzero_count"),
}
OPERATORS = {
    f"__{name}__"
    for name in "add bool eq ge getitem le len mul neg radd rmul rsub str sub truediv".split()  # noqa: SIM905
}
# Programs are given these and never build one, so they may gain fields that have no default.
NEVER_BUILT = {
    *("Bound", "Comparison", "Context", "Cost", "ProblemArrays", "Progress", "Report", "Result"),
    *("RolledWindow", "Rollout", "Routing", "Run", "ScenarioOutcome", "Trial", "Verdict", "WhatIf"),
    *("Arcs", "Constraint", "CustomerLevels", "DeliveryLimits", "Loads", "Lots", "Solution"),
    *("Expression", "Variables", "Visits", "Feature", "Generator", "Stage", "CalendarPlan"),
}
_STARS = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
_ARRAY_LIKE = typing.get_args(npt.ArrayLike) or (npt.ArrayLike,)


class PythonSurface:
    """`entries` has a list of facts for each heading."""

    def __init__(self):
        self.entries, self._reached = {}, []
        named = {}
        for module in MODULES:
            for name in module.__all__:
                item, path = getattr(module, name), f"{module.__name__}.{name}"
                if (first := named.setdefault(id(item), path)) != path:
                    self.entries[path] = [f"is {first}"]
                else:
                    self._describe(path, item)
        self.entries["vmi.__version__"] = [f"is a {type(vmi.__version__).__name__}"]
        for name, spec in vars(hooks).items():
            if hasattr(spec, "vmi_spec"):
                first_only = ["the first result counts"] * spec.vmi_spec["firstresult"]
                self.entries[f"hook {name}"] = [*self._hook(spec), *first_only]
        arrays = vmi.testing.small_problems()["plain"].arrays
        self._reached += [type(part) for part in vars(arrays).values() if _is_own(type(part))]
        for cls in self._reached:  # which grows meanwhile
            if named.setdefault(id(cls), "") == "" and f"({cls.__name__})" not in self.entries:
                self._class(f"({cls.__name__})", cls, is_built=False)

    def _describe(self, path, item):
        if inspect.isclass(item):
            self._class(path, item, is_built=item.__name__ not in NEVER_BUILT)
        elif inspect.isfunction(item):
            self.entries[f"{path}()"] = self._signature(item)
        elif typing.get_origin(item):
            self.entries[path] = [f"is {self._type(item)}"]
        else:
            self.entries[path] = [f"is a {type(item).__name__}"]

    def _class(self, path, cls, is_built):
        facts = self.entries[path] = []
        if issubclass(cls, enum.Enum):
            facts += [f"{member.name} = {member.value!r}" for member in cls]
            return
        facts += [f"is a {b.__name__}" for b in cls.__bases__ if issubclass(b, Exception)]
        if is_built and inspect.isfunction(cls.__init__):
            self.entries[f"{path}()"] = self._signature(cls.__init__, cls)
        hints = typing.get_type_hints(cls, localns=_own_names(cls.__module__))
        for name in sorted({*hints, *_assigned(cls), *dir(cls)}):
            member = inspect.getattr_static(cls, name, None)
            is_hidden = name.startswith("_") or f"{cls.__name__}.{name}" in OWN_MEMBERS
            if name in OPERATORS and inspect.isfunction(member) and not _is_generated(member):
                facts.append(name)
            elif is_hidden or (name not in hints and _is_inherited_from_outside(cls, name)):
                continue
            elif name in hints:
                facts.append(f"{name}: {self._type(hints[name])}")
            elif getter := _getter(cls, name, member):
                facts.append(f"{name}: {self._type(_hints(getter)['return'])}")
            elif inspect.isfunction(function := getattr(member, "__func__", member)):
                self.entries[f"{path}.{name}()"] = self._signature(function)
            else:
                facts.append(name)

    def _signature(self, function, owner=None):
        is_record = owner is not None and attrs.has(owner)
        hints = {} if is_record else _hints(function)  # a record's types are its fields'
        parameters = [
            parameter
            for parameter in inspect.signature(function).parameters.values()
            if parameter.name not in ("self", "cls", *OWN_ARGUMENTS)
        ]
        required = [p.name for p in parameters if p.default is p.empty and p.kind not in _STARS]
        facts = [f"requires ({', '.join(required)})"]
        for position, p in enumerate(parameters, 1):
            name = p.name if p.kind == p.KEYWORD_ONLY else f"{position}. {p.name}"
            name = _STARS[p.kind] + p.name if p.kind in _STARS else name
            hint = f": {self._type(hints[p.name])}" if p.name in hints else ""
            facts.append(name + hint + _default(p.default))
        return facts if owner else [*facts, f"returns {self._type(hints['return'])}"]

    def _hook(self, spec):
        return [f"{name}: {self._type(hint)}" for name, hint in _hints(spec).items()]

    def _type(self, hint):
        """A spelling that is the same for any version of Python or NumPy."""
        origin, parts = typing.get_origin(hint), typing.get_args(hint)
        if hint is npt.ArrayLike:
            return "ArrayLike"
        if isinstance(hint, list):
            return f"[{', '.join(map(self._type, hint))}]"
        if origin in (typing.Union, types.UnionType):
            if all(part in parts for part in _ARRAY_LIKE):
                parts = (npt.ArrayLike, *(part for part in parts if part not in _ARRAY_LIKE))
            return " | ".join(sorted(set(map(self._type, parts)), key=lambda s: (s == "None", s)))
        if origin is typing.Literal:
            return " | ".join(sorted(map(repr, parts)))
        if origin in (np.ndarray, npt.NDArray):
            return "ndarray"
        if origin:
            return f"{self._type(origin)}[{', '.join(map(self._type, parts))}]"
        if inspect.isclass(hint) and _is_own(hint):
            self._reached.append(hint)
        name = {type(None): "None", ...: "..."}.get(hint) or getattr(hint, "__name__", None)
        return name or str(getattr(hint, "_name", hint))


def _is_own(cls):
    return cls.__module__.startswith(("vmi.", "vmi_"))


def _is_generated(function):
    return function.__code__.co_filename.startswith("<")


def _is_inherited_from_outside(cls, name):
    return any(name in vars(base) for base in cls.__mro__ if not _is_own(base))


def _getter(cls, name, member):
    """The function behind a property. In a class with slots, attrs hides a cached one."""
    hidden = getattr(getattr(cls, "__getattr__", None), "__defaults__", None) or [{}]
    return getattr(member, "fget", None) or getattr(member, "func", None) or hidden[0].get(name)


def _assigned(cls):
    """The attributes that the constructors of a plain class set."""
    constructors = [vars(base).get("__init__") for base in cls.__mro__ if _is_own(base)]
    for function in constructors:
        if inspect.isfunction(function) and not _is_generated(function):
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(function)))):
                match node:
                    case ast.Attribute(value=ast.Name(id="self"), ctx=ast.Store()):
                        yield node.attr


def _default(value):
    if value is inspect.Parameter.empty:
        return ""
    if isinstance(value, str | int | float | tuple | None):
        return f" = {value!r}"
    return " = {}" if isinstance(value, collections.abc.Mapping) and not value else " = ..."


def _hints(function):
    return typing.get_type_hints(function, localns=_own_names(function.__module__))


@functools.cache
def _own_names(module):
    """What a module's annotations may name, though it imports that only for type checkers."""
    from hypothesis.strategies import SearchStrategy

    from vmi.model.roads import Floats
    from vmi.pipeline.runner import Runner

    public = {name: getattr(face, name) for face in MODULES for name in face.__all__}
    others = {"click": click, "Floats": Floats, "Runner": Runner, "SearchStrategy": SearchStrategy}
    return {
        name: v for name, v in (public | others).items() if name not in vars(sys.modules[module])
    }
