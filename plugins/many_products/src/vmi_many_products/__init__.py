"""A few stores with hundreds of products each, planned by decomposition.

After Francesco Rende's thesis "Il Problema del VMI: un approccio risolutivo basato sul metodo di
decomposizione". Everything is reached by name, through `vmi`.
"""

from vmi.plugin import Declaration, hookimpl
from vmi_many_products import stages
from vmi_many_products.grocery import grocery
from vmi_many_products.methods import METHODS

__all__ = ["vmi_declare"]


@hookimpl
def vmi_declare() -> list[Declaration]:
    return [
        stages.product_clusters,
        stages.eoq_schedule,
        stages.vendor_model,
        stages.customer_model,
        stages.split_insertion,
        stages.hill_climbing,
        stages.iterated_local_search,
        stages.nested_partitioning,
        stages.volume_distance,
        *METHODS,
        grocery,
    ]
