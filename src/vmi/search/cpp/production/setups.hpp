#pragma once

#include <atomic>

#include "problem/instance.hpp"
#include "random.hpp"

namespace vmi {

// Setups are flags by period and product.

// Every product in every run; with a small bucket, each in its turn.
Flags everyRun(const Instance& instance, const Depot& depot);

// Moves, adds or drops production runs. Returns the period around which it did.
int varySetups(const Instance& instance, const Depot& depot, Random& random, Flags& setUp);

// Good setups for a plant, found without routes. Each call weighs the routes' side differently.
Flags sketchSetups(const Instance& instance, int depot, Random& random, int trials,
                   const std::atomic<bool>& stopped);

}  // namespace vmi
