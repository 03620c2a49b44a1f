#pragma once

#include <atomic>

#include "insertion/cargo.hpp"
#include "insertion/slots.hpp"

namespace vmi {

// Puts a visit whose quantities are settled on a trip, or divides it over several.
class Placer {
 public:
  Placer(const Instance& instance, Solution& solution, Random& random,
         const std::atomic<bool>& stopped)
      : stopped_(stopped),
        instance_(instance),
        solution_(solution),
        finder_(instance, solution, random),
        cargo_(instance, solution) {}

  // Returns false if no vehicle can take it; what is left of it is then on no trip.
  bool place(int visit, double overloadPrice);

 private:
  struct Choice {
    const Slot* slot = nullptr;
    double cost = kInfinity;
  };

  Choice bestWhole(int visit, double overloadPrice);
  Choice bestPart(int visit);
  bool admits(const Visit& visit, const Slot& slot) const;
  void loadPart(const Visit& visit, const Slot& slot);
  double supplyCost(const Visit& visit, const Slot& slot);

  const std::atomic<bool>& stopped_;  // absurd quantities can need stops without end
  const Instance& instance_;
  Solution& solution_;
  SlotFinder finder_;
  Cargo cargo_;
  std::vector<Slot> slots_;
};

}  // namespace vmi
