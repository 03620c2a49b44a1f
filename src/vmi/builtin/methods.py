"""The core's methods."""

import attrs

from vmi.plugin import Method, Step

# The search starts hot and forgets its first plan, so no time goes into polishing that.
_FIRST_PLAN = (
    Step("allocation", "labelling", share=1),
    Step("routing", "annealing", share=1, options={"rounds_per_stop": 0}),
)


def _each_of_the_rest(*steps: Step) -> list[Step]:
    """Shares given in per cent of the time then left, since most steps skip most problems."""
    shared, left = [], 100.0
    for step in steps:
        shared.append(attrs.evolve(step, share=left * step.share / 100))
        left -= shared[-1].share
    return shared


METHODS = (
    Method(
        name="auto",
        summary="Search visits, quantities and routes together; prove small problems optimal.",
        steps=_each_of_the_rest(
            *_FIRST_PLAN,
            # A quick search gives a good plan early, for a proof to start from or for Ctrl-C.
            Step("improvement", "joint-search", share=2.5, options={"restarts": False}),
            Step("improvement", "exact", share=45, options={"only_if_small": True}),
            Step("bound", "auto", share=2),
            Step("improvement", "setups", share=35),
            Step("improvement", "recombination", share=88, options={"only_if_promising": True}),
            Step("improvement", "joint-search", share=97),
            Step("improvement", "quantities", share=100),
        ),
    ),
    Method(
        name="exact",
        summary="Solve one MIP for the whole model, from a searched plan, with a proved bound.",
        steps=(
            *_FIRST_PLAN,
            Step("improvement", "joint-search", share=8, options={"restarts": False}),
            Step("bound", "auto", share=5),
            Step("improvement", "exact", share=85),
        ),
    ),
)
