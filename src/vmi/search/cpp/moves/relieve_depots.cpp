#include "moves/moves.hpp"

namespace vmi {
namespace {

constexpr int kMostSurplusStops = 10, kTakersTried = 4;

}  // namespace

void relieveDepots(Workshop& shop) {
  const Instance& instance = shop.instance;
  Span& span = shop.spans.front();
  for (int depot = 0; depot < count(instance.depots); ++depot) {
    for (int stop = 0; stop < kMostSurplusStops && shop.solution.outlook(depot).overflows; ++stop) {
      std::pair<double, int> best{0, kNone};
      for (int i = 0; i < kTakersTried; ++i) {
        const int id =
            i % 2 ? shop.random.pick(shop.customers) : shop.random.below(count(instance.customers));
        if (instance.customers[id].hasPolicy()) continue;
        span.coverAll(instance.calendar, instance.customers[id], 0);
        best = std::min(best, {shop.topUp.priceSurplus(id, span), id});
      }
      if (best.second == kNone) break;
      span.coverAll(instance.calendar, instance.customers[best.second], 0);
      shop.topUp.takeSurplus(best.second, span);
    }
  }
}

}  // namespace vmi
