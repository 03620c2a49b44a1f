// Choosing the stops that a move takes out.

#include "moves/moves.hpp"

namespace vmi {
namespace {

constexpr int kLongestString = 10;

void chooseString(Workshop& shop, int visit, int length) {
  for (const Node& node : stringAround(shop, visit, length)) {
    if (!contains(shop.visits, node.visit)) shop.visits.push_back(node.visit);
  }
}

}  // namespace

std::span<const Node> stringAround(Workshop& shop, int visit, int length) {
  const Trip& trip = shop.solution.trip(shop.solution.visit(visit).trip);
  length = std::min(length, trip.stops());
  const int first =
      std::clamp(trip.positionOf(visit) - shop.random.below(length), 1, trip.stops() - length + 1);
  return std::span(trip.nodes).subspan(first, length);
}

// Strings of adjacent trips are after Christiaens and Vanden Berghe, "Slack induction by string
// removals for vehicle routing problems".
void chooseVisits(Workshop& shop, int first, int most) {
  const Solution& solution = shop.solution;
  const int period = solution.visit(first).period;
  const int longest = shop.random.chance(0.5) ? 1 : kLongestString;
  shop.visits.clear();
  chooseString(shop, first, shop.random.between(1, std::min(longest, most)));
  for (int neighbour : shop.instance.customers[solution.visit(first).customer].neighbours) {
    int taken = 0;
    for (int id = solution.firstVisit(neighbour, period); id != kNone && taken < 2;
         id = solution.visit(id).next) {
      if (count(shop.visits) >= most) return;
      if (contains(shop.visits, id) || solution.isHeld(id)) continue;
      // Of a customer's many visits, those on part loads have the most to gain.
      const bool hasOthers = solution.visit(id).next != kNone;
      if (hasOthers && solution.room(solution.trip(solution.visit(id).trip)) <= kTolerance &&
          shop.random.chance(0.6))
        continue;
      chooseString(shop, id, shop.random.between(1, std::min(longest, most - count(shop.visits))));
      ++taken;
    }
  }
}

}  // namespace vmi
