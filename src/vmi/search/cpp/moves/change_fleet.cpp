#include "moves/moves.hpp"

namespace vmi {
namespace {

using Stops = std::vector<Ints>;  // by trip

Ints takeTrip(Solution& solution, int id) {
  Ints visits;
  for (int i = 1; i <= solution.trip(id).stops(); ++i)
    visits.push_back(solution.trip(id).nodes[i].visit);
  for (int visit : visits) solution.detach(visit);
  return visits;
}

Stops takeRoute(Solution& solution, int id) {
  Stops stops;
  while (!solution.route(id).trips.empty())
    stops.push_back(takeTrip(solution, solution.route(id).trips.front()));
  return stops;
}

// Opens the trip that the slot describes, and leaves the slot on its route.
bool giveTrip(Solution& solution, const Ints& visits, Slot& slot) {
  for (int i = 0; i < count(visits); ++i) {
    if (!solution.mayRide(visits[i], slot.vehicle)) return false;
    if (i == 0) solution.attach(visits[i], slot);
    if (i > 0)
      solution.attach(
          visits[i],
          {.vehicle = slot.vehicle, .trip = solution.visit(visits[0]).trip, .position = i + 1});
  }
  slot.route = solution.trip(solution.visit(visits[0]).trip).route;
  return true;
}

bool giveRoute(Workshop& shop, const Stops& stops, int vehicle) {
  if (count(stops) > shop.instance.vehicles[vehicle].maxTrips) return false;
  Slot slot{.vehicle = vehicle};
  for (const Ints& visits : stops) {
    if (!giveTrip(shop.solution, visits, slot)) return false;
    ++slot.position;
  }
  return true;
}

// Where all of the wanted type are out, one of them takes the route's old vehicle in return.
bool changeVehicle(Workshop& shop, int id, int period) {
  Solution& solution = shop.solution;
  const int old = solution.route(id).vehicle;
  const int other = shop.random.pick(solution.period(period).routes);
  int wanted = shop.random.below(count(shop.instance.vehicles));
  if (!solution.hasFreeVehicle(wanted, period)) wanted = solution.route(other).vehicle;
  if (wanted == old) return false;
  if (solution.hasFreeVehicle(wanted, period))
    return giveRoute(shop, takeRoute(solution, id), wanted);
  const Stops own = takeRoute(solution, id), others = takeRoute(solution, other);
  return giveRoute(shop, own, wanted) && giveRoute(shop, others, old);
}

bool moveTrip(Workshop& shop, int trip, int period) {
  Solution& solution = shop.solution;
  const Ints visits = takeTrip(solution, trip);
  Slot slot{.vehicle = shop.random.below(count(shop.instance.vehicles))};
  if (!solution.period(period).routes.empty() && shop.random.chance(0.8)) {
    slot.route = shop.random.pick(solution.period(period).routes);
    const Route& route = solution.route(slot.route);
    if (count(route.trips) >= shop.instance.vehicles[route.vehicle].maxTrips) return false;
    slot.vehicle = route.vehicle;
    slot.position = shop.random.between(0, count(route.trips));
  } else if (!solution.hasFreeVehicle(slot.vehicle, period)) {
    return false;
  }
  return giveTrip(solution, visits, slot);
}

}  // namespace

bool changeFleet(Workshop& shop) {
  const int visit = shop.randomVisit();
  if (visit == kNone) return false;
  const int trip = shop.solution.visit(visit).trip, period = shop.solution.visit(visit).period;
  if (shop.random.chance(0.5)) return moveTrip(shop, trip, period);
  return changeVehicle(shop, shop.solution.trip(trip).route, period);
}

}  // namespace vmi
