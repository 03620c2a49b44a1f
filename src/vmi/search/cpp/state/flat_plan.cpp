#include "state/flat_plan.hpp"

namespace vmi {
namespace {

void flattenRoute(const Instance& instance, const Solution& solution, const Route& route,
                  FlatPlan& plan) {
  double start = instance.sites[instance.vehicles[route.vehicle].depot].opens;
  if (instance.timed)
    start = timeRoute(instance, route, solution.trips(), solution.visits()).earliest;
  for (int index = 0; index < count(route.trips); ++index) {
    const Trip& trip = solution.trip(route.trips[index]);
    for (int i = 1; i <= trip.stops(); ++i) {
      const Visit& visit = solution.visit(trip.nodes[i].visit);
      const auto& lines = instance.customers[visit.customer].lines;
      for (int k = 0; k < count(lines); ++k) {
        if (visit.quantity[k] > 0)
          plan.drops.emplace_back(count(plan.stops), lines[k].product, visit.quantity[k]);
      }
      plan.stops.emplace_back(count(plan.routes), index, visit.customer, route.period,
                              visit.onlyDepot, visit.onlyVehicle);
    }
  }
  plan.routes.emplace_back(route.period, route.vehicle, start);
}

// Puts the visit at the end of the slot's trip, if there is room for that, and moves the slot on.
bool appendStop(const Instance& instance, Solution& solution, int id, Slot& slot) {
  const Visit& visit = solution.visit(id);

  if (slot.trip != kNone) {
    const Trip& trip = solution.trip(slot.trip);
    const Customer& customer = instance.customers[visit.customer];
    if (trip.exclusive || customer.fullLoads) return false;
    if (std::ranges::count(trip.nodes, customer.site, &Node::site) > 0) return false;
    slot.position = trip.stops() + 1;
  } else if (slot.route != kNone) {
    slot.position = count(solution.route(slot.route).trips);
    if (slot.position >= instance.vehicles[slot.vehicle].maxTrips) return false;
  } else if (!solution.hasFreeVehicle(slot.vehicle, visit.period)) {
    return false;
  }
  solution.attach(id, slot);
  slot.trip = visit.trip;
  slot.route = solution.trip(slot.trip).route;
  return true;
}

void restoreSetups(const Instance& instance, const FlatPlan& plan, Solution& solution) {
  for (const auto& [d, period, product, quantity] : plan.lots) {
    const Depot& depot = instance.depots.at(d);
    if (!depot.makes.at(product) || !instance.productionPeriods.at(period)) continue;
    Flags setUp = solution.depot(d).setUp;
    const int products = count(instance.products);
    if (depot.smallBucket) std::fill_n(setUp.begin() + period * products, products, 0);
    setUp[period * products + product] = 1;
    solution.setSetups(d, setUp);
  }
}

}  // namespace

void flatten(const Instance& instance, Solution& solution, FlatPlan& plan) {
  plan.routes.clear(), plan.stops.clear(), plan.drops.clear(), plan.lots.clear();
  for (int t = 0; t < instance.calendar.periods; ++t) {
    for (int id : solution.period(t).routes) {
      if (!solution.route(id).held) flattenRoute(instance, solution, solution.route(id), plan);
    }
  }
  const int products = count(instance.products);
  for (int d : instance.plants) {
    const Doubles& made = solution.outlook(d).made;
    for (int cell = 0; cell < count(made); ++cell) {
      if (solution.depot(d).setUp[cell])
        plan.lots.emplace_back(d, cell / products, cell % products, made[cell]);
    }
  }
}

Ints unflatten(const Instance& instance, const FlatPlan& plan, Solution& solution) {
  Ints loose;
  Slot slot{.vehicle = 0};
  int drop = 0, lastRoute = kNone, lastTrip = kNone;
  for (int stop = 0; stop < count(plan.stops); ++stop) {
    const auto& [route, trip, c, period, onlyDepot, onlyVehicle] = plan.stops[stop];
    const Customer& customer = instance.customers.at(c);
    const bool isHeld = route != kNone && route < plan.held;

    const int earlier = instance.splits ? kNone : solution.firstVisit(c, period);
    if (earlier != kNone && solution.isHeld(earlier)) {
      while (drop < count(plan.drops) && std::get<0>(plan.drops[drop]) == stop) ++drop;
      continue;
    }
    const int visit = earlier == kNone ? solution.addVisit(c, period) : earlier;
    if (earlier != kNone && solution.visit(visit).trip != kNone) {
      solution.detach(visit);
      loose.push_back(visit);
      lastRoute = kNone;  // its trip may be gone
    }
    solution.restrictVisit(visit, onlyDepot, onlyVehicle);
    for (; drop < count(plan.drops) && std::get<0>(plan.drops[drop]) == stop; ++drop) {
      const auto& [owner, product, quantity] = plan.drops[drop];
      if (const int k = customer.lineOf(product); k != kNone) {
        solution.addQuantity(visit, k, customer.lines[k].roundDown(quantity));
      }
    }
    if (earlier != kNone) continue;
    if (route != kNone && route != lastRoute)
      slot = {.vehicle = std::get<1>(plan.routes.at(route))};
    if (trip != lastTrip) slot.trip = kNone;
    lastRoute = route, lastTrip = trip;
    const bool mayGo =
        route != kNone &&
        (isHeld || (customer.open.at(period) && solution.mayRide(visit, slot.vehicle)));
    if (!mayGo || !appendStop(instance, solution, visit, slot)) {
      loose.push_back(visit);
    } else if (isHeld) {
      solution.hold(slot.route);
    }
  }
  if (solution.followsStock()) restoreSetups(instance, plan, solution);
  return loose;
}

}  // namespace vmi
