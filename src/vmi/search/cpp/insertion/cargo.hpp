#pragma once

#include "state/solution.hpp"

namespace vmi {

// What one stop would deliver, built up line by line within every limit that was set.
class Cargo {
 public:
  Cargo(const Instance& instance, Solution& solution) : instance_(instance), solution_(solution) {}

  // Empties it and lifts all limits. The caller then sets `limit` for each line.
  void reset(const Customer& customer) {
    customer_ = &customer;
    if (count(quantity) < customer.lineCount()) {
      quantity.resize(customer.lineCount());
      limit.resize(customer.lineCount());
    }
    for (int k = 0; k < customer.lineCount(); ++k) quantity[k] = 0;
    space = units = 0;
    spaceLimit = kInfinity;
    shelfSteps_ = 0;
    sidesBind_ = false;
  }

  // Keeps it within the customer's shared storage at a step where the supply is as given.
  void fitShelves(int step, const double* supply);
  // Keeps it within what the slot's vehicle may carry and has room for.
  void fitVehicle(const Slot& slot);
  // Keeps it within what the slot's vehicle may carry.
  void fitZones(const Slot& slot);

  // Keeps out the lines whose quantities are pinned in the period.
  void fitPins(int period) {
    for (int k = 0; customer_->hasPins && k < customer_->lineCount(); ++k) {
      if (customer_->isPinned(period, k)) limit[k] = 0;
    }
  }

  // Raises a line towards `wanted`. Returns whether it has got there.
  bool raise(int k, double wanted) {
    if (wanted <= quantity[k] + kTolerance) return true;
    const Line& line = customer_->lines[k];
    double most = limit[k] - quantity[k];
    if (line.size * most > spaceLimit - space) most = (spaceLimit - space) / line.size;
    if (shelfSteps_ > 0 || sidesBind_) most = std::min(most, roomOnShelvesAndSides(k));
    const double lacking = line.roundUp(wanted - quantity[k]);
    const bool fits = lacking <= most + kTiny;
    const double more = fits ? lacking : line.roundDown(most);
    if (more > kTiny) add(k, more);
    return fits;
  }

  // Raises the lines level by level, so that what runs out first is loaded first.
  // `wanted(level, k)` never falls as the level rises.
  template <class Wanted>
  void raiseThrough(int firstLevel, int lastLevel, Wanted wanted) {
    for (int level = firstLevel; level <= lastLevel && space < spaceLimit - kTiny; ++level) {
      bool anyReached = false;
      for (int k = 0; k < customer_->lineCount(); ++k) anyReached |= raise(k, wanted(level, k));
      if (!anyReached) return;
    }
  }

  // Loads all that fits of each line that is cheaper to hold at the customer than at the depot.
  void addProfitableSurplus(int depot, int period);
  // Loads whatever fits until it takes `target` space: exactly, if whole units can be made to.
  void padTo(double target, bool mayExceed);

  // How far it overloads the slot's trip, beyond what that trip is overloaded already.
  double overload(const Slot& slot) const {
    const double excess = beyondTolerance(space - slot.room);
    return instance_.sideCount > 0 ? excess + sideOverload(slot) : excess;
  }

  // Sets a line regardless of limits.
  void force(int k, double amount) { add(k, amount - quantity[k]); }

  Doubles quantity, limit;  // by line
  double space = 0, units = 0, spaceLimit = kInfinity;

 private:
  void add(int k, double more) {
    quantity[k] += more;
    space += customer_->lines[k].size * more;
    units += more;
    if (shelfSteps_ > 0 || sidesBind_) takeShelvesAndSides(k, more);
  }

  double roomOnShelvesAndSides(int k) const;
  void takeShelvesAndSides(int k, double more);
  double sideRoom(const Slot& slot, int side) const;
  double sideOverload(const Slot& slot) const;
  bool tradeToClose(int k);

  const Instance& instance_;
  Solution& solution_;
  const Customer* customer_ = nullptr;
  int shelfSteps_ = 0;
  bool sidesBind_ = false;
  Doubles shelfRoom_;  // by step and shelf
  Doubles unshelved_;  // by step and line: the units that are used before they need a shelf
  Doubles sideRoom_;
};

// Makes a stop of these quantities in the slot, or adds them to the stop that is there.
void deliver(Solution& solution, int customer, int period, const Slot& slot,
             const double* quantity);

}  // namespace vmi
