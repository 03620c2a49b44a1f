#include "insertion/placer.hpp"

namespace vmi {

bool Placer::place(int id, double overloadPrice) {
  const int customer = solution_.visit(id).customer, period = solution_.visit(id).period;
  for (Among among = Among::nearby; !stopped_;) {
    const Visit& visit = solution_.visit(id);
    const bool fitsAnywhere =
        !instance_.splits && visit.onlyDepot == kNone && visit.onlyVehicle == kNone;
    finder_.find(customer, period,
                 fitsAnywhere ? Wish{visit.units, visit.space, overloadPrice} : Wish{visit.units},
                 among, slots_);
    const Choice whole = bestWhole(id, overloadPrice);
    const Choice part = instance_.splits ? bestPart(id) : Choice{};
    if (part.slot && part.cost < whole.cost) {
      loadPart(solution_.visit(id), *part.slot);
      for (int k = 0; k < count(solution_.visit(id).quantity); ++k) {
        if (cargo_.quantity[k] > 0) solution_.addQuantity(id, k, -cargo_.quantity[k]);
      }
      deliver(solution_, customer, period, *part.slot, cargo_.quantity.data());
      if (part.slot->visit == kNone) {
        const Visit& rest = solution_.visit(id);
        solution_.restrictVisit(solution_.firstVisit(customer, period), rest.onlyDepot,
                                rest.onlyVehicle);
      }
      continue;
    }
    if (!whole.slot && std::exchange(among, Among::all) == Among::all) break;
    if (!whole.slot) continue;
    if (whole.slot->visit == kNone) {
      solution_.attach(id, *whole.slot);
    } else {
      deliver(solution_, customer, period, *whole.slot, solution_.visit(id).quantity.data());
      solution_.removeVisit(id);
    }
    return true;
  }
  return false;
}

Placer::Choice Placer::bestWhole(int id, double overloadPrice) {
  const Visit& visit = solution_.visit(id);
  const Customer& customer = instance_.customers[visit.customer];
  cargo_.reset(customer);
  for (int k = 0; k < customer.lineCount(); ++k) cargo_.force(k, visit.quantity[k]);
  Choice best;
  for (const Slot& slot : slots_) {
    if (!admits(visit, slot) || !solution_.mayRide(id, slot.vehicle)) continue;
    double penalty = overloadPrice * cargo_.overload(slot);
    if (customer.fullLoads)
      penalty += solution_.weights[kStock] * beyondTolerance(slot.room - visit.space);
    const double cost = slot.detour + penalty + supplyCost(visit, slot);
    if (cost < best.cost) best = {&slot, cost};
  }
  return best;
}

// The cost of a part is what the whole visit would cost at the same rate, and one more stop.
Placer::Choice Placer::bestPart(int id) {
  const Visit& visit = solution_.visit(id);
  const Customer& customer = instance_.customers[visit.customer];
  Choice best;
  for (const Slot& slot : slots_) {
    if (slot.room <= kTolerance || !admits(visit, slot)) continue;
    const bool takesAll = slot.room >= visit.space && instance_.vehicles[slot.vehicle].carriesAll;
    if (takesAll && instance_.sideCount == 0) continue;
    loadPart(visit, slot);
    if (cargo_.units <= kTolerance || cargo_.units >= visit.units - kTolerance) continue;
    if (slot.visit == kNone && cargo_.space < customer.minDrop - kTolerance) continue;
    if (customer.fullLoads && cargo_.space < slot.room - kTolerance) continue;
    const double share = cargo_.space > 0 ? cargo_.space / visit.space : cargo_.units / visit.units;
    const double cost =
        (positive(slot.detour) + supplyCost(visit, slot)) / share + instance_.typicalLeg;
    if (cost < best.cost) best = {&slot, cost};
  }
  return best;
}

bool Placer::admits(const Visit& visit, const Slot& slot) const {
  if (slot.visit != kNone) {
    const Visit& there = solution_.visit(slot.visit);
    return there.onlyDepot == visit.onlyDepot && there.onlyVehicle == visit.onlyVehicle;
  }
  return (visit.onlyDepot == kNone || visit.onlyDepot == instance_.vehicles[slot.vehicle].depot) &&
         (visit.onlyVehicle == kNone || visit.onlyVehicle == slot.vehicle);
}

void Placer::loadPart(const Visit& visit, const Slot& slot) {
  const Customer& customer = instance_.customers[visit.customer];
  cargo_.reset(customer);
  std::ranges::copy(visit.quantity, cargo_.limit.begin());
  cargo_.fitVehicle(slot);
  cargo_.spaceLimit = positive(std::min(slot.room, visit.space - customer.minDrop));
  for (int k = 0; k < customer.lineCount(); ++k) cargo_.raise(k, visit.quantity[k]);
  if (customer.fullLoads) cargo_.padTo(slot.room, false);
}

// What shipping the cargo from the slot's depot costs more than from the customer's nearest.
double Placer::supplyCost(const Visit& visit, const Slot& slot) {
  if (count(instance_.depots) == 1 || !solution_.followsStock()) return 0;
  const Customer& customer = instance_.customers[visit.customer];
  const DepotOutlook& usual = solution_.outlook(customer.nearestDepot);
  const DepotOutlook& own = solution_.outlook(instance_.vehicles[slot.vehicle].depot);
  double cost = 0;
  for (int k = 0; k < customer.lineCount(); ++k) {
    const Line& line = customer.lines[k];
    const int cell = visit.period * count(instance_.products) + line.product;
    cost += (own.price[cell] - usual.price[cell]) * cargo_.quantity[k];
    cost += solution_.weights[kSupply] * line.bulk() *
            positive(cargo_.quantity[k] - own.available[cell]);
  }
  return cost;
}

}  // namespace vmi
