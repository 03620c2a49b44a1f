"""The five methods, each a list of stages."""

from collections.abc import Mapping

from vmi import Plan, Problem
from vmi.plugin import Method, Step

_ROUTING = Step("routing", "split-insertion", share=2)


def _figures(problem: Problem, plan: Plan) -> Mapping[str, float]:
    from vmi_many_products.measures import figures

    return figures(problem, plan)


def _local_search(name: str, how: str) -> Method:
    return Method(
        name=name,
        summary=f"Many products: start from the EOQ schedule, and cut delivery days by {how}.",
        steps=[Step("allocation", "eoq-schedule"), _ROUTING, Step("improvement", name, share=3)],
        figures=_figures,
    )


METHODS = (
    Method(
        name="vendor-model",
        summary="Many products: cluster them into truckloads, and time each cluster by a MIP.",
        steps=[
            Step("clustering", "product-clusters", share=3),
            Step("allocation", "vendor-model", share=4),
            _ROUTING,
        ],
        figures=_figures,
    ),
    Method(
        name="customer-model",
        summary="Many products: a MIP for each customer gathers its EOQ orders on few days.",
        steps=[Step("allocation", "customer-model", share=6), _ROUTING],
        figures=_figures,
    ),
    _local_search("hill-climbing", "hill climbing"),
    _local_search("iterated-local-search", "iterated local search"),
    _local_search("nested-partitioning", "nested partitioning"),
)
