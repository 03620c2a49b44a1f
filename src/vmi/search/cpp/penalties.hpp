#pragma once

#include "problem/instance.hpp"
#include "state/score.hpp"

namespace vmi {

// Steers the price of each kind of fault, so that about a tenth of the plans seen are feasible.
class Penalties {
 public:
  explicit Penalties(const Instance& instance) {
    const double perSpace = instance.typicalLeg / instance.typicalSpace;
    usual_[kLoad] = 2 * perSpace;
    // With splits any overload saves part of a trip. Priced below that, it spreads to every trip.
    for (const Vehicle& vehicle : instance.vehicles) {
      if (!instance.splits || vehicle.capacity <= 0) continue;
      usual_[kLoad] = std::max(usual_[kLoad], 4 * instance.typicalTrip / vehicle.capacity);
    }
    usual_[kTime] = instance.typicalLeg / instance.typicalMinutes;
    usual_[kStock] = 20 * instance.typicalTrip / instance.typicalSpace + 10 * instance.dearestSpace;
    usual_[kSupply] = 4 * perSpace + 2 * instance.dearestSpace;
  }

  const ByFault& usual() const { return usual_; }

  void observe(const Totals& totals) {
    ++seen_;
    feasible_ += totals.feasible();
    for (int kind = 0; kind < kFaultKinds; ++kind) faulty_[kind] += totals.faulty[kind] > 0;
  }

  bool hasSeenEnough() const { return seen_ >= kWindow; }

  // Whether depots have been at fault for so long that higher prices are not going to help.
  // It says so once.
  bool isStuckOnSupply() {
    return supplyStreak_ >= kLongestStreak && std::exchange(supplyStreak_, 0);
  }

  void correct(ByFault& weights) {
    const bool tooFew = 10 * feasible_ < seen_;
    // A long drought, or a long glut, means that the prices are far off.
    const bool isExtreme = feasible_ == 0 || feasible_ == seen_;
    supplyStreak_ = faulty_[kSupply] == seen_ ? supplyStreak_ + 1 : 0;
    streak_ = isExtreme ? streak_ + 1 : 0;
    const double step = 1.03 + 0.01 * std::min(streak_, 20);
    const int worst = *std::max_element(faulty_.begin(), faulty_.end());
    for (int kind = 0; kind < kFaultKinds; ++kind) {
      if (tooFew && 2 * faulty_[kind] >= worst) weights[kind] *= step;
      if (!tooFew || faulty_[kind] == 0) weights[kind] /= tooFew ? 1.03 : step;
      weights[kind] =
          std::clamp(weights[kind], kLowest[kind] * usual_[kind], kHighest * usual_[kind]);
    }
    seen_ = feasible_ = 0;
    faulty_ = {};
  }

 private:
  static constexpr int kWindow = 200, kLongestStreak = 30;
  static constexpr double kHighest = 1e5;
  // Crossing a customer's own rules leads nowhere, so that never gets cheap.
  static constexpr ByFault kLowest = {0.03, 0.03, 1, 0.25};

  ByFault usual_{};
  std::array<int, kFaultKinds> faulty_{};
  int seen_ = 0, feasible_ = 0, streak_ = 0, supplyStreak_ = 0;
};

}  // namespace vmi
