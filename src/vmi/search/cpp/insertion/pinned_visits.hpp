#pragma once

#include "insertion/cargo.hpp"
#include "insertion/span.hpp"

namespace vmi {

// The visits that stay in a span whose others are gone. A new schedule has to fit around them.
class PinnedVisits {
 public:
  void gather(const Instance& instance, const Solution& solution, const Customer& customer,
              const Span& span);

  // The first step from this one on that has a visit; the largest int if none has.
  int nextVisit(int step) const { return next_[step - span_->first]; }

  // What they bring of a line after one step, through another.
  double between(int after, int through, int k) const {
    return broughtBy(through, k) - broughtBy(after, k);
  }

  // Limits a cargo for a step, on top of `supply`, to what leaves room for the later visits.
  void leaveRoom(int step, const Doubles& supply, Cargo& cargo);

 private:
  double broughtBy(int step, int k) const {
    return brought_[(std::min(step + 1, span_->end) - span_->first) * customer_->lineCount() + k];
  }

  const Calendar* calendar_ = nullptr;
  const Customer* customer_ = nullptr;
  const Span* span_ = nullptr;
  Ints next_;
  Doubles brought_;  // by line: nothing, and then the sum through each step
  Doubles later_;
};

}  // namespace vmi
