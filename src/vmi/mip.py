"""Mixed-integer programming for plugin authors: a model builder, a safe solver, shared blocks."""

from vmi.formulations.blocks.arcs import Arcs, add_arcs, add_load_flow, add_order, leg_costs
from vmi.formulations.blocks.customers import CustomerLevels, add_customer_stock
from vmi.formulations.blocks.depots import Lots, add_depot_stock, add_production
from vmi.formulations.blocks.inequalities import add_visit_inequalities
from vmi.formulations.blocks.limits import DeliveryLimits, delivery_limits
from vmi.formulations.blocks.loads import Loads, add_loads
from vmi.formulations.blocks.separation import (
    capacity_cuts,
    subtour_cut,
    subtour_cuts,
    subtour_sets,
)
from vmi.formulations.blocks.visits import Visits, add_visits
from vmi.formulations.rounding import round_deliveries
from vmi.solvers.mip.cutting import solve_with_cuts, tighten
from vmi.solvers.mip.diving import dive
from vmi.solvers.mip.expressions import Constraint, Expression, Variables, concatenate, stack, total
from vmi.solvers.mip.model import Model
from vmi.solvers.mip.pool import warm_up
from vmi.solvers.mip.solution import Solution
from vmi.solvers.mip.solving import Limits, solve

__all__ = [
    "Arcs",
    "Constraint",
    "CustomerLevels",
    "DeliveryLimits",
    "Expression",
    "Limits",
    "Loads",
    "Lots",
    "Model",
    "Solution",
    "Variables",
    "Visits",
    "add_arcs",
    "add_customer_stock",
    "add_depot_stock",
    "add_load_flow",
    "add_loads",
    "add_order",
    "add_production",
    "add_visit_inequalities",
    "add_visits",
    "capacity_cuts",
    "concatenate",
    "delivery_limits",
    "dive",
    "leg_costs",
    "round_deliveries",
    "solve",
    "solve_with_cuts",
    "stack",
    "subtour_cut",
    "subtour_cuts",
    "subtour_sets",
    "tighten",
    "total",
    "warm_up",
]
