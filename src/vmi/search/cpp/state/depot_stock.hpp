#pragma once

#include "problem/instance.hpp"
#include "state/parts.hpp"

namespace vmi {

// What follows from a depot's shipments and setups. All tables are by period and product.
struct DepotOutlook {
  Doubles made, closing;
  // The rest guides the moves, and is an estimate where there is production.
  Doubles price;      // the cost of shipping one more unit
  Doubles spare;      // the units above the floor, or that a run so far could still make
  Doubles available;  // the least `spare` from this period on
  Doubles headroom;   // how many more units could stay; negative where it overflows
  bool overflows = false;
};

// Makes everything as late as the setups and the capacity allow. Fills in `made` and
// `closing`, and returns the exact holding and production costs and the faults.
Score followDepot(const Instance& instance, const Depot& depot, const DepotState& state,
                  DepotOutlook& outlook);

// Fills in the rest of an outlook that `followDepot` has begun.
void priceDepot(const Instance& instance, const Depot& depot, const DepotState& state,
                double overflowWeight, DepotOutlook& outlook);

}  // namespace vmi
