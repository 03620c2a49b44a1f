"""Turns a method, the user's swaps and their options into steps that are known to fit."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

from vmi.errors import InputError, Mistake
from vmi.model.features import Feature
from vmi.model.problem import Problem
from vmi.pipeline.declarations import KINDS, PRODUCES, Method, Stage, StageKind, Step
from vmi.pipeline.options import Option, option, options_of, parse_options
from vmi.pipeline.registry import Registry


@attrs.frozen
class RunOptions:
    """Options that every method takes."""

    mip_solver: Literal["cbc", "highs"] = option("cbc", "The solver for every MIP and LP.")


class Recipe:
    """A method's steps with their stages and options. Building one raises `InputError`."""

    def __init__(self, registry: Registry, method: Method, given: Mapping[str, object]) -> None:
        self.registry, self.method = registry, method
        self.stages = [registry.stage(step.kind, step.name) for step in method.steps]
        self.given = parse_options(self._accepted(), given)
        self.run_options = RunOptions(**self._given_for(RunOptions, ""))

    @property
    def features(self) -> frozenset[Feature]:
        return self.method.features.intersection(*(stage.features for stage in self.stages))

    @property
    def options(self) -> dict[str, Option]:
        """The options by their short names, with this method's defaults."""
        found = options_of(RunOptions)
        for step, stage in zip(self.method.steps, self.stages, strict=True):
            for name, known in options_of(stage.options).items():
                default = step.options.get(name, known.default)
                found.setdefault(name, attrs.evolve(known, default=default))
        return found

    def options_for(self, stage: Stage, defaults: Mapping[str, object]) -> Any:
        """The stage's options: its own defaults, then the step's, then the user's."""
        values = parse_options(options_of(stage.options), defaults)
        if stage.options is None:
            return None
        try:
            return stage.options(**values | self._given_for(stage.options, stage.name))
        except ValueError as error:
            raise InputError(str(error), f"options.{stage.name}") from None

    def check(self, problem: Problem) -> None:
        """Refuse a problem with a rule that a step would ignore, and steps that do not join up."""
        mistakes = []
        for feature in sorted(problem.features - self.features):
            stage = next((s for s in self.stages if feature not in s.features), None)
            whose = f' (its {stage.kind} stage "{stage.name}" does not)' if stage else ""
            message = (
                f'the problem uses {feature}, which "{self.method.name}" does not support{whose}. '
                'Choose one that does, such as "auto"; `vmi methods` lists them.'
            )
            mistakes.append(Mistake("method", message))
        available: set[str | None] = set()
        for step, stage in zip(self.method.steps, self.stages, strict=True):
            self.options_for(stage, step.options)
            for need in set(stage.needs) - available:
                message = (
                    f'the stage "{stage.name}" needs {need}, which no step before it in '
                    f'"{self.method.name}" gives. Choose another stage, or another method.'
                )
                mistakes.append(Mistake(stage.kind, message))
            available.add(PRODUCES.get(stage.kind))
        if mistakes:
            raise InputError(mistakes)

    def _accepted(self) -> dict[str, Option]:
        # "stage.option" reaches any stage, since a step may run others through its context.
        stages = [s for table in self.registry.stages.values() for s in table.values()]
        return self.options | {
            f"{stage.name}.{name}": known
            for stage in stages
            for name, known in options_of(stage.options).items()
        }

    def _given_for(self, cls: type, stage_name: str) -> dict[str, Any]:
        known = options_of(cls)
        values = {
            name: self.given[key]
            for name in known
            for key in (name, f"{stage_name}.{name}")
            if key in self.given
        }
        return parse_options(known, values)


def with_stages(method: Method, swaps: Mapping[StageKind, str | Sequence[str] | None]) -> Method:
    """The method with the named stages in place of its own of that kind, or added to it."""
    steps = list(method.steps)
    for kind, choice in swaps.items():
        if choice is None:
            continue
        names = [choice] if isinstance(choice, str) else list(choice)
        own = [step for step in steps if step.kind == kind]
        # Of several steps of one kind, such as setups and then quantities, the last has the say.
        replaced = own if kind == "improvement" else own[-1:]
        position = _position(steps, kind, replaced)
        share = sum(step.share for step in replaced) or _usual_share(steps, kind)
        kept = {step.name: step.options for step in replaced}
        added = [
            Step(kind, name, share=share / len(names), options=kept.get(name, {})) for name in names
        ]
        steps[position:position] = added
        steps = [step for step in steps if not any(step is old for old in replaced)]
    return attrs.evolve(method, steps=steps)


def _position(steps: list[Step], kind: StageKind, replaced: list[Step]) -> int:
    if replaced:
        return next(index for index, step in enumerate(steps) if step is replaced[0])
    later = KINDS[KINDS.index(kind) + 1 : -1]
    return next((index for index, step in enumerate(steps) if step.kind in later), len(steps))


def _usual_share(steps: list[Step], kind: StageKind) -> float:
    return (sum(step.share for step in steps) or 1) * (1 if kind == "improvement" else 0.1)
