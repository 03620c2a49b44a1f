// Deliveries grow around the setups that they find, until no single change of a setup fits them.
// So setups are also annealed on their own, against deliveries that give way to anything.

#include "production/setups.hpp"
#include "state/customer_stock.hpp"
#include "state/depot_stock.hpp"

namespace vmi {
namespace {

// A plant whose customers get everything at the last moment, and store what it has no room for.
class Sketch {
 public:
  Sketch(const Instance& instance, int id, Random& random)
      : instance_(instance),
        depot_(instance.depots[id]),
        delivers_(instance.calendar.periods, 0),
        customersRoom_(instance.calendar.periods, 0) {
    state.setUp = everyRun(instance, depot_);
    state.shipped.assign(state.setUp.size(), 0);
    outlook_.made = outlook_.closing = state.shipped;
    // Routes are cheaper where goods can leave early, so some sketches have them do so.
    const double earlyShare = random.chance(0.5) ? 0.6 * random.unit() : 0;
    for (const Customer& customer : instance.customers) {
      if (customer.nearestDepot == id) shipTo(customer, random.chance(earlyShare));
    }
    for (int product : depot_.madeProducts)
      dearestSetup = std::max(dearestSetup, depot_.setupCost[product]);
    // What spills over the depot is stored by customers, at a price and up to a limit that only
    // routes could tell.
    spillPrice_ = instance.typicalLeg / instance.typicalSpace * std::pow(0.03, random.unit());
    roomUsed_ = 0.6 + 0.4 * random.unit();
    faultPrice_ = 2 * instance.dearestSpace +
                  3 * std::max(dearestSetup, instance.typicalTrip) / instance.typicalSpace;
  }

  // `strictness` runs up to 1.
  double value(double strictness) {
    const int products = count(instance_.products), cells = count(state.shipped);
    double cost = followDepot(instance_, depot_, state, outlook_).cost, fault = 0, waiting = 0;
    for (int row = 0; row < cells; row += products) {
      double stored = 0, overMax = 0;
      for (int p = 0; p < products; ++p) {
        const double closing = outlook_.closing[row + p], size = instance_.products[p].bulk();
        if (depot_.listed[p]) fault += size * beyondTolerance(depot_.floor[row + p] - closing);
        stored += size * positive(closing);
        overMax += size * positive(closing - depot_.max[p]);
        waiting += size * outlook_.made[row + p];
      }
      const double spill = std::max(overMax, stored - depot_.shelves[0]);
      if (delivers_[row / products]) waiting = 0;
      cost += spillPrice_ * spill;
      fault += positive(spill - roomUsed_ * customersRoom_[row / products]) +
               positive(waiting - depot_.shelves[0]);
    }
    return cost + strictness * faultPrice_ * fault;
  }

  DepotState state;
  double dearestSetup = 0;

 private:
  void shipTo(const Customer& customer, bool isEarly) {
    const int products = count(instance_.products);
    Doubles supply, shelves(customer.shelfCount);
    for (const Line& line : customer.lines)
      supply.push_back(instance_.calendar.cyclic ? line.min : line.initial);
    double room = 0;
    int last = 0, before = 0;
    for (int period = 0; period < instance_.calendar.periods; ++period) {
      if (customer.open[period]) before = std::exchange(last, period), delivers_[period] = 1;
      const int when = isEarly && before > instance_.calendar.periods / 3 ? before : last;
      double ownRoom = 0;
      for (int k = 0; k < customer.lineCount(); ++k) {
        const Line& line = customer.lines[k];
        const double lacking = positive(customer.needed(period)[k] - supply[k]);
        state.shipped[when * products + line.product] += lacking;
        supply[k] += lacking;
        ownRoom += line.bulk() * positive(customer.top(period)[k] - supply[k]);
      }
      if (customer.shelfCount > 0) {
        findShelfRoom(instance_.calendar, customer, period, supply.data(), shelves.data());
        ownRoom = std::min(ownRoom, positive(shelves[0]));
      }
      if (customer.open[period]) room = ownRoom;
      customersRoom_[period] += room;
    }
  }

  const Instance& instance_;
  const Depot& depot_;
  DepotOutlook outlook_;
  Flags delivers_;         // by period
  Doubles customersRoom_;  // by period
  double roomUsed_ = 1, spillPrice_ = 0, faultPrice_ = 0;
};

}  // namespace

Flags sketchSetups(const Instance& instance, int depot, Random& random, int trials,
                   const std::atomic<bool>& stopped) {
  constexpr int kLevels = 40;
  Sketch sketch(instance, depot, random);
  Flags& setUp = sketch.state.setUp;
  Flags kept = setUp;
  for (int level = 0; level < kLevels && !stopped; ++level) {
    const double done = level / (kLevels - 1.0), strictness = std::pow(0.01, 1 - done);
    const double heat = 0.6 * sketch.dearestSetup * std::pow(0.05, done);
    double value = sketch.value(strictness);
    for (int trial = 0; trial < trials / kLevels && !stopped; ++trial) {
      varySetups(instance, instance.depots[depot], random, setUp);
      if (random.chance(0.3)) varySetups(instance, instance.depots[depot], random, setUp);
      if (setUp == kept) continue;
      if (const double now = sketch.value(strictness);
          now < value - heat * std::log(random.unit())) {
        value = now, kept = setUp;
      } else {
        setUp = kept;
      }
    }
  }
  return setUp;
}

}  // namespace vmi
