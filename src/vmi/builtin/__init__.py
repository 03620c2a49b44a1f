"""The core's stages, methods, bounds and generator, registered like any other plugin's."""

from vmi.builtin import regions
from vmi.builtin.bounds import auto_bound
from vmi.builtin.diagnosis import vmi_diagnose as vmi_diagnose
from vmi.builtin.exact import solve_exactly
from vmi.builtin.joint_search import allocate_by_labelling, route_by_annealing, search_jointly
from vmi.builtin.k_means import k_means
from vmi.builtin.methods import METHODS
from vmi.builtin.mip_allocation import lot_sizing
from vmi.builtin.pins import vmi_blame_pins as vmi_blame_pins
from vmi.builtin.pins import vmi_check_pins as vmi_check_pins
from vmi.builtin.pyvrp_routing import route_with_pyvrp
from vmi.builtin.quantities import choose_quantities
from vmi.builtin.recombination import recombine
from vmi.builtin.setups import try_setups
from vmi.builtin.tanks import tanks
from vmi.plugin import Declaration, Generator, Stage, hookimpl

STAGES: list[Stage] = [
    k_means,
    route_with_pyvrp,
    lot_sizing,
    choose_quantities,
    solve_exactly,
    auto_bound,
    allocate_by_labelling,
    route_by_annealing,
    search_jointly,
    try_setups,
    recombine,
    *regions.STAGES,
]
GENERATORS: list[Generator] = [tanks]


@hookimpl
def vmi_declare() -> list[Declaration]:
    return [*STAGES, *METHODS, *GENERATORS]
