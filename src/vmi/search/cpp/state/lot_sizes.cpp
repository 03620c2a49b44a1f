#include "state/lot_sizes.hpp"

namespace vmi {
namespace {

// In a cycle, receipts that a period does not use serve the next ones, round and round.
void carryReceiptsOn(int product, int products, Doubles& required) {
  double surplus = 0;
  for (int lap = 0; lap < 2; ++lap) {
    for (int cell = product; cell < count(required); cell += products) {
      const double net = required[cell] - surplus;
      surplus = positive(-net);
      required[cell] = positive(net);
    }
  }
}

// What must newly be made by each period, once opening stock and receipts are used up.
void findRequirements(const Instance& instance, const Depot& depot, const DepotState& state,
                      Doubles& required) {
  const int products = count(instance.products);
  for (int p : depot.madeProducts) {
    double drawn = -depot.initial[p], covered = 0;
    for (int cell = p; cell < count(required); cell += products) {
      if (instance.calendar.cyclic) {
        required[cell] = state.shipped[cell] - depot.receipts[cell];
        continue;
      }
      drawn += state.shipped[cell] - depot.receipts[cell];
      const double lacking = positive(drawn + depot.floor[cell] - covered);
      covered += required[cell] = instance.products[p].whole ? wholeAbove(lacking) : lacking;
    }
    if (instance.calendar.cyclic) carryReceiptsOn(p, products, required);
  }
}

// What it costs, for each unit of capacity freed, to make a product in its previous run.
double costOfEarlierRun(const Depot& depot, const DepotState& state, int cell, int products) {
  double holding = 0;
  for (int earlier = cell - products; earlier >= 0; earlier -= products) {
    holding += depot.holding[earlier];
    if (state.setUp[earlier]) return holding / std::max(depot.usage[cell % products], kTiny);
  }
  return kInfinity;
}

void fillRun(const Instance& instance, const Depot& depot, const DepotState& state, int period,
             Doubles& pending, Doubles& made) {
  thread_local std::vector<std::pair<double, int>> queue;
  const int products = count(instance.products), row = period * products;
  double wanted = 0, capacity = depot.runCapacity;
  queue.clear();
  for (int p : depot.madeProducts) {
    made[row + p] = 0;
    if (!state.setUp[row + p]) continue;
    queue.emplace_back(0, p);
    wanted += depot.usage[p] * pending[p];
  }
  if (wanted > capacity) {
    for (auto& [rank, p] : queue) rank = -costOfEarlierRun(depot, state, row + p, products);
    std::sort(queue.begin(), queue.end());
  }
  for (const auto& [rank, p] : queue) {
    double lot = pending[p];
    if (depot.usage[p] * lot > positive(capacity))
      lot = positive(capacity) / std::max(depot.usage[p], kTiny);
    made[row + p] = lot = instance.products[p].whole ? wholeBelow(lot) : lot;
    pending[p] -= lot;
    capacity -= depot.usage[p] * lot;
  }
}

}  // namespace

void sizeLots(const Instance& instance, const Depot& depot, const DepotState& state,
              Doubles& made) {
  thread_local Doubles required, pending;
  const int products = count(instance.products);
  required.resize(made.size());
  pending.assign(products, 0);
  findRequirements(instance, depot, state, required);
  // In a cycle, what the first periods lack is made in the last; a second lap settles that.
  for (int lap = instance.calendar.cyclic ? 2 : 1; lap > 0; --lap) {
    for (int period = instance.calendar.periods - 1; period >= 0; --period) {
      for (int p : depot.madeProducts)
        pending[p] = positive(pending[p] + required[period * products + p]);
      if (instance.productionPeriods[period])
        fillRun(instance, depot, state, period, pending, made);
    }
  }
}

double setupCosts(const Instance& instance, const Depot& depot, const DepotState& state,
                  const Doubles& made) {
  const int products = count(instance.products);
  double cost = 0;
  for (int period = 0, previous = kNone; period < instance.calendar.periods; ++period) {
    if (!instance.productionPeriods[period]) continue;
    for (int p : depot.madeProducts) {
      const int cell = period * products + p;
      if (depot.smallBucket ? !state.setUp[cell] : made[cell] <= kTiny) continue;
      const bool carried =
          depot.smallBucket &&
          (previous == kNone ? p == depot.firstSetup : state.setUp[previous * products + p]);
      if (!carried) cost += depot.setupCost[p];
    }
    previous = period;
  }
  return cost;
}

}  // namespace vmi
