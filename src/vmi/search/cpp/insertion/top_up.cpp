#include "insertion/top_up.hpp"

namespace vmi {
namespace {

// How many periods, from a shortage backwards, compete to end it.
constexpr int kPeriodsTried = 4;
// Slots whose cargo is worked out in full; the others only look promising or not.
constexpr int kSlotsTried = 3;

}  // namespace

void TopUp::begin(int customer, const Span& span) {
  id_ = customer;
  customer_ = &instance_.customers[customer];
  span_ = &span;
  covered_ =
      span.closed || customer_->patterns.empty() ? span.end : solution_.stock(customer).covered;
  const int lines = customer_->lineCount();
  supply_.resize((span.end - span.first) * lines);
  headroom_.resize(supply_.size());
  for (int step = span.first; step < span.end; ++step) {
    const double* delivered = solution_.delivered(customer, instance_.calendar.periodOf(step));
    const double* before = step == span.first ? span.start.data() : supply_.data() + row(step - 1);
    double* after = supply_.data() + row(step);
    for (int k = 0; k < lines; ++k) after[k] = before[k] + delivered[k];
  }
  for (int k = 0; k < lines; ++k) findHeadroom(k);
}

void TopUp::findHeadroom(int k) {
  double least = span_->closed ? span_->final[k] - supply(span_->end - 1, k) : kInfinity;
  for (int step = span_->end - 1; step >= span_->first; --step) {
    least = std::min(least, customer_->top(step)[k] - supply(step, k));
    headroom_[row(step) + k] = positive(least);
  }
}

void TopUp::addSupply(int from, int k, double more) {
  for (int step = std::min(from, span_->end - 1); step < span_->end; ++step)
    supply(step, k) += more;
  findHeadroom(k);
}

void TopUp::endShortages(int customer, const Span& span, const Bias& bias) {
  begin(customer, span);
  for (int step = span.first; step < covered_; ++step) {
    for (int k = 0; k < customer_->lineCount(); ++k) {
      while (lacking(step, k) > kTolerance && !stopped_) {
        if (endShortage(step, k, bias)) continue;
        if (customer_->lines[k].shortage == Shortage::lost) {
          addSupply(step, k, positive(customer_->usedBefore(step + 1)[k] - supply(step, k)));
        }
        break;
      }
    }
  }
}

bool TopUp::endShortage(int step, int k, const Bias& bias) {
  shortStep_ = step, shortLine_ = k;
  // Providing for all later steps saves stops, and for few saves holding: try both over time.
  reach_ = instance_.hasStockCosts && random_.chance(0.5) ? random_.between(step, covered_ - 1)
                                                          : covered_ - 1;
  Choice best;
  int tried = 0;
  for (int at = std::min(step, span_->end - 1); at >= span_->first && tried < kPeriodsTried; --at) {
    if (customer_->lines[k].roundDown(headroom_[row(at) + k]) <= kTolerance) break;
    if (!findSlots(at)) continue;
    consider(at, bias, best);
    tried += best.step != kNone;
  }
  if (best.step == kNone) return false;
  const Line& line = customer_->lines[k];
  const bool isOptional = line.shortage != Shortage::forbidden &&
                          (step != span_->end - 1 || line.finalMin == -kInfinity);
  const int periodsShort = line.shortage == Shortage::lost ? 1 : covered_ - step;
  if (isOptional && best.rate * line.bulk() > line.shortageCost * periodsShort) return false;
  loadCargo(best.step, best.slot, best.overloads);
  deliverCargo(best.step, best.slot);
  return true;
}

bool TopUp::findSlots(int step) {
  const int period = instance_.calendar.periodOf(step), visit = solution_.firstVisit(id_, period);
  if (!customer_->open[period] || (visit == kNone && !customer_->patterns.empty())) return false;
  if (visit != kNone && !instance_.splits) {
    slots_.assign(1, finder_.slotOf(visit));
    return !customer_->fullLoads && !solution_.isHeld(visit);
  }
  const double units = std::min(customer_->typicalUnits, customer_->largestLoad);
  finder_.find(id_, period, {units}, instance_.splits ? Among::nearbyWithRoom : Among::nearby,
               slots_);
  if (slots_.empty() && instance_.splits) finder_.find(id_, period, {units}, Among::all, slots_);
  return !slots_.empty();
}

void TopUp::consider(int step, const Bias& bias, Choice& best) {
  const Line& line = customer_->lines[shortLine_];
  std::erase_if(slots_, [&](const Slot& slot) {
    return !instance_.vehicles[slot.vehicle].carries[line.product];
  });
  if (count(slots_) > kSlotsTried) {
    prepareCargo(step);
    cargo_.spaceLimit = customer_->largestLoad;
    cargo_.raiseThrough(step, reach_, [&](int level, int k) { return lacking(level, k); });
    const auto promise = [&](const Slot& slot) {
      const double space = customer_->fullLoads ? slot.room : std::min(slot.room, cargo_.space);
      return (slot.detour + kTiny) / std::max(space, kTiny);
    };
    std::ranges::partial_sort(slots_, slots_.begin() + kSlotsTried, {}, promise);
  }
  const int period = instance_.calendar.periodOf(step);
  int usable = 0;
  for (Slot slot : slots_) {
    if (usable >= kSlotsTried) break;
    if (period == bias.shunnedPeriod) slot.detour += instance_.typicalTrip;
    for (const bool overloads : {false, true}) {
      loadCargo(step, slot, overloads);
      if (cargo_.quantity[shortLine_] <= kTolerance) continue;
      const double cost = costOfCargo(step, slot) + bias.overloadPrice * cargo_.overload(slot);
      const double bulk = cargo_.space > 0 ? cargo_.space : cargo_.units;
      const double rate = cost / bulk * (0.9 + 0.2 * random_.unit());
      if (rate < best.rate) best = {rate, step, slot, overloads};
      usable += !overloads;
      const bool isEnough =
          cargo_.quantity[shortLine_] >= lacking(shortStep_, shortLine_) - kTolerance;
      if (isEnough || customer_->fullLoads) break;
    }
  }
}

void TopUp::prepareCargo(int step) {
  cargo_.reset(*customer_);
  std::copy_n(headroom_.data() + row(step), customer_->lineCount(), cargo_.limit.begin());
  cargo_.fitPins(instance_.calendar.periodOf(step));
  for (int later = step; customer_->shelfCount && later < span_->end; ++later) {
    cargo_.fitShelves(later, supply_.data() + row(later));
  }
}

// With `overloads`, it ends the shortage whatever the vehicle or the depot can give.
void TopUp::loadCargo(int step, const Slot& slot, bool overloads) {
  prepareCargo(step);
  const int depot = instance_.vehicles[slot.vehicle].depot,
            period = instance_.calendar.periodOf(step);
  const auto wanted = [&](int level, int k) { return lacking(level, k); };
  if (overloads) {
    cargo_.fitZones(slot);
    if (customer_->fullLoads) cargo_.spaceLimit = slot.room;
    cargo_.raise(shortLine_, lacking(shortStep_, shortLine_));
  }
  const double* available =
      solution_.outlook(depot).available.data() + period * count(instance_.products);
  for (int k = 0; instance_.depots[depot].tracked && k < customer_->lineCount(); ++k) {
    cargo_.limit[k] = std::max(cargo_.quantity[k],
                               std::min(cargo_.limit[k], available[customer_->lines[k].product]));
  }
  if (!overloads) cargo_.fitVehicle(slot);
  cargo_.spaceLimit = std::max(slot.room, cargo_.space);
  cargo_.raise(shortLine_, lacking(shortStep_, shortLine_));
  cargo_.raiseThrough(shortStep_, customer_->fullLoads ? covered_ - 1 : reach_, wanted);
  if (customer_->fullLoads || solution_.outlook(depot).overflows)
    cargo_.addProfitableSurplus(depot, period);
  if (customer_->fullLoads) {
    cargo_.padTo(slot.room, false);
  } else if (slot.visit == kNone && cargo_.space < customer_->minDrop) {
    cargo_.padTo(customer_->minDrop, true);
  }
}

// Goods are counted against delivering them just in time for the shortage.
double TopUp::costOfCargo(int step, const Slot& slot) {
  const int period = instance_.calendar.periodOf(step), products = count(instance_.products);
  const int due = instance_.calendar.periodOf(std::min(shortStep_, span_->end - 1));
  const int depot = instance_.vehicles[slot.vehicle].depot;
  double cost = slot.detour, unfilled = customer_->fullLoads ? slot.room - cargo_.space : 0;
  if (slot.visit == kNone) unfilled = std::max(unfilled, customer_->minDrop - cargo_.space);
  if (unfilled > kTolerance)
    cost += solution_.weights[kStock] * (unfilled + instance_.typicalSpace / 2);
  if (!instance_.hasStockCosts && !instance_.depots[depot].tracked) return cost;
  const DepotOutlook &own = solution_.outlook(depot),
                     &usual = solution_.outlook(customer_->nearestDepot);
  for (int k = 0; k < customer_->lineCount(); ++k) {
    const double quantity = cargo_.quantity[k];
    if (quantity == 0) continue;
    const int product = customer_->lines[k].product;
    double unitCost =
        own.price[period * products + product] - usual.price[due * products + product];
    for (int held = step; held < std::min(shortStep_, span_->end); ++held)
      unitCost += customer_->holding(held)[k];
    cost += unitCost * quantity;
    cost += solution_.weights[kSupply] * customer_->lines[k].bulk() *
            beyondTolerance(quantity - own.available[period * products + product]);
  }
  return cost;
}

void TopUp::deliverCargo(int step, const Slot& slot) {
  deliver(solution_, id_, instance_.calendar.periodOf(step), slot, cargo_.quantity.data());
  for (int k = 0; k < customer_->lineCount(); ++k) {
    if (cargo_.quantity[k] > 0) addSupply(step, k, cargo_.quantity[k]);
  }
}

double TopUp::priceSurplus(int customer, const Span& span) {
  begin(customer, span);
  surplus_ = {.rate = 0};
  for (int step = span.first; step < span.end && !span.closed; ++step) {
    if (!findSlots(step)) continue;
    finder_.keepBest(*customer_, slots_);
    for (const Slot& slot : slots_) {
      const double cost = loadSurplus(step, slot);
      if (cost < surplus_.rate) surplus_ = {cost, step, slot, false};
    }
  }
  return surplus_.rate;
}

void TopUp::takeSurplus(int customer, const Span& span) {
  if (priceSurplus(customer, span) >= 0) return;
  loadSurplus(surplus_.step, surplus_.slot);
  deliverCargo(surplus_.step, surplus_.slot);
}

// Returns what the stop would add for each unit of bulk.
double TopUp::loadSurplus(int period, const Slot& slot) {
  const int depot = instance_.vehicles[slot.vehicle].depot, products = count(instance_.products);
  prepareCargo(period);
  cargo_.fitVehicle(slot);
  cargo_.addProfitableSurplus(depot, period);
  double least = slot.visit == kNone ? customer_->minDrop : 0, cost = slot.detour;
  if (customer_->fullLoads) least = slot.room;
  if (cargo_.units <= kTolerance || cargo_.space < least - kTolerance) return kInfinity;
  for (int k = 0; k < customer_->lineCount(); ++k) {
    const double price =
        solution_.outlook(depot).price[period * products + customer_->lines[k].product];
    cost += (price + customer_->holdingToEnd(period)[k]) * cargo_.quantity[k];
  }
  return cost / (cargo_.space > 0 ? cargo_.space : cargo_.units);
}

}  // namespace vmi
