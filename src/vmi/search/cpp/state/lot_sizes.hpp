#pragma once

#include "problem/instance.hpp"
#include "state/parts.hpp"

namespace vmi {

// Writes what is made, by period and product: each unit in the latest run that has room.
void sizeLots(const Instance& instance, const Depot& depot, const DepotState& state, Doubles& made);

double setupCosts(const Instance& instance, const Depot& depot, const DepotState& state,
                  const Doubles& made);

}  // namespace vmi
