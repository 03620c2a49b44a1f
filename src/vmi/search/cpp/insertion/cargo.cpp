#include "insertion/cargo.hpp"

#include "state/customer_stock.hpp"

namespace vmi {

void Cargo::fitShelves(int step, const double* supply) {
  const int shelves = customer_->shelfCount, lines = customer_->lineCount(), row = shelfSteps_++;
  if (count(shelfRoom_) < shelfSteps_ * shelves) shelfRoom_.resize(shelfSteps_ * shelves);
  if (count(unshelved_) < shelfSteps_ * lines) unshelved_.resize(shelfSteps_ * lines);
  findShelfRoom(instance_.calendar, *customer_, step, supply, &shelfRoom_[row * shelves]);
  const double* gone = customer_->usedBefore(step + instance_.calendar.storageLag);
  for (int k = 0; k < lines; ++k) unshelved_[row * lines + k] = gone[k] - supply[k];
}

void Cargo::fitZones(const Slot& slot) {
  const Vehicle& vehicle = instance_.vehicles[slot.vehicle];
  for (int k = 0; !vehicle.carriesAll && k < customer_->lineCount(); ++k) {
    if (!vehicle.carries[customer_->lines[k].product]) limit[k] = 0;
  }
}

void Cargo::fitVehicle(const Slot& slot) {
  fitZones(slot);
  spaceLimit = slot.room;
  sidesBind_ = instance_.sideCount > 0;
  sideRoom_.resize(instance_.sideCount);
  for (int side = 0; side < instance_.sideCount; ++side) sideRoom_[side] = sideRoom(slot, side);
}

double Cargo::roomOnShelvesAndSides(int k) const {
  const Line& line = customer_->lines[k];
  const int shelves = customer_->shelfCount;
  double most = kInfinity;
  for (int row = 0; row < shelfSteps_ && line.size > 0; ++row) {
    const double* room = &shelfRoom_[row * shelves];
    const double left = shelves > 1 ? std::min(room[0], room[1 + line.zone]) : room[0];
    const double unshelved = unshelved_[row * customer_->lineCount() + k] - quantity[k];
    most = std::min(most, positive(unshelved) + positive(left) / line.size);
  }
  for (int side = 0; sidesBind_ && side < instance_.sideCount; ++side) {
    if (const double use = instance_.sideUse(line, side); use > 0)
      most = std::min(most, sideRoom_[side] / use);
  }
  return most;
}

void Cargo::takeShelvesAndSides(int k, double more) {
  const Line& line = customer_->lines[k];
  const int shelves = customer_->shelfCount;
  for (int row = 0; row < shelfSteps_; ++row) {
    const double shelved = quantity[k] - positive(unshelved_[row * customer_->lineCount() + k]);
    const double taken = line.size * (positive(shelved) - positive(shelved - more));
    shelfRoom_[row * shelves] -= taken;
    if (shelves > 1 && line.zone != kNone) shelfRoom_[row * shelves + 1 + line.zone] -= taken;
  }
  for (int side = 0; sidesBind_ && side < instance_.sideCount; ++side) {
    sideRoom_[side] -= instance_.sideUse(line, side) * more;
  }
}

double Cargo::sideRoom(const Slot& slot, int side) const {
  const double used = slot.trip == kNone ? 0 : solution_.trip(slot.trip).sideLoad[side];
  return positive(instance_.vehicles[slot.vehicle].sideLimits[side] - used);
}

double Cargo::sideOverload(const Slot& slot) const {
  double excess = 0;
  for (int side = 0; side < instance_.sideCount; ++side) {
    double load = 0;
    for (int k = 0; k < customer_->lineCount(); ++k)
      load += instance_.sideUse(customer_->lines[k], side) * quantity[k];
    excess += beyondTolerance(load - sideRoom(slot, side));
  }
  return excess;
}

void Cargo::addProfitableSurplus(int depot, int period) {
  const DepotOutlook& outlook = solution_.outlook(depot);
  for (int k = 0; k < customer_->lineCount(); ++k) {
    const int cell = period * count(instance_.products) + customer_->lines[k].product;
    if (outlook.price[cell] + customer_->holdingToEnd(period)[k] >= -kTiny) continue;
    // With no limit at all, as much as the depot would ever hold.
    const double supply = instance_.depots[depot].tracked ? outlook.available[cell] : 1e12;
    raise(k, customer_->lines[k].roundDown(std::min({limit[k], supply, 1e12})));
  }
}

void Cargo::padTo(double target, bool mayExceed) {
  const int lines = customer_->lineCount();
  const double ownLimit = std::exchange(spaceLimit, target);
  for (int k = 0; k < lines; ++k) {
    if (customer_->lines[k].size > 0) raise(k, quantity[k] + target / customer_->lines[k].size);
  }
  for (int k = 0; k < lines && space < target - kTolerance; ++k) {
    if (mayExceed) {
      spaceLimit = kInfinity;
      if (customer_->lines[k].size > 0) raise(k, quantity[k] + 1);
    } else if (tradeToClose(k)) {
      break;
    }
  }
  spaceLimit = ownLimit;
}

// Gives up a few units of line `k` where units of another line then close the gap exactly.
bool Cargo::tradeToClose(int k) {
  for (double given = 1; given <= std::min(quantity[k], 8.0); ++given) {
    add(k, -given);
    for (int other = 0; other < customer_->lineCount(); ++other) {
      if (other == k || customer_->lines[other].size <= 0) continue;
      const double before = quantity[other];
      raise(other, before + (spaceLimit - space) / customer_->lines[other].size);
      if (space >= spaceLimit - kTolerance) return true;
      force(other, before);
    }
    add(k, given);
  }
  return false;
}

void deliver(Solution& solution, int customer, int period, const Slot& slot,
             const double* quantity) {
  const int visit = slot.visit == kNone ? solution.addVisit(customer, period) : slot.visit;
  for (int k = 0; k < count(solution.visit(visit).quantity); ++k) {
    if (quantity[k] > 0) solution.addQuantity(visit, k, quantity[k]);
  }
  if (slot.visit == kNone) solution.attach(visit, slot);
}

}  // namespace vmi
