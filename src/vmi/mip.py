"""Mixed-integer programming for plugin authors: a model builder, a safe solver, shared blocks."""

from vmi.solvers.mip.expressions import Constraint, Expression, Variables, stack, total
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.pool import warm_up
from vmi.solvers.mip.solution import Solution
from vmi.solvers.mip.solving import Limits, solve

__all__ = [
    "Constraint",
    "Expression",
    "Limits",
    "Model",
    "Solution",
    "Variables",
    "solve",
    "stack",
    "total",
    "warm_up",
]
