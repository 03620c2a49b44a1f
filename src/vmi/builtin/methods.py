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
            # A quick search gives a good plan early, for a proof to start from or for Ctrl-C.
            Step("improvement", "joint-search", share=4, options={"restarts": False}),
            # This takes no time unless the problem is small.
            Step("improvement", "exact", share=80, options={"only_if_small": True}),
            Step("bound", "auto", share=2),
            Step("improvement", "joint-search", share=95),
            Step("improvement", "quantities", share=3),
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
