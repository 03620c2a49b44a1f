// What the user has settled or would rather keep: held routes, pinned quantities, and anchors.

#include "state/solution.hpp"

namespace vmi {

void Solution::withdraw(int id) {
  const Customer& customer = instance_->customers[visits_[id].customer];
  if (!customer.hasPins) return removeVisit(id);
  if (isHeld(id)) return;
  const int period = visits_[id].period;
  bool stays = false;
  for (int k = 0; k < customer.lineCount(); ++k)
    stays |= customer.isPinned(period, k) && visits_[id].quantity[k] > 0;
  if (!stays) return removeVisit(id);
  // Lots and full loads come whole or not at all.
  for (int k = 0; k < customer.lineCount() && !customer.fixedLots && !customer.fullLoads; ++k) {
    if (!customer.isPinned(period, k)) addQuantity(id, k, -visits_[id].quantity[k]);
  }
}

void Solution::anchor(double price) {
  const int periods = instance_->calendar.periods;
  Origins origins(instance_->customers.size() * periods);
  for (int id = 0; id < visits_.size(); ++id) {
    const Visit& visit = visits_[id];
    if (visit.customer == kNone) continue;
    const int route = trips_[visit.trip].route;
    routes_.edit(route).origin = route;
    origins[visit.customer * periods + visit.period].emplace_back(route, routes_[route].vehicle);
  }
  origins_ = std::make_shared<const Origins>(std::move(origins));
  movePrice_ = price;
}

bool Solution::staysIn(int customer, int period, const Slot& slot) const {
  if (slot.route == kNone) return vacantOrigin(customer, period, slot.vehicle) != kNone;
  return contains((*origins_)[customer * instance_->calendar.periods + period],
                  std::pair(routes_[slot.route].origin, slot.vehicle));
}

// An anchored route that called at the customer and has closed since. A new one takes its place.
int Solution::vacantOrigin(int customer, int period, int vehicle) const {
  for (const auto& called : (*origins_)[customer * instance_->calendar.periods + period]) {
    const auto continues = [&](int route) { return routes_[route].origin == called.first; };
    if (called.second == vehicle && std::ranges::none_of(periods_[period].routes, continues))
      return called.first;
  }
  return kNone;
}

bool Solution::keepsPins() const {
  if (!instance_->hasPins) return true;
  const auto wasHeld = [&](int route) { return route != kNone && routes_.original(route).held; };
  const auto wasOnHeld = [&](int trip) { return wasHeld(trips_.original(trip).route); };
  if (std::ranges::any_of(routes_.touched(), wasHeld) ||
      std::ranges::any_of(trips_.touched(), wasOnHeld))
    return false;
  for (int id : customers_.touched()) {
    const Customer& customer = instance_->customers[id];
    const Doubles &now = customers_[id].delivered, &before = customers_.original(id).delivered;
    for (int cell = 0; customer.hasPins && cell < count(now); ++cell) {
      const bool isPinned =
          customer.isPinned(cell / customer.lineCount(), cell % customer.lineCount());
      if (isPinned && std::abs(now[cell] - before[cell]) > 100 * kTiny) return false;
    }
  }
  return true;
}

}  // namespace vmi
