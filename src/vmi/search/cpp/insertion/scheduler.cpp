#include "insertion/scheduler.hpp"

#include <ranges>

namespace vmi {
namespace {

// A cycle is entered at a visit that finds the store at its minimum; this many are tried.
constexpr int kEntriesTried = 4;

}  // namespace

void Scheduler::scheduleAll(int id, const Bias& bias) {
  const Customer& customer = instance_.customers[id];
  best_.cost = kInfinity;
  bestEntry_ = random_.below(instance_.calendar.periods);
  for (int i = 0; i < instance_.calendar.periods && !customer.open[bestEntry_]; ++i) {
    bestEntry_ = (bestEntry_ + 1) % instance_.calendar.periods;
  }
  const bool leftToTopUp = instance_.splits && !customer.isRigid();
  const bool mayDivide =
      instance_.splits && customer.isRigid() && (!customer.fullLoads || customer.fixedLots);
  if (!leftToTopUp || !customer.needsSplits) {
    fillMenu(id, 0, instance_.calendar.periods, bias);
    bool divided = mayDivide && random_.chance(customer.needsSplits ? 0.8 : 0.1);
    labelAll(customer, bias, true, divided);
    if (best_.cost == kInfinity && mayDivide && !divided)
      labelAll(customer, bias, true, divided = true);
    if (best_.cost < kInfinity) return apply(id, bias, divided);
    if (!leftToTopUp) {
      labelAll(customer, bias, false, divided);
      apply(id, bias, divided);
    }
  }
  if (customer.hasPolicy()) return;
  span_.coverAll(instance_.calendar, customer, bestEntry_);
  topUp_.endShortages(id, span_, bias);
}

bool Scheduler::schedulePart(int id, const Span& span, const Bias& bias) {
  fillMenu(id, span.first, span.end, bias);
  best_.cost = kInfinity;
  labelling_.improve(
      {instance_.customers[id], span, nullptr, menu_, bias.overloadPrice, true, false}, best_);
  if (best_.cost == kInfinity) return false;
  apply(id, bias, false);
  return true;
}

void Scheduler::fillMenu(int id, int first, int end, const Bias& bias) {
  const Customer& customer = instance_.customers[id];
  for (int step = first; step < end; ++step) {
    const int period = instance_.calendar.periodOf(step);
    std::vector<Slot>& slots = menu_[period];
    slots.clear();
    const auto visitsThen = [&](const Pattern& pattern) { return pattern.visits[period] != 0; };
    if (!customer.open[period]) continue;
    if (const int pinned = solution_.firstVisit(id, period); pinned != kNone) {
      const bool isSettled = solution_.isHeld(pinned) || customer.fixedLots || customer.fullLoads;
      if (!isSettled) slots.push_back(finder_.slotOf(pinned));
      continue;
    }
    if (!customer.patterns.empty() && std::ranges::none_of(customer.patterns, visitsThen)) continue;
    // An invitation changes which slots are best, and so does dividing a visit.
    const bool isPlain = period != bias.invitingPeriod && !instance_.splits;
    const Wish wish{customer.typicalUnits, isPlain ? customer.largestDrop : kInfinity,
                    isPlain && customer.fixedLots ? bias.overloadPrice : 0};
    finder_.find(id, period, wish, Among::nearby, slots);
    for (Slot& slot : slots) {
      if (period == bias.shunnedPeriod) slot.detour += instance_.typicalTrip;
      if (period == bias.invitingPeriod && slot.trip == kNone) slot.detour *= 0.02 * random_.unit();
    }
    finder_.keepBest(customer, slots);
  }
}

void Scheduler::labelAll(const Customer& customer, const Bias& bias, bool strict, bool divided) {
  const Calendar& calendar = instance_.calendar;
  for (int index = 0; index < std::max(1, count(customer.patterns)); ++index) {
    const Pattern* pattern = customer.patterns.empty() ? nullptr : &customer.patterns[index];
    const auto isVisited = [&](int period) {
      return solution_.firstVisit(instance_.customerAt(customer.site), period) != kNone;
    };
    const auto clashes = [&](int period) { return isVisited(period) && !pattern->visits[period]; };
    if (pattern && customer.hasPins &&
        std::ranges::any_of(std::views::iota(0, calendar.periods), clashes))
      continue;
    entries_.clear();
    for (int period = 0; calendar.cyclic && period < calendar.periods; ++period) {
      if (pattern ? pattern->visits[period] : !menu_[period].empty() || isVisited(period))
        entries_.push_back(period);
    }
    random_.shuffle(entries_);
    entries_.resize(std::clamp(count(entries_), 1, kEntriesTried), 0);
    for (int entry : entries_) {
      const double before = best_.cost;
      span_.coverAll(calendar, customer, entry);
      labelling_.improve({customer, span_, pattern, menu_, bias.overloadPrice, strict, divided},
                         best_);
      if (best_.cost < before) bestEntry_ = entry;
    }
  }
}

void Scheduler::apply(int id, const Bias& bias, bool divided) {
  if (best_.cost == kInfinity) return;
  const int lines = instance_.customers[id].lineCount();
  const double* quantity = best_.quantities.data();
  for (const auto& [period, slot] : best_.visits) {
    if (divided && slot.visit == kNone) {
      const int visit = solution_.addVisit(id, period);
      for (int k = 0; k < lines; ++k) solution_.addQuantity(visit, k, quantity[k]);
      if (!placer_.place(visit, bias.overloadPrice)) solution_.removeVisit(visit);
    } else {
      deliver(solution_, id, period, slot, quantity);
    }
    quantity += lines;
  }
}

}  // namespace vmi
