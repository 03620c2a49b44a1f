"""The core's methods."""

from vmi.plugin import Method, Step

# The search starts hot and forgets its first plan, so no time goes into polishing that.
_FIRST_PLAN = (
    Step("allocation", "labelling", share=1),
    Step("routing", "annealing", share=1, options={"rounds_per_stop": 0}),
)

METHODS = (
    Method(
        name="auto",
        summary="Search visits, quantities and routes together; prove small problems optimal.",
        steps=(
            *_FIRST_PLAN,
            Step("bound", "auto", share=2),
            Step("improvement", "joint-search", share=93),
            Step("improvement", "quantities", share=3),
            Step("improvement", "exact", share=1, options={"only_if_small": True}),
        ),
    ),
    Method(
        name="exact",
        summary="Solve one MIP for the whole model, from a searched plan, with a proved bound.",
        steps=(
            *_FIRST_PLAN,
            Step("improvement", "joint-search", share=8),
            Step("bound", "auto", share=5),
            Step("improvement", "exact", share=85),
        ),
    ),
)
