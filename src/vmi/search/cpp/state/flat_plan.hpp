#pragma once

#include <tuple>

#include "state/solution.hpp"

namespace vmi {

// A plan as rows of numbers: how the best one is kept, and how plans go to and from Python.
struct FlatPlan {
  // Period, vehicle type and start.
  std::vector<std::tuple<int, int, double>> routes;
  // Route, trip of that route, customer and period, in driving order; then the only depot and
  // the only vehicle type that may serve it. Route kNone is a stop still to be routed.
  std::vector<std::tuple<int, int, int, int, int, int>> stops;
  // Stop, product and quantity, in the order of the stops.
  std::vector<std::tuple<int, int, double>> drops;
  // Depot, period, product and quantity.
  std::vector<std::tuple<int, int, int, double>> lots;
  // So many of the first routes are to stay as they are. They are left out of what comes back.
  int held = 0;
};

void flatten(const Instance& instance, Solution& solution, FlatPlan& plan);

// Adds a plan to an empty solution. Returns the visits that are on no trip: those that came
// without one, and those whose trip would break a rule that the search never breaks.
Ints unflatten(const Instance& instance, const FlatPlan& plan, Solution& solution);

}  // namespace vmi
