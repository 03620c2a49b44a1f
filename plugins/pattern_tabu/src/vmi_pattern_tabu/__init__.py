"""Tabu search over delivery patterns and depots, for depots that run short."""

from vmi.plugin import Declaration, Method, Step, hookimpl
from vmi_pattern_tabu import stages

__all__ = ["vmi_declare"]


@hookimpl
def vmi_declare() -> list[Declaration]:
    return [
        stages.nearest_depot,
        stages.favourite_patterns,
        stages.urgent_first,
        stages.deadline_insertion,
        stages.or_opt,
        stages.pattern_tabu,
        stages.selective_lp,
        stages.iterative_selective_lp,
        stages.foodservice,
        _method("tabu", "with short-term memory only"),
        _method("tabu-diversify", "steered away from frequent choices", diversification=0.01),
        _method("tabu-intensify", "steered towards frequent choices", intensification=0.001),
    ]


def _method(name: str, memory: str, **options: float) -> Method:
    return Method(
        name=name,
        summary=f"Tabu search over delivery patterns and depots, {memory}.",
        steps=[
            Step("clustering", "nearest-depot"),
            Step("allocation", "favourite-patterns"),
            Step("routing", "deadline-insertion", share=20),
            Step("improvement", "or-opt", share=5),
            Step("improvement", "pattern-tabu", share=28, options=options),
            Step("improvement", "quantities", share=2, options={"gap": 1e-3}),
        ],
    )
