#pragma once

#include <atomic>

#include "insertion/cargo.hpp"
#include "insertion/slots.hpp"
#include "insertion/span.hpp"

namespace vmi {

// Ends a customer's shortages one at a time, earliest first, each by the stop that is cheapest
// for the space it delivers. It works around the visits that the customer has, and may add any
// number to a period, so it is what plans split deliveries and repeated full loads.
class TopUp {
 public:
  TopUp(const Instance& instance, Solution& solution, Random& random,
        const std::atomic<bool>& stopped)
      : stopped_(stopped),
        instance_(instance),
        solution_(solution),
        random_(random),
        finder_(instance, solution, random),
        cargo_(instance, solution) {}

  // The span must be the whole horizon.
  void endShortages(int customer, const Span& span, const Bias& bias);

  // Adds one stop of goods that the customer does not need, if a depot gains more by losing them.
  void takeSurplus(int customer, const Span& span);
  // What that would add for each unit of bulk; 0 if it does not pay.
  double priceSurplus(int customer, const Span& span);

 private:
  struct Choice {
    double rate = kInfinity;  // the cost for each unit of bulk
    int step = kNone;
    Slot slot{.vehicle = 0};
    bool overloads = false;
  };

  void begin(int customer, const Span& span);
  void findHeadroom(int k);
  double& supply(int step, int k) { return supply_[row(step) + k]; }
  int row(int step) const {
    return (std::min(step, span_->end - 1) - span_->first) * customer_->lineCount();
  }
  double lacking(int step, int k) { return span_->goal(*customer_, step, k) - supply(step, k); }
  void addSupply(int step, int k, double more);

  bool endShortage(int step, int k, const Bias& bias);
  bool findSlots(int step);
  void consider(int step, const Bias& bias, Choice& best);
  void prepareCargo(int step);
  void loadCargo(int step, const Slot& slot, bool overloads);
  double loadSurplus(int period, const Slot& slot);
  double costOfCargo(int step, const Slot& slot);
  void deliverCargo(int step, const Slot& slot);

  const std::atomic<bool>& stopped_;  // absurd quantities can need stops without end
  const Instance& instance_;
  Solution& solution_;
  Random& random_;
  SlotFinder finder_;
  Cargo cargo_;
  std::vector<Slot> slots_;
  Choice surplus_;

  // The customer in hand.
  int id_ = 0, covered_ = 0;
  const Customer* customer_ = nullptr;
  const Span* span_ = nullptr;
  Doubles supply_, headroom_;  // by step and line; headroom holds for all later steps too
  // The shortage in hand, and the last step that its stop provides for.
  int shortStep_ = 0, shortLine_ = 0, reach_ = 0;
};

}  // namespace vmi
