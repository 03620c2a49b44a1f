#include "state/depot_stock.hpp"

#include "state/lot_sizes.hpp"

namespace vmi {
namespace {

void findDepotRoom(const Instance& instance, const Depot& depot, const double* closing,
                   Doubles& room) {
  room = depot.shelves;
  for (int p = 0; p < count(instance.products); ++p) {
    const Product& product = instance.products[p];
    room[0] -= product.size * positive(closing[p]);
    if (product.zone != kNone) room[1 + product.zone] -= product.size * positive(closing[p]);
  }
}

// Fills in one product's closing stocks. Returns how far a cycle is from balance.
double followProduct(const Instance& instance, const Depot& depot, const DepotState& state, int p,
                     DepotOutlook& outlook) {
  const int products = count(instance.products), cells = count(state.shipped);
  double stock = depot.initial[p], lowest = kInfinity;
  for (int cell = p; cell < cells; cell += products) {
    stock += depot.receipts[cell] + outlook.made[cell] - state.shipped[cell];
    lowest = std::min(lowest, outlook.closing[cell] = stock);
  }
  if (!instance.calendar.cyclic) return 0;
  for (int cell = p; cell < cells; cell += products) outlook.closing[cell] += depot.min[p] - lowest;
  return beyondTolerance(std::abs(stock));
}

// A unit shipped comes from the last run so far; before the first run, it leaves that run more to
// make.
void priceProduction(const Instance& instance, const Depot& depot, const DepotState& state, int p,
                     const Doubles& idle, DepotOutlook& outlook) {
  const int products = count(instance.products), cells = count(state.shipped);
  int run = p;
  while (run < cells && !state.setUp[run]) run += products;
  if (run >= cells) return;
  double couldMake = instance.calendar.cyclic ? kInfinity : 0;
  for (int cell = p; cell < cells; cell += products) {
    if (state.setUp[cell]) {
      run = cell;
      couldMake += positive(idle[cell / products]) / std::max(depot.usage[p], kTiny);
    }
    outlook.price[cell] = depot.unitCost[p] + depot.plainPrice[cell] - depot.plainPrice[run];
    outlook.spare[cell] += couldMake;
    if (cell >= run) outlook.headroom[cell] = kInfinity;
  }
}

}  // namespace

Score followDepot(const Instance& instance, const Depot& depot, const DepotState& state,
                  DepotOutlook& outlook) {
  thread_local Doubles room;
  const int products = count(instance.products), cells = count(state.shipped);
  double cost = 0, excess = 0;
  if (!depot.madeProducts.empty()) {
    sizeLots(instance, depot, state, outlook.made);
    cost += setupCosts(instance, depot, state, outlook.made);
  }
  for (int p = 0; p < products; ++p) {
    if (!depot.listed[p]) continue;
    double lacking = followProduct(instance, depot, state, p, outlook), surplus = 0;
    for (int cell = p; cell < cells; cell += products) {
      const double closing = outlook.closing[cell];
      cost += depot.holding[cell] * positive(closing) + depot.unitCost[p] * outlook.made[cell];
      lacking = std::max(lacking, depot.floor[cell] - closing);
      surplus = std::max(surplus, closing - depot.max[p]);
    }
    excess += instance.products[p].bulk() * (beyondTolerance(lacking) + beyondTolerance(surplus));
  }
  for (int row = 0; row < cells; row += products) {
    findDepotRoom(instance, depot, &outlook.closing[row], room);
    for (double left : room) excess += beyondTolerance(-left);
  }
  Score score{.cost = cost};
  score.excess[kSupply] = excess;
  return score;
}

void priceDepot(const Instance& instance, const Depot& depot, const DepotState& state,
                double overflowWeight, DepotOutlook& outlook) {
  thread_local Doubles room, idle;
  const int products = count(instance.products), periods = instance.calendar.periods;
  outlook.price = depot.plainPrice;
  idle.assign(periods, depot.runCapacity);
  for (int period = 0; period < periods; ++period) {
    findDepotRoom(instance, depot, outlook.closing.data() + period * products, room);
    for (int p = 0, cell = period * products; p < products; ++p, ++cell) {
      const Product& product = instance.products[p];
      const double shelf = std::min(room[0], room[1 + product.zone]);
      outlook.headroom[cell] =
          std::min(depot.max[p] - outlook.closing[cell], shelf / product.bulk());
      outlook.spare[cell] = outlook.closing[cell] - depot.floor[cell];
      idle[period] -= depot.usage[p] * outlook.made[cell];
    }
  }
  outlook.overflows = false;
  for (int p = 0; p < products; ++p) {
    if (instance.calendar.cyclic) {
      // Any timing will do, at the price of a higher opening stock; only the total is limited.
      double unshipped = 0;
      for (int t = 0; t < periods; ++t)
        unshipped += depot.receipts[t * products + p] - state.shipped[t * products + p];
      for (int t = 0; t < periods; ++t) outlook.spare[t * products + p] = unshipped;
    }
    if (depot.makes[p]) priceProduction(instance, depot, state, p, idle, outlook);
    double available = kInfinity;
    bool overflows = false;
    for (int cell = (periods - 1) * products + p; cell >= 0; cell -= products) {
      outlook.available[cell] = available = std::min(available, positive(outlook.spare[cell]));
      overflows |= outlook.headroom[cell] < -kTolerance;
      if (overflows) outlook.price[cell] -= overflowWeight * instance.products[p].bulk();
    }
    outlook.overflows |= overflows;
  }
}

}  // namespace vmi
