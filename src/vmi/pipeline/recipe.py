"""Turns a method, the user's swaps and their options into steps that are known to fit."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any, Literal

import attrs

from vmi.checking.plugin_rules import PluginRules
from vmi.errors import InputError, Mistake
from vmi.model.features import Feature
from vmi.model.problem import Problem
from vmi.pipeline.declarations import PRODUCES, Method, Stage, accepts_pins, inputs_needed
from vmi.pipeline.options import Option, option, options_of, parse_options
from vmi.pipeline.registry import Registry
from vmi.pipeline.replanning.start import Start
from vmi.pipeline.replanning.wording import listed


@attrs.frozen
class RunOptions:
    """Options that every method takes."""

    mip_solver: Literal["cbc", "highs"] = option("cbc", "The solver for every MIP and LP.")


class Recipe:
    """A method's steps with their stages and options. Building one raises `InputError`."""

    def __init__(self, registry: Registry, method: Method, given: Mapping[str, object]) -> None:
        self.registry, self.method = registry, method
        self.stages = [registry.stage(step.kind, step.name) for step in method.steps]
        self.given = parse_options(self.accepted, given)
        self.warnings = list(registry.warnings)
        self.run_options = RunOptions(**self._given_for(RunOptions, ""))

    @functools.cached_property
    def rules(self) -> PluginRules:
        hooked = self.registry.manager.list_name_plugin()
        return PluginRules(plugin for _, plugin in hooked if plugin is not None)

    @property
    def features(self) -> frozenset[Feature]:
        return self.method.features.intersection(*(stage.features for stage in self.stages))

    @property
    def options(self) -> dict[str, Option]:
        """The options by their short names, with this method's defaults."""
        found = options_of(RunOptions)
        steps = zip(self.method.steps, self.stages, strict=True)
        # Where steps differ in a default, the one with the most time speaks for the method.
        for step, stage in sorted(steps, key=lambda pair: -pair[0].share):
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

    @property
    def accepts_pins(self) -> bool:
        return all(accepts_pins(stage) for stage in self.stages)

    def check(self, problem: Problem, start: Start) -> None:
        """Refuse a problem with a rule that a step would ignore, and steps that do not join up."""
        mistakes = []
        for feature in sorted(problem.features - self.features):
            stage = next((s for s in self.stages if feature not in s.features), None)
            whose = f' (its {stage.kind} stage "{stage.name}" does not)' if stage else ""
            message = (
                f'the problem uses {feature}, which "{self.method.name}" does not support{whose}. '
                'Choose one that does, such as "auto" with its own stages; '
                "`vmi methods` lists them."
            )
            mistakes.append(Mistake("method", message))
        if start.pins and (stage := next((s for s in self.stages if not accepts_pins(s)), None)):
            message = (
                f'"{self.method.name}" does not honour pins (its {stage.kind} stage "{stage.name}" '
                f"does not), and the start has these: {listed(start.pins)}. Take them off, or "
                'choose a method that does, such as "auto"; `vmi methods` lists them.'
            )
            mistakes.append(Mistake("method", message))
        available: set[str | None] = set()
        for step, stage in zip(self.method.steps, self.stages, strict=True):
            self.options_for(stage, step.options)
            if start.plan is not None and step.kind == "improvement":
                available.add("plan")
            for need in sorted(set(inputs_needed(stage)) - available):
                message = (
                    f'the stage "{stage.name}" needs {need}, which no step before it in '
                    f'"{self.method.name}" gives. Choose another stage, or another method.'
                )
                mistakes.append(Mistake(stage.kind, message))
            available.add(PRODUCES.get(stage.kind))
        if mistakes:
            raise InputError(mistakes)

    def idle_options(self, called: Iterable[str]) -> list[str]:
        """The user's "stage.option" keys whose stage is neither a step nor among those `called`."""
        reached = {"", *called, *(stage.name for stage in self.stages)}
        return [key for key in self.given if key.rpartition(".")[0] not in reached]

    @property
    def accepted(self) -> dict[str, Option]:
        """`options`, and "stage.option" for any stage, since a step may run others."""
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
