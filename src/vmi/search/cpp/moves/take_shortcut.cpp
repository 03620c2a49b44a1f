#include "moves/moves.hpp"

namespace vmi {

bool takeShortcut(Workshop& shop) {
  const Instance& instance = shop.instance;
  Solution& solution = shop.solution;
  const int id = shop.randomVisit();
  if (id == kNone) return false;
  const int period = solution.visit(id).period, tripId = solution.visit(id).trip;
  const Trip& trip = solution.trip(tripId);
  const Vehicle& vehicle = solution.vehicleOf(trip);
  const int position = trip.positionOf(id) + shop.random.below(2);
  const Node &from = trip.nodes[position - 1], &to = trip.nodes[position];
  // Being late is a reason for a quicker way, even if it costs more.
  const bool isLate = solution.route(trip.route).score.excess[kTime] > 0;
  double least = isLate ? kInfinity : 0;
  int best = kNone;
  for (int neighbour : instance.customers[solution.visit(id).customer].neighbours) {
    const Customer& via = instance.customers[neighbour];
    const double detour = instance.legCost(vehicle, from.site, via.site) +
                          instance.legCost(vehicle, via.site, to.site) - from.leg + via.stopCost;
    if (detour >= least || !via.open[period] || !via.allows[trip.vehicle]) continue;
    if (via.fullLoads || via.minDrop > 0 || via.fixedLots || (isLate && shop.random.chance(0.5)))
      continue;
    const bool isVisited = solution.firstVisit(neighbour, period) != kNone;
    if (isVisited ? !instance.splits : !via.patterns.empty()) continue;
    if (std::ranges::count(trip.nodes, via.site, &Node::site) == 0)
      least = detour, best = neighbour;
  }
  if (best == kNone || trip.exclusive) return false;
  solution.attach(solution.addVisit(best, period),
                  {.vehicle = trip.vehicle, .trip = tripId, .position = position});
  return true;
}

}  // namespace vmi
