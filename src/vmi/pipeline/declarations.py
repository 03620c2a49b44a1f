"""What a plugin declares: stages, methods and problem generators."""

import inspect
import math
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import attrs

from vmi.errors import PluginError, did_you_mean
from vmi.model.features import Feature
from vmi.model.kinds import FrozenMap
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.pipeline.options import options_of

StageKind: TypeAlias = Literal["clustering", "allocation", "routing", "improvement", "bound"]
KINDS: tuple[StageKind, ...] = typing.get_args(StageKind)

INPUTS = ("clusters", "allocation", "plan")
"""What earlier stages may have produced."""
PRODUCES = {"clustering": "clusters", "allocation": "allocation", "routing": "plan"}
PRODUCES["improvement"] = "plan"


def _feature_set(features: Iterable[Feature]) -> frozenset[Feature]:
    return frozenset(map(Feature, features))


def _frozen(options: Mapping[str, object]) -> Mapping[str, object]:
    return FrozenMap(options)


@attrs.frozen(kw_only=True)
class Stage:
    """A named way to do one kind of step. Declare one with the `stage` decorator."""

    kind: StageKind
    name: str
    function: Callable[..., Any]
    features: frozenset[Feature] = attrs.field(converter=_feature_set, repr=False)
    options: type | None = None
    honours_pins: bool = False

    def __attrs_post_init__(self) -> None:
        try:
            if self.kind not in KINDS:
                raise TypeError(f"there is no such kind of stage. {did_you_mean(self.kind, KINDS)}")
            _check_signature(self.function, ("problem", "context", "options", *INPUTS))
            options_of(self.options)
        except (TypeError, NameError) as error:
            raise PluginError(f'The {self.kind} stage "{self.name}" is wrong: {error}') from None

    @property
    def summary(self) -> str:
        return _first_paragraph(self.function)


def accepts_pins(stage: Stage) -> bool:
    """Pins only take plans away, so a bound stays true; and clusters bind nothing."""
    return stage.honours_pins or stage.kind in ("clustering", "bound")


def inputs_taken(stage: Stage) -> list[str]:
    return [name for name in inspect.signature(stage.function).parameters if name in INPUTS]


def inputs_needed(stage: Stage) -> list[str]:
    """Those that it cannot do without, since its function gives them no default."""
    parameters = inspect.signature(stage.function).parameters.values()
    return [p.name for p in parameters if p.name in INPUTS and p.default is p.empty]


def stage(
    kind: StageKind,
    name: str,
    *,
    features: Iterable[Feature],
    options: type | None = None,
    honours_pins: bool = False,
) -> Callable[[Callable[..., Any]], Stage]:
    """Turn a function into a `Stage`; its docstring's first paragraph describes it to users.

    The function asks by name for what it uses: `problem`, `context`, `options` (an instance of
    the class given here), `clusters`, `allocation`, `plan`. Give one of the last three a
    default, and the stage also runs where no earlier step has produced it.

    By kind it returns a sequence of `Cluster`, an `Allocation`, a `Plan` (routing and
    improvement), or for `bound` a cost that no plan can beat. An improvement or a bound with
    nothing to give returns None. A problem that uses a feature not in `features` is refused.
    So is a run with `context.pins`, unless the stage `honours_pins`, or clusters or bounds.
    """
    return lambda function: Stage(
        kind=kind,
        name=name,
        function=function,
        features=features,
        options=options,
        honours_pins=honours_pins,
    )


@attrs.frozen
class Step:
    """A stage in a method.

    It gets `share`, out of the sum of its own and all later shares, of the time that is left;
    so time that one step leaves goes to the next. `options` replace the stage's defaults.
    """

    kind: StageKind
    name: str
    share: float = attrs.field(default=1.0, kw_only=True)
    options: Mapping[str, object] = attrs.field(factory=dict, converter=_frozen, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.kind not in KINDS:
            advice = did_you_mean(self.kind, KINDS)
            raise PluginError(f'The step "{self.name}" has the kind "{self.kind}". {advice}')
        if not 0 < self.share < math.inf:
            raise PluginError(f'The step "{self.name}" needs a share above 0, not {self.share}.')


@attrs.frozen(kw_only=True)
class Method:
    """A named list of steps. Its options are its stages', and so are its limits.

    Attributes
    ----------
    features
        What it supports, if that is less than all of its stages do.
    figures
        Measures of the final plan, by name, for `Result.figures`.
    """

    name: str
    summary: str
    steps: Sequence[Step] = attrs.field(converter=tuple[Step, ...])
    features: frozenset[Feature] = attrs.field(
        default=frozenset(Feature), converter=_feature_set, repr=False
    )
    figures: Callable[[Problem, Plan], Mapping[str, float]] | None = None

    def __attrs_post_init__(self) -> None:
        if not all(isinstance(step, Step) for step in self.steps):
            raise PluginError(f'The method "{self.name}" needs each step as Step(kind, name).')


@attrs.frozen(kw_only=True)
class Generator:
    """A named family of random problems. Declare one with the `generator` decorator."""

    name: str
    function: Callable[..., Problem]
    options: type | None = None

    def __attrs_post_init__(self) -> None:
        try:
            _check_signature(self.function, ("seed", "options"))
            options_of(self.options)
        except (TypeError, NameError) as error:
            raise PluginError(f'The generator "{self.name}" is wrong: {error}') from None

    @property
    def summary(self) -> str:
        return _first_paragraph(self.function)


def generator(
    name: str, *, options: type | None = None
) -> Callable[[Callable[..., Problem]], Generator]:
    """Turn a function of `seed` and `options` that returns a `Problem` into a `Generator`."""
    return lambda function: Generator(name=name, function=function, options=options)


Declaration: TypeAlias = Stage | Method | Generator


def call_with(function: Callable[..., Any], **available: object) -> Any:
    """Call a function with those of the arguments that it asks for and that are not None."""
    parameters = inspect.signature(function).parameters
    return function(
        **{
            name: available[name]
            for name, parameter in parameters.items()
            if available[name] is not None or parameter.default is parameter.empty
        }
    )


def _check_signature(function: Callable[..., Any], allowed: Sequence[str]) -> None:
    for name in inspect.signature(function).parameters:
        if name not in allowed:
            raise TypeError(f'it asks for an unknown "{name}". {did_you_mean(name, allowed)}')


def _first_paragraph(function: Callable[..., Any]) -> str:
    return " ".join((inspect.getdoc(function) or "").split("\n\n")[0].split())
