#include "insertion/slots.hpp"

namespace vmi {
namespace {

// Up to these sizes, looking at every route is as quick as choosing which to look at.
constexpr int kFewCustomers = 250, kFewRoutes = 8;
// One position in this many is overlooked, so that equal questions get different answers.
constexpr int kBlink = 60;

}  // namespace

void SlotFinder::find(int customer, int period, double units, Among among,
                      std::vector<Slot>& slots) {
  customer_ = &instance_.customers[customer];
  period_ = period, units_ = units, skipFull_ = among == Among::nearbyWithRoom, slots_ = &slots;
  isVisited_ = instance_.splits && solution_.firstVisit(customer, period) != kNone;
  slots.clear();
  const Ints& routes = solution_.period(period).routes;
  const bool isLarge = count(instance_.customers) > kFewCustomers && count(routes) > kFewRoutes;
  if (isLarge && among != Among::all) scanNearby();
  if (slots.empty()) {
    for (int route : routes) scanRoute(route);
  }
  offerNewRoutes();
}

void SlotFinder::scanNearby() {
  nearbyRoutes_.clear();
  const auto consider = [&](int route) {
    if (contains(nearbyRoutes_, route)) return;
    nearbyRoutes_.push_back(route);
    scanRoute(route);
  };
  for (int neighbour : customer_->neighbours) {
    for (int id = solution_.firstVisit(neighbour, period_); id != kNone;
         id = solution_.visit(id).next) {
      if (const int trip = solution_.visit(id).trip; trip != kNone)
        consider(solution_.trip(trip).route);
    }
    if (count(*slots_) >= kFewRoutes) break;
  }
  // A route from afar may still pass by.
  for (int i = 0; i < 2; ++i) consider(random_.pick(solution_.period(period_).routes));
}

void SlotFinder::scanRoute(int id) {
  const Route& route = solution_.route(id);
  if (!customer_->allows[route.vehicle] || route.held) return;
  if (!customer_->fullLoads) {
    for (int trip : route.trips) scanTrip(trip);
  }
  if (count(route.trips) < instance_.vehicles[route.vehicle].maxTrips) offerNewTrip(id);
}

void SlotFinder::scanTrip(int id) {
  const Trip& trip = solution_.trip(id);
  Slot slot{.vehicle = trip.vehicle,
            .route = trip.route,
            .trip = id,
            .position = 1,
            .detour = kInfinity,
            .room = positive(solution_.room(trip))};
  if (trip.exclusive || (skipFull_ && slot.room <= kTolerance)) return;
  for (int i = 1; isVisited_ && i <= trip.stops(); ++i) {
    if (trip.nodes[i].site != customer_->site) continue;
    slot.visit = trip.nodes[i].visit;
    slot.detour = 0;
    return slots_->push_back(slot);
  }
  instance_.timed ? scanTimedLegs(trip, slot) : scanLegs(trip, slot);
  slot.detour += customer_->stopCost;
  slots_->push_back(slot);
}

void SlotFinder::scanLegs(const Trip& trip, Slot& slot) {
  const Vehicle& vehicle = solution_.vehicleOf(trip);
  const int site = customer_->site, last = trip.stops() + 1, blink = random_.below(kBlink);
  const Node* nodes = trip.nodes.data();
  double best = kInfinity;
  int position = 1;
  if (const double* row = instance_.roads.symmetricRow(site); row && vehicle.perMinute == 0) {
    const double rate = vehicle.perDistance;
    double from = row[nodes[0].site];
    for (int i = 1; i <= last; ++i) {
      const double to = row[nodes[i].site], detour = rate * (from + to) - nodes[i - 1].leg;
      if (detour < best && i != blink) best = detour, position = i;
      from = to;
    }
  } else {
    for (int i = 1; i <= last; ++i) {
      const double detour = instance_.legCost(vehicle, nodes[i - 1].site, site) +
                            instance_.legCost(vehicle, site, nodes[i].site) - nodes[i - 1].leg;
      if (detour < best && i != blink) best = detour, position = i;
    }
  }
  slot.detour = best;
  slot.position = position;
}

void SlotFinder::scanTimedLegs(const Trip& trip, Slot& slot) {
  const Vehicle& vehicle = solution_.vehicleOf(trip);
  const TripTimes& times = solution_.times(slot.trip);
  const int site = customer_->site, blink = random_.below(kBlink);
  const Stretch stop = Stretch::serving(instance_.sites[site], units_);
  const Stretch loaded =
      times.lead.then(0, Stretch::serving(instance_.sites[vehicle.depot], trip.units + units_));
  const double excess = times.lead.then(0, times.onward).excess(vehicle);
  for (int i = 1; i <= trip.stops() + 1; ++i) {
    const int from = trip.nodes[i - 1].site, to = trip.nodes[i].site;
    double detour = instance_.legCost(vehicle, from, site) + instance_.legCost(vehicle, site, to) -
                    trip.nodes[i - 1].leg;
    if (detour >= slot.detour || i == blink) continue;
    const Stretch whole = loaded.then(0, times.heads[i - 1])
                              .then(instance_.roads.minutes(from, site), stop)
                              .then(instance_.roads.minutes(site, to), times.tails[i]);
    detour += solution_.weights[kTime] * (whole.excess(vehicle) - excess);
    if (detour < slot.detour) slot.detour = detour, slot.position = i;
  }
}

void SlotFinder::offerNewTrip(int id) {
  const Route& route = solution_.route(id);
  const Vehicle& vehicle = instance_.vehicles[route.vehicle];
  if (customer_->fullLoads && vehicle.capacity == kInfinity) return;
  Slot slot{.vehicle = route.vehicle,
            .route = id,
            .detour = roundTripCost(vehicle),
            .room = vehicle.capacity};
  if (instance_.timed) {
    const Stretch trip = roundTrip(vehicle), whole = solution_.times(route.trips.back()).through;
    double least = whole.then(0, trip).excess(vehicle);
    slot.position = count(route.trips);
    for (int i = 0; i < count(route.trips) && least > 0; ++i) {
      const TripTimes& times = solution_.times(route.trips[i]);
      const double excess = times.lead.then(0, trip).then(0, times.onward).excess(vehicle);
      if (excess < least) least = excess, slot.position = i;
    }
    slot.detour += solution_.weights[kTime] * (least - whole.excess(vehicle));
  }
  slots_->push_back(slot);
}

void SlotFinder::offerNewRoutes() {
  for (int type = 0; type < count(instance_.vehicles); ++type) {
    const Vehicle& vehicle = instance_.vehicles[type];
    if (!customer_->allows[type] || !solution_.hasFreeVehicle(type, period_)) continue;
    if (customer_->fullLoads && vehicle.capacity == kInfinity) continue;
    double cost = vehicle.fixedCost + roundTripCost(vehicle);
    if (instance_.timed) cost += solution_.weights[kTime] * roundTrip(vehicle).excess(vehicle);
    slots_->push_back({.vehicle = type, .detour = cost, .room = vehicle.capacity});
  }
}

double SlotFinder::roundTripCost(const Vehicle& vehicle) const {
  return instance_.legCost(vehicle, vehicle.depot, customer_->site) +
         instance_.legCost(vehicle, customer_->site, vehicle.depot) + customer_->stopCost;
}

Stretch SlotFinder::roundTrip(const Vehicle& vehicle) const {
  const Site& depot = instance_.sites[vehicle.depot];
  const int site = customer_->site;
  return Stretch::serving(depot, units_)
      .then(instance_.roads.minutes(vehicle.depot, site),
            Stretch::serving(instance_.sites[site], units_))
      .then(instance_.roads.minutes(site, vehicle.depot), Stretch::at(depot, 0));
}

void SlotFinder::keepBest(const Customer& customer, std::vector<Slot>& slots) const {
  const auto kinOf = [&](const Slot& slot) { return instance_.vehicles[slot.vehicle].kin; };
  std::ranges::sort(slots, {},
                    [&](const Slot& slot) { return std::pair(kinOf(slot), slot.detour); });
  // Room by space says little where weight or compartments bind, so keep a few regardless.
  const int alwaysKept = instance_.sideCount > 0 ? 3 : 1;
  int kept = 0, firstOfKin = 0;
  for (const Slot& slot : slots) {
    if (kept > 0 && kinOf(slot) != kinOf(slots[kept - 1])) firstOfKin = kept;
    const auto beats = [&](const Slot& cheaper) {
      if (instance_.sideCount > 0 && slot.trip == kNone && cheaper.trip != kNone) return false;
      if (customer.fullLoads) return cheaper.room == slot.room;
      return cheaper.room >= std::min(slot.room, customer.largestDrop);
    };
    if (kept - firstOfKin < alwaysKept ||
        std::none_of(slots.begin() + firstOfKin, slots.begin() + kept, beats))
      slots[kept++] = slot;
  }
  slots.resize(kept);
}

}  // namespace vmi
