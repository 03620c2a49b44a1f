#include "insertion/slots.hpp"

namespace vmi {
namespace {

// Up to these sizes, looking at every route is as quick as choosing which to look at.
constexpr int kFewCustomers = 250, kFewRoutes = 8;
// With windows, the route that fits is often not among the nearest.
constexpr int kFewTimedRoutes = 60;
// One position in this many is overlooked, so that equal questions get different answers.
constexpr int kBlink = 60;

}  // namespace

void SlotFinder::find(int customer, int period, const Wish& wish, Among among,
                      std::vector<Slot>& slots) {
  customer_ = &instance_.customers[customer];
  period_ = period, wish_ = wish, skipFull_ = among == Among::nearbyWithRoom, slots_ = &slots;
  isVisited_ = instance_.splits && solution_.firstVisit(customer, period) != kNone;
  slots.clear();
  // Space says too little where weight or compartments bind.
  if (instance_.sideCount > 0 || customer_->fullLoads) wish_ = {wish.units};
  toBeat_.assign(instance_.vehicles.size(), kInfinity);
  tripsSeen_ = 0;
  const Ints& routes = solution_.period(period).routes;
  const bool isLarge = count(instance_.customers) > kFewCustomers &&
                       count(routes) > (instance_.timed ? kFewTimedRoutes : kFewRoutes);
  if (isLarge && among != Among::all) scanNearby();
  if (slots.empty()) {
    for (int route : routes) scanRoute(route);
  }
  offerNewRoutes();
}

void SlotFinder::offer(const Slot& slot) {
  slots_->push_back(slot);
  double& toBeat = toBeat_[instance_.vehicles[slot.vehicle].kin];
  if (slot.room >= wish_.space && wish_.space < kInfinity) toBeat = std::min(toBeat, slot.detour);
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
    if (tripsSeen_ >= (instance_.timed ? 2 : 1) * kFewRoutes) break;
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
            .room = positive(solution_.room(trip))};
  if (trip.exclusive || (skipFull_ && slot.room <= kTolerance)) return;
  ++tripsSeen_;
  for (int i = 1; isVisited_ && i <= trip.stops(); ++i) {
    if (trip.nodes[i].site != customer_->site) continue;
    slot.visit = trip.nodes[i].visit;
    slot.detour = 0;
    return offer(slot);
  }
  const double stopCost = costOfStop(slot);
  slot.detour = toBeat_[solution_.vehicleOf(trip).kin] - stopCost;
  if (wish_.overloadPrice > 0)
    slot.detour -= wish_.overloadPrice * positive(wish_.space - slot.room);
  if (slot.detour < 0 && !instance_.hasShortcuts) return;
  instance_.timed ? scanLegs<true>(trip, slot) : scanLegs<false>(trip, slot);
  slot.detour += stopCost;
  if (slot.position != kNone) offer(slot);
}

// Finds the position that is cheapest, if that is cheaper than the slot's detour.
template <bool timed>
void SlotFinder::scanLegs(const Trip& trip, Slot& slot) {
  const Vehicle& vehicle = solution_.vehicleOf(trip);
  const int site = customer_->site, last = trip.stops() + 1, blink = random_.below(kBlink);
  const Node* nodes = trip.nodes.data();
  double best = slot.detour;
  int position = kNone;
  const auto consider = [&](int i, double detour) {
    if (detour >= best || i == blink) return;
    if constexpr (timed) detour += priceOfTime(slot, i, best - detour);
    if (detour < best) best = detour, position = i;
  };
  if (const double* row = instance_.roads.symmetricRow(site); row && vehicle.perMinute == 0) {
    const double rate = vehicle.perDistance;
    double from = row[nodes[0].site];
    for (int i = 1; i <= last; ++i) {
      const double to = row[nodes[i].site];
      consider(i, rate * (from + to) - nodes[i - 1].leg);
      from = to;
    }
  } else {
    for (int i = 1; i <= last; ++i) {
      consider(i, instance_.legCost(vehicle, nodes[i - 1].site, site) +
                      instance_.legCost(vehicle, site, nodes[i].site) - nodes[i - 1].leg);
    }
  }
  slot.detour = best;
  slot.position = position;
}

// What a stop at this position adds to the penalty for time; anything once that is `tooDear`.
double SlotFinder::priceOfTime(const Slot& slot, int position, double tooDear) {
  const Trip& trip = solution_.trip(slot.trip);
  const TripTimes& times = solution_.times(slot.trip);
  const int site = customer_->site;
  const Stretch &head = times.heads[position - 1], &tail = times.tails[position];
  const Stretch stop = Stretch::serving(instance_.sites[site], wish_.units);
  const double there = instance_.roads.minutes(trip.nodes[position - 1].site, site),
               onward = instance_.roads.minutes(site, trip.nodes[position].site);
  const double weight = solution_.weights[kTime];
  // Most positions are at the wrong time of day, which is quick to see.
  const double arrival = std::max(times.loaded, head.earliest) + head.duration + there;
  const double next = std::max(arrival, stop.earliest) + stop.duration + onward;
  const double late = std::max(arrival - stop.latest, next - tail.latest);
  if (times.excess == 0 && weight * late > tooDear) return kInfinity;
  const Vehicle& vehicle = solution_.vehicleOf(trip);
  const Stretch whole =
      times.lead.then(0, Stretch::serving(instance_.sites[vehicle.depot], trip.units + wish_.units))
          .then(0, head)
          .then(there, stop)
          .then(onward, tail);
  return weight * (whole.excess(vehicle) - times.excess);
}

void SlotFinder::offerNewTrip(int id) {
  const Route& route = solution_.route(id);
  const Vehicle& vehicle = instance_.vehicles[route.vehicle];
  if (customer_->fullLoads && vehicle.capacity == kInfinity) return;
  Slot slot{.vehicle = route.vehicle,
            .route = id,
            .detour = roundTripCost(vehicle) + costOfStop({.vehicle = route.vehicle, .route = id}),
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
  ++tripsSeen_;
  offer(slot);
}

void SlotFinder::offerNewRoutes() {
  for (int type = 0; type < count(instance_.vehicles); ++type) {
    const Vehicle& vehicle = instance_.vehicles[type];
    if (!customer_->allows[type] || !solution_.hasFreeVehicle(type, period_)) continue;
    if (customer_->fullLoads && vehicle.capacity == kInfinity) continue;
    double cost = vehicle.fixedCost + roundTripCost(vehicle) + costOfStop({.vehicle = type});
    if (cost >= toBeat_[vehicle.kin]) continue;
    if (instance_.timed) cost += solution_.weights[kTime] * roundTrip(vehicle).excess(vehicle);
    offer({.vehicle = type, .detour = cost, .room = vehicle.capacity});
  }
}

double SlotFinder::roundTripCost(const Vehicle& vehicle) const {
  return instance_.legCost(vehicle, vehicle.depot, customer_->site) +
         instance_.legCost(vehicle, customer_->site, vehicle.depot);
}

double SlotFinder::costOfStop(const Slot& slot) const {
  return customer_->stopCost +
         solution_.priceOfMoving(instance_.customerAt(customer_->site), period_, slot);
}

Stretch SlotFinder::roundTrip(const Vehicle& vehicle) const {
  const Site& depot = instance_.sites[vehicle.depot];
  const int site = customer_->site;
  return Stretch::serving(depot, wish_.units)
      .then(instance_.roads.minutes(vehicle.depot, site),
            Stretch::serving(instance_.sites[site], wish_.units))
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
