"""The core's stages, methods, bounds and generator, registered like any other plugin's."""

from vmi.builtin.allocation.labelling import allocate_by_labelling
from vmi.builtin.allocation.lot_sizing import allocate_by_lot_sizing
from vmi.builtin.bounds.auto import auto_bound
from vmi.builtin.clustering.bisection import bisect
from vmi.builtin.clustering.k_means import k_means
from vmi.builtin.diagnosis import vmi_diagnose as vmi_diagnose
from vmi.builtin.diagnosis.pins import vmi_blame_pins as vmi_blame_pins
from vmi.builtin.diagnosis.pins import vmi_check_pins as vmi_check_pins
from vmi.builtin.improvement.exact import solve_exactly
from vmi.builtin.improvement.independent_searches import search_independently
from vmi.builtin.improvement.joint_search import search_jointly
from vmi.builtin.improvement.quantities import choose_quantities
from vmi.builtin.improvement.recombination import recombine
from vmi.builtin.improvement.regions import search_regions
from vmi.builtin.improvement.setups import try_setups
from vmi.builtin.methods import METHODS
from vmi.builtin.routing.annealing import route_by_annealing
from vmi.builtin.routing.pyvrp import route_with_pyvrp
from vmi.builtin.tanks import tanks
from vmi.plugin import Declaration, hookimpl

STAGES = (
    k_means,
    bisect,
    allocate_by_lot_sizing,
    allocate_by_labelling,
    route_with_pyvrp,
    route_by_annealing,
    choose_quantities,
    solve_exactly,
    search_jointly,
    try_setups,
    recombine,
    search_regions,
    search_independently,
    auto_bound,
)


@hookimpl
def vmi_declare() -> list[Declaration]:
    return [*STAGES, *METHODS, tanks]
