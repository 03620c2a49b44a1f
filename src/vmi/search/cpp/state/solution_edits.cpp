// The edits that moves are made of.

#include "state/solution.hpp"

namespace vmi {

int Solution::addVisit(int customer, int period) {
  const int id = visits_.add();
  Visit& visit = visits_.edit(id);
  visit.customer = customer;
  visit.period = period;
  visit.trip = visit.onlyDepot = visit.onlyVehicle = kNone;
  visit.next = std::exchange(customers_.edit(customer).firstVisit[period], id);
  visit.space = visit.units = 0;
  visit.quantity.assign(instance_->customers[customer].lineCount(), 0);
  totals_.cost += instance_->customers[customer].stopCost;
  dirtyCustomers_.insert(customer);
  return id;
}

void Solution::restrictVisit(int visit, int onlyDepot, int onlyVehicle) {
  visits_.edit(visit).onlyDepot = onlyDepot;
  visits_.edit(visit).onlyVehicle = onlyVehicle;
}

void Solution::removeVisit(int id) {
  if (visits_[id].trip != kNone) detach(id);
  Visit& visit = visits_.edit(id);
  CustomerState& state = customers_.edit(visit.customer);
  int* link = &state.firstVisit[visit.period];
  while (*link != id) link = &visits_.edit(*link).next;
  *link = visit.next;
  const int lines = count(visit.quantity);
  const bool wasLast = state.firstVisit[visit.period] == kNone;
  for (int k = 0; k < lines; ++k) {
    double& delivered = state.delivered[visit.period * lines + k];
    delivered = wasLast ? 0 : delivered - visit.quantity[k];
  }
  totals_.cost -= instance_->customers[visit.customer].stopCost;
  dirtyCustomers_.insert(std::exchange(visit.customer, kNone));
  visits_.release(id);
}

void Solution::addQuantity(int id, int k, double change) {
  Visit& visit = visits_.edit(id);
  const Customer& customer = instance_->customers[visit.customer];
  const Line& line = customer.lines[k];
  if (visit.quantity[k] + change < kTiny) change = -visit.quantity[k];
  visit.quantity[k] += change;
  visit.space += line.size * change;
  visit.units += change;
  customers_.edit(visit.customer).delivered[visit.period * customer.lineCount() + k] += change;
  dirtyCustomers_.insert(visit.customer);
  if (visit.trip == kNone) return;
  ship(trips_.edit(visit.trip), line, visit.period, change);
  markTrip(visit.trip);
}

void Solution::attach(int id, const Slot& slot) {
  const int tripId =
      slot.trip == kNone ? openTrip(slot, visits_[id].customer, visits_[id].period) : slot.trip;
  const int position = slot.trip == kNone ? 1 : slot.position;
  Trip& trip = trips_.edit(tripId);
  const Customer& customer = instance_->customers[visits_[id].customer];
  const Vehicle& vehicle = vehicleOf(trip);
  Node& before = trip.nodes[position - 1];
  before.leg = instance_->legCost(vehicle, before.site, customer.site);
  const double onward = instance_->legCost(vehicle, customer.site, trip.nodes[position].site);
  trip.nodes.insert(trip.nodes.begin() + position, {customer.site, id, onward});
  trip.exclusive = customer.fullLoads;
  visits_.edit(id).trip = tripId;
  carry(tripId, visits_[id], 1);
}

void Solution::detach(int id) {
  const int tripId = std::exchange(visits_.edit(id).trip, kNone);
  Trip& trip = trips_.edit(tripId);
  const int position = trip.positionOf(id);
  trip.nodes.erase(trip.nodes.begin() + position);
  Node& before = trip.nodes[position - 1];
  before.leg = instance_->legCost(vehicleOf(trip), before.site, trip.nodes[position].site);
  carry(tripId, visits_[id], -1);
  if (trip.stops() == 0) closeTrip(tripId);
}

void Solution::resequence(int trip, const Ints& visits, int other, const Ints& otherVisits) {
  rewrite(trip, visits);
  if (other == kNone) return;
  rewrite(other, otherVisits);
  if (visits.empty()) closeTrip(trip);
  if (otherVisits.empty()) closeTrip(other);
}

void Solution::setSetups(int depot, const Flags& setUp) {
  if (setUp == depots_[depot].setUp) return;
  depots_.edit(depot).setUp = setUp;
  dirtyDepots_.insert(depot);
  outlookAge_[depot] = Age::stale;
}

int Solution::openTrip(const Slot& slot, int customer, int period) {
  int routeId = slot.route;
  if (routeId == kNone) {
    routeId = routes_.add();
    Route& route = routes_.edit(routeId);
    route.period = period;
    route.vehicle = slot.vehicle;
    route.origin = movePrice_ > 0 ? vacantOrigin(customer, period, slot.vehicle) : kNone;
    periods_.edit(period).routes.push_back(routeId);
    ++periods_.edit(period).driving[slot.vehicle];
    routeIsTimed_.resize(routes_.size(), 0);
    dirtyRoutes_.insert(routeId);
  }
  const int id = trips_.add();
  Ints& trips = routes_.edit(routeId).trips;
  trips.insert(trips.begin() + slot.position, id);
  Trip& trip = trips_.edit(id);
  trip.route = routeId;
  trip.vehicle = slot.vehicle;
  trip.nodes.assign(2, {vehicleOf(trip).depot, kNone, 0});
  trip.space = trip.units = 0;
  trip.sideLoad.assign(instance_->sideCount, 0);
  return id;
}

void Solution::closeTrip(int id) {
  const int routeId = std::exchange(trips_.edit(id).route, kNone);
  Route& route = routes_.edit(routeId);
  std::erase(route.trips, id);
  trips_.release(id);
  if (!route.trips.empty()) return;
  std::erase(periods_.edit(route.period).routes, routeId);
  --periods_.edit(route.period).driving[route.vehicle];
  dirtyRoutes_.insert(routeId);
  routes_.release(routeId);
}

void Solution::rewrite(int id, const Ints& visits) {
  Trip& trip = trips_.edit(id);
  const Vehicle& vehicle = vehicleOf(trip);
  trip.nodes.resize(1);
  const auto driveTo = [&](int site, int visit) {
    trip.nodes.back().leg = instance_->legCost(vehicle, trip.nodes.back().site, site);
    trip.nodes.push_back({site, visit, 0});
  };
  for (int visit : visits) {
    driveTo(instance_->customers[visits_[visit].customer].site, visit);
    if (visits_[visit].trip == id) continue;
    carry(std::exchange(visits_.edit(visit).trip, id), visits_[visit], -1);
    carry(id, visits_[visit], 1);
  }
  driveTo(vehicle.depot, kNone);
  markTrip(id);
}

void Solution::carry(int id, const Visit& visit, double sign) {
  Trip& trip = trips_.edit(id);
  const auto& lines = instance_->customers[visit.customer].lines;
  for (int k = 0; k < count(visit.quantity); ++k) {
    if (visit.quantity[k] != 0) ship(trip, lines[k], visit.period, sign * visit.quantity[k]);
  }
  markTrip(id);
}

void Solution::ship(Trip& trip, const Line& line, int period, double quantity) {
  trip.space += line.size * quantity;
  trip.units += quantity;
  for (int side = 0; side < instance_->sideCount; ++side) {
    trip.sideLoad[side] += instance_->sideUse(line, side) * quantity;
  }
  if (!followsStock_) return;
  const int depot = vehicleOf(trip).depot,
            cell = period * count(instance_->products) + line.product;
  if (instance_->depots[depot].tracked) {
    depots_.edit(depot).shipped[cell] += quantity;
    dirtyDepots_.insert(depot);
    outlookAge_[depot] = Age::stale;
  } else {
    totals_.cost += instance_->depots[depot].plainPrice[cell] * quantity;
  }
}

void Solution::markTrip(int id) {
  dirtyTrips_.insert(id);
  if (!instance_->timed) return;
  dirtyRoutes_.insert(trips_[id].route);
  routeIsTimed_[trips_[id].route] = 0;
}

}  // namespace vmi
