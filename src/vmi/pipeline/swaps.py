"""Puts the stages that a user names into a method, and sees that they have an effect."""

from collections.abc import Mapping, Sequence

import attrs

from vmi.errors import InputError, Mistake
from vmi.model.kinds import is_list
from vmi.pipeline.declarations import (
    KINDS,
    PRODUCES,
    Method,
    Stage,
    StageKind,
    Step,
    inputs_needed,
    inputs_taken,
)
from vmi.pipeline.registry import Registry


def with_stages(
    registry: Registry, method: Method, swaps: Mapping[StageKind, str | Sequence[str] | None]
) -> tuple[Method, list[str]]:
    """The method with the named stages in place of its own of that kind, or added to it.

    Raises `InputError` if no step would use what one of them gives. The list has a warning for
    each of the method's own steps that the swaps leave so.
    """
    steps = list(method.steps)
    for kind, choice in swaps.items():
        if choice is not None:
            names = choice if is_list(choice) else [choice]
            steps = _swapped(steps, kind, [registry.stage(kind, str(name)) for name in names])
    unused_before = _unused(registry, method.steps)
    mistakes, warnings = [], []
    for step in _unused(registry, steps):
        fact = (
            f'no later step of "{method.name}" uses the {PRODUCES[step.kind]} '
            f'that the stage "{step.name}" gives.'
        )
        if not any(step is own for own in method.steps):
            remedy = "Leave it out, or also swap in a stage that does."
            mistakes.append(Mistake(step.kind, f"{fact} {remedy}"))
        elif step not in unused_before:
            warnings.append(f"With the stages swapped, {fact}")
    if mistakes:
        raise InputError(mistakes)
    return attrs.evolve(method, steps=steps), warnings


def _swapped(steps: list[Step], kind: StageKind, stages: list[Stage]) -> list[Step]:
    own = [index for index, step in enumerate(steps) if step.kind == kind]
    # Of several steps of one kind, such as setups and then quantities, the last has the say.
    replaced = own if kind == "improvement" else own[-1:]
    position = replaced[0] if replaced else _new_position(steps, kind, stages)
    share = sum(steps[index].share for index in replaced) or _usual_share(steps, kind)
    # A stage that the user names is wanted, so it does not inherit a reason to skip.
    kept = {
        steps[index].name: {
            k: v for k, v in steps[index].options.items() if not k.startswith("only_if_")
        }
        for index in replaced
    }
    added = [
        Step(kind, stage.name, share=share / len(stages), options=kept.get(stage.name, {}))
        for stage in stages
    ]
    others = [step for index, step in enumerate(steps) if index not in replaced]
    return [*others[:position], *added, *others[position:]]


def _new_position(steps: list[Step], kind: StageKind, stages: list[Stage]) -> int:
    """The usual place of its kind, or else the first where its inputs exist."""
    later = KINDS[KINDS.index(kind) + 1 : -1]
    usual = next((index for index, step in enumerate(steps) if step.kind in later), len(steps))
    gives = [PRODUCES.get(step.kind) for step in steps]
    needs = [need for stage in stages for need in inputs_needed(stage) if need in gives]
    return max([usual, *(gives.index(need) + 1 for need in needs)])


def _usual_share(steps: list[Step], kind: StageKind) -> float:
    return (sum(step.share for step in steps) or 1) * (1 if kind == "improvement" else 0.1)


def _unused(registry: Registry, steps: Sequence[Step]) -> list[Step]:
    """The steps whose clusters or allocation nothing asks for. A plan is always of use."""
    unused, wanted = [], {"plan"}
    for step in reversed(steps):
        gives = PRODUCES.get(step.kind, "plan")
        if gives not in wanted:
            unused.append(step)
        wanted = (wanted - {gives}) | {"plan", *inputs_taken(registry.stage(step.kind, step.name))}
    return unused[::-1]
