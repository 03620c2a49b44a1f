#include "moves/moves.hpp"

namespace vmi {
namespace {

constexpr int kMostVisits = 16;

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
