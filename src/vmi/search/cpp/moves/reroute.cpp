#include "moves/moves.hpp"

namespace vmi {
namespace {

constexpr int kMostVisits = 16, kLongestString = 10;

void chooseString(Workshop& shop, int visit, int length) {
  const Trip& trip = shop.solution.trip(shop.solution.visit(visit).trip);
  length = std::min(length, trip.stops());
  const int first =
      std::clamp(trip.positionOf(visit) - shop.random.below(length), 1, trip.stops() - length + 1);
  for (int i = first; i < first + length; ++i) {
    if (!contains(shop.visits, trip.nodes[i].visit)) shop.visits.push_back(trip.nodes[i].visit);
  }
}

// Large and remote stops are the hardest to fit, so they often go first.
void order(Workshop& shop) {
  shop.random.shuffle(shop.visits);
  const int kind = shop.random.below(10);
  if (kind < 5) return;
  std::ranges::stable_sort(shop.visits, std::greater{}, [&](int id) {
    const Visit& visit = shop.solution.visit(id);
    return kind < 8 ? visit.space : shop.instance.customers[visit.customer].remoteness;
  });
}

}  // namespace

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

bool reroute(Workshop& shop) {
  const int first = shop.randomVisit();
  if (first == kNone) return false;
  chooseVisits(shop, first, 4 + shop.random.between(1, shop.random.between(1, kMostVisits)));
  for (int visit : shop.visits) shop.solution.detach(visit);
  order(shop);
  const double price = shop.randomBias().overloadPrice;
  return std::ranges::all_of(shop.visits,
                             [&](int visit) { return shop.placer.place(visit, price); });
}

}  // namespace vmi
