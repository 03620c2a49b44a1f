#pragma once

#include <array>

#include "numbers.hpp"

namespace vmi {

// The kinds of rule that the search may break for a while, each at its own price.
enum Fault { kLoad, kTime, kStock, kSupply, kFaultKinds };

using ByFault = std::array<double, kFaultKinds>;

// The cost of one part of a plan, and how far it is from its rules.
struct Score {
  double cost = 0;
  ByFault excess{};
};

// The sum of all scores. Faults are counted too, so that rounding cannot hide or invent one.
struct Totals : Score {
  std::array<int, kFaultKinds> faulty{};

  void replace(Score& part, const Score& fresh) {
    cost += fresh.cost - part.cost;
    for (int kind = 0; kind < kFaultKinds; ++kind) {
      if (part.excess[kind] == fresh.excess[kind]) continue;
      faulty[kind] += (fresh.excess[kind] > 0) - (part.excess[kind] > 0);
      excess[kind] = faulty[kind] ? excess[kind] + fresh.excess[kind] - part.excess[kind] : 0;
    }
    part = fresh;
  }

  void add(const Score& part) {
    Score nothing;
    replace(nothing, part);
  }

  bool feasible() const { return faulty == std::array<int, kFaultKinds>{}; }

  double penalised(const ByFault& weights) const {
    double value = cost;
    for (int kind = 0; kind < kFaultKinds; ++kind) value += weights[kind] * excess[kind];
    return value;
  }
};

}  // namespace vmi
