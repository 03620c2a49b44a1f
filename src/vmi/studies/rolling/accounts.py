"""Has the checker cost what was carried out, and works out the service that it gave."""

from collections.abc import Mapping, Sequence

import attrs

from vmi.checking import Cost
from vmi.checking.plugin_rules import PluginRules
from vmi.model.network import Customer, CustomerStock, Depot
from vmi.model.plan import Plan
from vmi.model.problem import Problem
from vmi.model.roads import Floats
from vmi.studies.rolling.patterns import realised_penalty
from vmi.studies.rolling.rollout import RolledWindow, Rollout
from vmi.studies.rolling.windows import cut, plain
from vmi.studies.rolling.world import World


def account(
    world: World,
    *,
    windows: Sequence[RolledWindow],
    warnings: Sequence[str],
    settings: Mapping[str, object],
    stockout_cost: float,
    rules: PluginRules,
) -> Rollout:
    problem, plan = world.problem, Plan(routes=world.routes, production=world.lots)
    happened = _as_it_happened(world, stockout_cost) if world.now else None
    verdict = rules.check(happened, plan) if happened else None
    trips = [trip for route in verdict.timetable for trip in route] if verdict else []
    penalty = realised_penalty(problem, world.visits)
    demanded = float(world.demand[:, :, : world.now].sum())
    missed = sum(stockout.quantity for stockout in world.stockouts)
    gained = (world.stock - world.opening)[len(problem.network.depots) :]
    return Rollout(
        complete=world.now == world.demand.shape[2],
        periods=world.now,
        cost=attrs.evolve(verdict.cost, patterns=float(penalty)) if verdict else Cost(),
        fill_rate=max(1 - missed / demanded, 0) if demanded else None,
        volume=float(sum(trip.load for trip in trips)),
        distance=float(sum(trip.distance for trip in trips)),
        stock_change=plain((gained @ problem.arrays.products.size).sum()),
        settings=settings,
        warnings=tuple(warnings),
        windows=tuple(windows),
        stockouts=tuple(world.stockouts),
        cuts=tuple(world.cuts),
        violations=verdict.violations if verdict else (),
        closing_stock=_by_id(problem, world.stock),
        problem=happened,
        plan=plan,
    )


def _as_it_happened(world: World, stockout_cost: float) -> Problem:
    """The periods carried out, with actual demand and without the rules that look ahead."""
    problem = cut(world.problem, 0, world.now, world.opening)
    index, customers = problem.arrays.products.index, []
    for customer, used in zip(problem.network.customers, world.demand, strict=True):
        stocks = {
            id: _actual(stock, used[index[id], : world.now], stockout_cost)
            for id, stock in customer.stock.items()
        }
        customers.append(attrs.evolve(customer, stock=stocks, patterns=None, replenishment=None))
    depots = [_open_ended(depot) for depot in problem.network.depots]
    return attrs.evolve(
        problem,
        horizon=attrs.evolve(problem.horizon, lookahead=0),
        patterns=(),
        network=attrs.evolve(problem.network, depots=depots, customers=customers),
    )


def _actual(stock: CustomerStock, used: Floats, stockout_cost: float) -> CustomerStock:
    is_priced = stock.backorder_cost is not None or stock.lost_sale_cost is not None
    return attrs.evolve(
        stock,
        demand=[plain(amount) for amount in used],
        final_min=None,
        lost_sale_cost=stock.lost_sale_cost if is_priced else stockout_cost,
    )


def _open_ended(depot: Depot) -> Depot:
    stocks = depot.stock and {id: attrs.evolve(s, final_min=None) for id, s in depot.stock.items()}
    return attrs.evolve(depot, stock=stocks)


def _by_id(problem: Problem, stock: Floats) -> dict[str, dict[str, float]]:
    index = problem.arrays.products.index
    sites: list[Depot | Customer] = [*problem.network.depots, *problem.network.customers]
    return {
        site.id: {id: plain(row[index[id]]) for id in site.stock}
        for site, row in zip(sites, stock, strict=True)
        if site.stock
    }
