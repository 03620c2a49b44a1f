#pragma once

#include <span>

#include "insertion/cargo.hpp"
#include "insertion/labels.hpp"
#include "insertion/pinned_visits.hpp"
#include "insertion/span.hpp"

namespace vmi {

// The slots that a customer may choose from, by period, as `SlotFinder::keepBest` leaves them.
using Menu = std::vector<std::vector<Slot>>;

// A customer's visits over a span, at most one a period.
struct Schedule {
  double cost = kInfinity;
  std::vector<std::pair<int, Slot>> visits;  // by period
  Doubles quantities;                        // by visit and line
};

// Finds a cheap schedule in one pass over the steps. Each visit tries few quantities: just enough
// to last through each later step, as much as the store takes, and as much as the vehicle takes.
class Labelling {
 public:
  Labelling(const Instance& instance, Solution& solution)
      : instance_(instance), solution_(solution), cargo_(instance, solution) {}

  struct Task {
    const Customer& customer;
    const Span& span;
    const Pattern* pattern;
    const Menu& menu;
    double overloadPrice;
    bool strict;   // keep the customer's own rules, or find nothing
    bool divided;  // each visit will be divided over vehicles, so no one vehicle limits it
  };

  // Replaces `best` if it finds a cheaper schedule.
  void improve(const Task& task, Schedule& best);

 private:
  using Slots = std::span<const Slot>;  // of one kin, cheapest first

  // What a line needs of this step's visit, to last through a later step.
  double lacking(int through, int k) const {
    const double lacks = task_->span.goal(task_->customer, through, k) - before_[k];
    return task_->customer.hasPins ? lacks - pinned_.between(step_, through, k) : lacks;
  }

  void beginStep(int step);
  void extend(int label);
  void visit(int label, Slots slots);
  void prepareCargo(int label, const Slot& slot, bool withinVehicle);
  void offerCovers(int label, Slots slots);
  void offerVehicleLoad(int label, const Slot& slot);
  void offerLots(int label, Slots slots);
  std::pair<const Slot*, double> bestSlot(Slots slots);
  void offerCargo(int label, Slots slots, int nextVisit, double fault = 0);
  void close(Label label, double fault);
  void trace(int label, Schedule& best);

  const Instance& instance_;
  Solution& solution_;
  Cargo cargo_;
  Labels labels_;
  PinnedVisits pinned_;
  Ints previous_;

  // The pass and the step in hand.
  const Task* task_ = nullptr;
  int step_ = 0, period_ = 0;
  int covered_ = 0;    // the stock must last up to this step
  int nextVisit_ = 0;  // the pattern's; `covered_` after its last, and without one
  // Whether a cargo was too much for its depot, or for a weight or compartment limit.
  bool isScarce_ = false, sidesOverloaded_ = false;
  Doubles worth_;   // by line: what a unit carried into the next step saves
  Doubles before_;  // by line: the supply of the label being extended
  Doubles scratch_;
};

}  // namespace vmi
