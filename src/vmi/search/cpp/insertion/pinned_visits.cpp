#include "insertion/pinned_visits.hpp"

namespace vmi {

void PinnedVisits::gather(const Instance& instance, const Solution& solution,
                          const Customer& customer, const Span& span) {
  calendar_ = &instance.calendar, customer_ = &customer, span_ = &span;
  const int id = instance.customerAt(customer.site), lines = customer.lineCount();
  const int steps = span.end - span.first;
  brought_.assign((steps + 1) * lines, 0);
  next_.assign(steps + 1, std::numeric_limits<int>::max());
  for (int i = 0; i < steps; ++i) {
    const double* delivered = solution.delivered(id, calendar_->periodOf(span.first + i));
    for (int k = 0; k < lines; ++k)
      brought_[(i + 1) * lines + k] = brought_[i * lines + k] + delivered[k];
  }
  for (int i = steps - 1; i >= 0; --i) {
    const bool isVisited = solution.firstVisit(id, calendar_->periodOf(span.first + i)) != kNone;
    next_[i] = isVisited ? span.first + i : next_[i + 1];
  }
}

void PinnedVisits::leaveRoom(int step, const Doubles& supply, Cargo& cargo) {
  cargo.fitPins(calendar_->periodOf(step));
  later_.resize(supply.size());
  for (int at = nextVisit(step + 1); at < span_->end; at = nextVisit(at + 1)) {
    for (int k = 0; k < customer_->lineCount(); ++k) {
      later_[k] = supply[k] + between(step, at, k);
      const double most =
          std::min(customer_->top(at)[k], span_->closed ? span_->final[k] : kInfinity);
      cargo.limit[k] = std::min(cargo.limit[k], positive(most - later_[k]));
    }
    if (customer_->shelfCount) cargo.fitShelves(at, later_.data());
  }
}

}  // namespace vmi
