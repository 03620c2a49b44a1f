#pragma once

#include "insertion/labelling.hpp"
#include "insertion/placer.hpp"
#include "insertion/top_up.hpp"

namespace vmi {

// Gives a customer new visits, by whichever means suits its rules.
class Scheduler {
 public:
  Scheduler(const Instance& instance, Solution& solution, Random& random,
            const std::atomic<bool>& stopped)
      : instance_(instance),
        solution_(solution),
        random_(random),
        finder_(instance, solution, random),
        labelling_(instance, solution),
        placer_(instance, solution, random, stopped),
        topUp_(instance, solution, random, stopped),
        menu_(instance.calendar.periods) {}

  // For a customer with no visits but pinned ones. It always gets some, if need be breaking its
  // rules.
  void scheduleAll(int customer, const Bias& bias);

  // For a customer with none but those in the span. Returns false if none keep its rules.
  bool schedulePart(int customer, const Span& span, const Bias& bias);

 private:
  void fillMenu(int customer, int first, int end, const Bias& bias);
  void labelAll(const Customer& customer, const Bias& bias, bool strict, bool divided);
  void apply(int customer, const Bias& bias, bool divided);

  const Instance& instance_;
  Solution& solution_;
  Random& random_;
  SlotFinder finder_;
  Labelling labelling_;
  Placer placer_;
  TopUp topUp_;
  Menu menu_;
  Schedule best_;
  Span span_;
  Ints entries_;
  int bestEntry_ = 0;
};

}  // namespace vmi
