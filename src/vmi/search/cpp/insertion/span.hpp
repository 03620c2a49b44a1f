#pragma once

#include "state/solution.hpp"

namespace vmi {

// The steps of one customer's stock that are planned anew. A closed span must end with a
// given supply, so that what lies outside it, or the next lap of a cycle, stays as it is.
struct Span {
  int first = 0, end = 0;
  bool closed = false;
  Doubles start, final;  // the supply by line, before the first step and after the last

  // The supply that a line should have by a step.
  double goal(const Customer& customer, int step, int k) const {
    if (!closed) return customer.needed(step)[k];
    return step >= end - 1 ? final[k] : std::min(final[k], customer.needed(step)[k]);
  }

  // The whole horizon. A cycle is entered at step `entry`, with every line at its minimum.
  void coverAll(const Calendar& calendar, const Customer& customer, int entry) {
    closed = calendar.cyclic;
    first = closed ? entry : 0;
    end = first + calendar.periods;
    start.clear(), final.clear();
    for (int k = 0; k < customer.lineCount(); ++k) {
      const Line& line = customer.lines[k];
      start.push_back(closed ? line.min + customer.usedBefore(first)[k] : line.initial);
      final.push_back(line.min + customer.usedBefore(end)[k]);
    }
  }

  // Steps `from` up to `to`, between the supplies that the customer has there now.
  void coverPart(const Calendar& calendar, const Customer& customer, const CustomerState& state,
                 int from, int to) {
    const int lines = customer.lineCount(), periods = calendar.periods;
    first = from, end = to;
    closed = calendar.cyclic || end < periods;
    start.clear(), final.clear();
    for (int k = 0; k < lines; ++k) {
      const double lap = customer.usedBefore(periods)[k];
      start.push_back(state.supply[first * lines + k]);
      final.push_back(end > periods ? state.supply[(end - periods) * lines + k] + lap
                                    : state.supply[end * lines + k]);
      if (calendar.cyclic && end - first == periods) final[k] = start[k] + lap;
    }
  }
};

// How one round leans, so that rounds differ.
struct Bias {
  double overloadPrice = 0;
  int shunnedPeriod = kNone;   // visits cost extra here
  int invitingPeriod = kNone;  // a new trip seems free here, to one customer
};

}  // namespace vmi
