#include "moves/moves.hpp"

namespace vmi {
namespace {

constexpr int kMostResupplied = 8;

// Adds a visit of the same customers in a nearby period, so that goods can trade places in time.
void chooseEchoes(Workshop& shop) {
  const int periods = shop.instance.calendar.periods;
  for (int i = count(shop.visits) - 1; i >= 0; --i) {
    const Visit& visit = shop.solution.visit(shop.visits[i]);
    const int direction = shop.random.chance(0.5) ? 1 : periods - 1;
    for (int t = (visit.period + direction) % periods; t != visit.period;
         t = (t + direction) % periods) {
      int echo = shop.solution.firstVisit(visit.customer, t);
      if (echo == kNone) continue;
      while (shop.solution.visit(echo).next != kNone && shop.random.chance(0.5))
        echo = shop.solution.visit(echo).next;
      if (!contains(shop.visits, echo)) shop.visits.push_back(echo);
      break;
    }
  }
}

}  // namespace

bool resupply(Workshop& shop) {
  const Calendar& calendar = shop.instance.calendar;
  Solution& solution = shop.solution;
  const int first = shop.randomVisit();
  if (first == kNone) return false;
  Bias bias = shop.randomBias();
  if (shop.random.chance(0.2)) bias.shunnedPeriod = solution.visit(first).period;
  chooseVisits(shop, first, shop.random.between(1, kMostResupplied));
  if (shop.random.chance(0.5)) chooseEchoes(shop);
  std::erase_if(shop.visits, [&](int id) {
    return shop.instance.customers[solution.visit(id).customer].isRigid();
  });
  shop.customers.clear();
  for (int id : shop.visits) {
    if (!contains(shop.customers, solution.visit(id).customer))
      shop.customers.push_back(solution.visit(id).customer);
  }
  if (shop.customers.empty()) return false;
  shop.random.shuffle(shop.customers);
  if (shop.spans.size() < shop.customers.size()) shop.spans.resize(shop.customers.size());
  for (int i = 0; i < count(shop.customers); ++i) {
    const int id = shop.customers[i],
              entry = calendar.cyclic ? shop.random.below(calendar.periods) : 0;
    shop.spans[i].coverPart(calendar, shop.instance.customers[id], solution.stock(id), entry,
                            entry + calendar.periods);
  }
  for (int id : shop.visits) solution.withdraw(id);
  for (int i = 0; i < count(shop.customers); ++i)
    shop.topUp.endShortages(shop.customers[i], shop.spans[i], bias);
  relieveDepots(shop);
  return true;
}

}  // namespace vmi
