"""For plugin authors: declaring stages and methods, and the data that stages exchange."""

from vmi.model.arrays import ProblemArrays
from vmi.model.features import Feature, features_except
from vmi.model.pins import Pins
from vmi.model.stage_data import Allocation, Cluster, Delivery
from vmi.pipeline.context import Context
from vmi.pipeline.declarations import (
    Declaration,
    Generator,
    Method,
    Stage,
    Step,
    generator,
    stage,
)
from vmi.pipeline.hooks import hookimpl
from vmi.pipeline.options import option
from vmi.search.router import Router, Routing
from vmi.solvers.clustering import cluster_customers

__all__ = [
    "Allocation",
    "Cluster",
    "Context",
    "Declaration",
    "Delivery",
    "Feature",
    "Generator",
    "Method",
    "Pins",
    "ProblemArrays",
    "Router",
    "Routing",
    "Stage",
    "Step",
    "cluster_customers",
    "features_except",
    "generator",
    "hookimpl",
    "option",
    "stage",
]
