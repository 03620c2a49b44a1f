#pragma once

#include "problem/instance.hpp"
#include "state/parts.hpp"

namespace vmi {

// Follows a customer's stock under its deliveries, by the model's exact rules. Fills in
// `supply` and `covered`, and returns its holding, shortage and pattern costs and its faults.
Score followStock(const Instance& instance, const Customer& customer, CustomerState& state);

// Closes one step for one line: pays for what is held or short, and adds lost sales to `supply`.
// Returns how far the stock is below what it must be.
inline double closeStep(const Calendar& calendar, const Line& line, int step, double used,
                        double holding, double& supply, double& cost) {
  double closing = supply - used, least = line.min;
  if (closing > 0) cost += holding * closing;
  if (line.shortage != Shortage::forbidden) {
    least = -kInfinity;
    if (closing < 0) {
      cost -=
          closing * line.shortageCost * (step < calendar.periods ? 1 : calendar.lookaheadWeight);
      if (line.shortage == Shortage::lost) supply = used, closing = 0;
    }
  }
  if (step == calendar.periods - 1) least = std::max(least, line.finalMin);
  return beyondTolerance(least - closing);
}

// The most that `until_next_visit` lets a line receive, if its next visit is at step `next`.
inline double mostUntil(const Customer& customer, int k, int next, double supply) {
  const Line& line = customer.lines[k];
  return line.roundUp(line.min + customer.usedBefore(next)[k] - supply);
}

// Writes the space left on each of a customer's shelves in a step; negative where overfull.
void findShelfRoom(const Calendar& calendar, const Customer& customer, int step,
                   const double* supply, double* room);

}  // namespace vmi
