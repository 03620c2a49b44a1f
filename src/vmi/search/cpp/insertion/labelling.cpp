#include "insertion/labelling.hpp"

#include "state/customer_stock.hpp"

namespace vmi {
namespace {

// On a long horizon with room to spare, covering ever more steps is rarely worth the labels.
constexpr int kMostCovers = 10;

}  // namespace

void Labelling::improve(const Task& task, Schedule& best) {
  task_ = &task;
  const Span& span = task.span;
  const int lines = task.customer.lineCount();
  covered_ = task.pattern && !span.closed ? task.pattern->covered : span.end;
  worth_.resize(lines);
  before_.resize(lines);
  labels_.reset(lines);
  if (task.customer.hasPins) pinned_.gather(instance_, solution_, task.customer, span);
  std::ranges::copy(span.start, labels_.supply(0));
  const double penalty = task.pattern ? task.pattern->penalty : 0;
  labels_.keep({penalty, penalty, kNone, kNone, kNone, 0}, false);
  labels_.advance(previous_);
  for (int step = span.first; step < span.end && !previous_.empty(); ++step) {
    beginStep(step);
    for (int label : previous_) extend(label);
    labels_.advance(previous_);
  }
  if (!previous_.empty() && labels_[previous_[0]].cost < best.cost) trace(previous_[0], best);
}

void Labelling::beginStep(int step) {
  const Calendar& calendar = instance_.calendar;
  const Customer& customer = task_->customer;
  step_ = step;
  period_ = calendar.periodOf(step);
  nextVisit_ = covered_;
  for (int later = task_->span.end - 1; task_->pattern && later > step; --later) {
    if (task_->pattern->visits[calendar.periodOf(later)]) nextVisit_ = later;
  }
  if (customer.hasPins) nextVisit_ = std::min(nextVisit_, pinned_.nextVisit(step + 1));
  // A unit in stock saves buying one in the next step, less about two steps of holding it.
  const int remaining = task_->span.end - 1 - step, products = count(instance_.products);
  const Doubles& price = solution_.outlook(customer.nearestDepot).price;
  for (int k = 0; k < customer.lineCount(); ++k) {
    const auto priceAt = [&](int later) {
      const bool exists = later < (calendar.cyclic ? calendar.steps() : calendar.periods);
      return exists ? price[calendar.periodOf(later) * products + customer.lines[k].product] : 0;
    };
    worth_[k] = 0;
    if (remaining == 0) continue;
    const double next = priceAt(step + 1),
                 carrying = customer.holding(step + 1)[k] + next - priceAt(step + 2);
    worth_[k] = next - positive(carrying) * std::min(2, remaining);
  }
}

void Labelling::extend(int id) {
  const int lines = task_->customer.lineCount();
  const std::vector<Slot>& menu = task_->menu[period_];
  const Label label = labels_[id];
  for (int k = 0; k < lines; ++k) before_[k] = labels_.supply(id)[k];
  const bool isVisited = task_->customer.hasPins && pinned_.nextVisit(step_) == step_;
  for (int k = 0; isVisited && k < lines; ++k) before_[k] += pinned_.between(step_ - 1, step_, k);
  const bool isDue = task_->pattern && task_->pattern->visits[period_] && !isVisited;
  if (!isDue || menu.empty()) {
    const int draft = labels_.draft();
    for (int k = 0; k < lines; ++k) {
      labels_.supply(draft)[k] = before_[k];
      labels_.sent(draft)[k] = labels_.sent(id)[k];
    }
    const int nextVisit = label.nextVisit > step_ + 1 ? label.nextVisit : 0;
    close({label.cost, 0, id, kNone, label.depot, nextVisit}, isDue ? instance_.typicalSpace : 0);
  }
  if ((task_->pattern && !isDue && !isVisited) || step_ < label.nextVisit) return;
  const Slot *first = menu.data(), *end = first + menu.size();
  while (first != end) {
    const auto isOtherKin = [&](const Slot& slot) {
      return instance_.vehicles[slot.vehicle].kin != instance_.vehicles[first->vehicle].kin;
    };
    const Slot* next = std::find_if(first + 1, end, isOtherKin);
    visit(id, {first, next});
    first = next;
  }
}

// Kindred slots take the same cargoes, so each cargo is made once and given the best of them.
void Labelling::visit(int label, Slots slots) {
  const Customer& customer = task_->customer;
  if (customer.fixedLots) return offerLots(label, slots);
  isScarce_ = sidesOverloaded_ = false;
  double largest = kInfinity;
  if (!customer.fullLoads) {
    offerCovers(label, slots);
    if (task_->divided) return;
    if (!isScarce_ && !sidesOverloaded_) largest = cargo_.space;
  }
  for (const Slot& slot : slots) {
    if (slot.room < largest && slot.room > kTolerance) offerVehicleLoad(label, slot);
  }
}

void Labelling::prepareCargo(int label, const Slot& slot, bool withinVehicle) {
  const Customer& customer = task_->customer;
  const int depot = instance_.vehicles[slot.vehicle].depot;
  const bool isLimited = instance_.depots[depot].tracked && !task_->divided;
  cargo_.reset(customer);
  for (int k = 0; k < customer.lineCount(); ++k) {
    const Line& line = customer.lines[k];
    double most = customer.top(step_)[k];
    if (task_->span.closed) most = std::min(most, task_->span.final[k]);
    most -= before_[k];
    if (customer.untilNextVisit)
      most = std::min(most, mostUntil(customer, k, nextVisit_, before_[k]));
    if (isLimited && (withinVehicle || line.shortage != Shortage::forbidden)) {
      const double sent = labels_[label].depot == depot ? labels_.sent(label)[k] : 0;
      most = std::min(
          most,
          solution_.outlook(depot).available[period_ * count(instance_.products) + line.product] -
              sent);
    }
    cargo_.limit[k] = positive(most);
  }
  if (customer.shelfCount) cargo_.fitShelves(step_, before_.data());
  if (customer.hasPins) pinned_.leaveRoom(step_, before_, cargo_);
  if (withinVehicle) {
    cargo_.fitVehicle(slot);
  } else if (!task_->divided) {
    cargo_.fitZones(slot);
  }
}

void Labelling::offerCovers(int label, Slots slots) {
  const Customer& customer = task_->customer;
  const Slot& slot = slots.front();
  const Vehicle& vehicle = instance_.vehicles[slot.vehicle];
  prepareCargo(label, slot, false);
  // A stop with nothing to deliver is worth making only for a pattern, or as a shortcut.
  double offered = task_->pattern || slot.detour < 0 ? -1 : 0;
  const int shortest = task_->pattern ? nextVisit_ - 1 : step_;
  int level = shortest;
  const auto offer = [&] {
    if (cargo_.units <= offered + kTiny) return;
    if (cargo_.space < customer.minDrop) {
      cargo_.spaceLimit = customer.minDrop;
      cargo_.raiseThrough(level, covered_ - 1, [&](int at, int k) { return lacking(at, k); });
      cargo_.spaceLimit = kInfinity;
      cargo_.padTo(customer.minDrop, true);
    }
    offered = cargo_.units;
    offerCargo(label, slots, customer.untilNextVisit && !task_->pattern ? level + 1 : 0);
  };
  bool lasts = true;
  for (int covers = 0, at = step_; at < covered_; ++at) {
    bool anyReached = false;
    level = at;
    for (int k = 0; k < customer.lineCount(); ++k) {
      const bool reached = cargo_.raise(k, lacking(at, k));
      anyReached |= reached;
      lasts &= reached || cargo_.limit[k] == 0 || customer.lines[k].shortage != Shortage::forbidden;
    }
    if (!anyReached) break;
    if (at < shortest || !lasts || (cargo_.units > 0 && ++covers > kMostCovers)) continue;
    offer();
    if (cargo_.space > customer.largestLoad && !task_->divided) return;
  }
  if (instance_.hasStockCosts || solution_.outlook(vehicle.depot).overflows) {
    if (!customer.untilNextVisit || task_->pattern)
      cargo_.addProfitableSurplus(vehicle.depot, period_);
  }
  // A store that takes more than any truckload is no reason to overload one without end.
  if (cargo_.space <= 2 * customer.largestLoad || offered <= 0 || task_->divided) offer();
}

void Labelling::offerVehicleLoad(int label, const Slot& slot) {
  const Customer& customer = task_->customer;
  prepareCargo(label, slot, true);
  int level = step_;
  cargo_.raiseThrough(step_, covered_ - 1, [&](int at, int k) { return lacking(level = at, k); });
  if (instance_.hasStockCosts && !customer.untilNextVisit) {
    cargo_.addProfitableSurplus(instance_.vehicles[slot.vehicle].depot, period_);
  }
  if (customer.fullLoads) cargo_.padTo(slot.room, false);
  if (cargo_.units <= kTiny && !task_->pattern) return;
  offerCargo(label, {&slot, 1}, customer.untilNextVisit && !task_->pattern ? level + 1 : 0);
}

void Labelling::offerLots(int label, Slots slots) {
  const Customer& customer = task_->customer;
  const Vehicle& vehicle = instance_.vehicles[slots.front().vehicle];
  cargo_.reset(customer);
  scratch_.resize(customer.lineCount() + customer.shelfCount);
  double fault = 0;
  for (int k = 0; k < customer.lineCount(); ++k) {
    const Line& line = customer.lines[k];
    if (line.lot > 0 && !vehicle.carries[line.product] && !task_->divided) return;
    if (line.lot > 0 && customer.isPinned(period_, k)) return;
    cargo_.force(k, line.lot);
    scratch_[k] = before_[k] + line.lot;
    fault += line.bulk() * beyondTolerance(scratch_[k] - customer.top(step_)[k]);
  }
  if (customer.shelfCount) {
    double* room = scratch_.data() + customer.lineCount();
    findShelfRoom(instance_.calendar, customer, step_, scratch_.data(), room);
    for (int shelf = 0; shelf < customer.shelfCount; ++shelf)
      fault += beyondTolerance(-room[shelf]);
  }
  offerCargo(label, slots, 0, fault);
}

// The cheapest of the slots for the cargo in hand, and what it costs there.
std::pair<const Slot*, double> Labelling::bestSlot(Slots slots) {
  const Customer& customer = task_->customer;
  if (task_->divided) {
    const double further = wholeBelow(cargo_.space / customer.largestLoad - kTolerance);
    return {&slots.front(), slots.front().detour + positive(slots.front().detour) * further};
  }
  std::pair<const Slot*, double> best{&slots.front(), kInfinity};
  for (const Slot& slot : slots) {
    if (slot.detour >= best.second) break;
    const double overload = cargo_.overload(slot);
    sidesOverloaded_ |= overload > 0 && instance_.sideCount > 0;
    double cost = slot.detour + task_->overloadPrice * overload;
    if (customer.fullLoads)
      cost += solution_.weights[kStock] * beyondTolerance(slot.room - cargo_.space);
    if (cost < best.second) best = {&slot, cost};
  }
  return best;
}

void Labelling::offerCargo(int parent, Slots slots, int nextVisit, double fault) {
  const Customer& customer = task_->customer;
  const auto [chosen, slotCost] = bestSlot(slots);
  const Slot& slot = *chosen;
  const int index = static_cast<int>(chosen - task_->menu[period_].data());
  const int depot = instance_.vehicles[slot.vehicle].depot, draft = labels_.draft();
  const DepotOutlook& outlook = solution_.outlook(depot);
  double cost = labels_[parent].cost + slotCost, unavailable = 0;
  for (int k = 0; k < customer.lineCount(); ++k) {
    const int cell = period_ * count(instance_.products) + customer.lines[k].product;
    const double quantity = labels_.quantity(draft)[k] = cargo_.quantity[k];
    labels_.supply(draft)[k] = before_[k] + quantity;
    cost += outlook.price[cell] * quantity;
    if (!instance_.depots[depot].tracked) continue;
    const double sent = labels_.sent(draft)[k] =
        quantity + (labels_[parent].depot == depot ? labels_.sent(parent)[k] : 0);
    unavailable += customer.lines[k].bulk() *
                   std::min(quantity, beyondTolerance(sent - outlook.available[cell]));
  }
  if (!task_->divided) {
    isScarce_ |= unavailable > 0;
    cost += solution_.weights[kSupply] * unavailable;
    if (customer.fullLoads) fault += beyondTolerance(slot.room - cargo_.space);
  }
  fault += beyondTolerance(customer.minDrop - cargo_.space);
  close({cost, 0, parent, index, depot, nextVisit > step_ + 1 ? nextVisit : 0}, fault);
}

// Takes the draft, whose supply is set, through the step's demand, and keeps it if it is good.
void Labelling::close(Label label, double fault) {
  const Customer& customer = task_->customer;
  const bool isLast = step_ == task_->span.end - 1;
  double* supply = labels_.supply(labels_.draft());
  double worth = 0;
  for (int k = 0; k < customer.lineCount(); ++k) {
    const Line& line = customer.lines[k];
    double off = 0;
    for (int step = step_; step < (isLast ? covered_ : step_ + 1); ++step) {
      off += closeStep(instance_.calendar, line, step, customer.usedBefore(step + 1)[k],
                       customer.holding(step)[k], supply[k], label.cost);
    }
    if (isLast && task_->span.closed)
      off += beyondTolerance(std::abs(supply[k] - task_->span.final[k]));
    if (off > 0) fault += line.bulk() * off;
    worth += worth_[k] * supply[k];
  }
  if (fault > 0 && task_->strict) return;
  if (fault > 0) label.cost += solution_.weights[kStock] * fault;
  label.rank = label.cost - worth;
  labels_.keep(label, isLast);
}

void Labelling::trace(int id, Schedule& best) {
  best.cost = labels_[id].cost;
  best.visits.clear();
  best.quantities.clear();
  for (int step = task_->span.end - 1; step >= task_->span.first; --step, id = labels_[id].parent) {
    if (labels_[id].slot == kNone) continue;
    const int period = instance_.calendar.periodOf(step);
    best.visits.emplace_back(period, task_->menu[period][labels_[id].slot]);
    best.quantities.insert(best.quantities.end(), labels_.quantity(id),
                           labels_.quantity(id) + task_->customer.lineCount());
  }
}

}  // namespace vmi
