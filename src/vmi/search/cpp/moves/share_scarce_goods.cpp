#include "moves/moves.hpp"
#include "state/customer_stock.hpp"

namespace vmi {
namespace {

constexpr int kGiversTried = 12;

// What one unit more, or the last unit, of a visit's line is worth in shortage avoided.
double worthOfUnit(Workshop& shop, const Visit& visit, int k, bool oneMore) {
  const Calendar& calendar = shop.instance.calendar;
  const Customer& customer = shop.instance.customers[visit.customer];
  const CustomerState& state = shop.solution.stock(visit.customer);
  const Line& line = customer.lines[k];
  if (line.shortage == Shortage::forbidden) return oneMore ? 0 : kInfinity;
  if (line.shortage == Shortage::lost) return line.shortageCost;
  double worth = 0;
  for (int step = visit.period; step < state.covered; ++step) {
    const double supply =
        state.supply[std::min(step + 1, calendar.periods) * customer.lineCount() + k];
    const double stock = supply - customer.usedBefore(step + 1)[k];
    if (stock < (oneMore ? -kTolerance : 1 - kTolerance)) {
      worth += line.shortageCost * (step < calendar.periods ? 1 : calendar.lookaheadWeight);
    }
  }
  return worth;
}

}  // namespace

bool shareScarceGoods(Workshop& shop) {
  const Instance& instance = shop.instance;
  Solution& solution = shop.solution;
  const int takerId = shop.randomVisit();
  if (takerId == kNone) return false;
  const Visit& taker = solution.visit(takerId);
  const Customer& customer = instance.customers[taker.customer];
  const Vehicle& vehicle = solution.vehicleOf(solution.trip(taker.trip));
  if (customer.fixedLots || customer.fullLoads || customer.lines.empty()) return false;
  const int k = shop.random.below(customer.lineCount()), product = customer.lines[k].product;
  double least = worthOfUnit(shop, taker, k, true);
  if (least <= 0 || !vehicle.carries[product]) return false;

  const double amount = std::max(1.0, wholeBelow(shop.random.unit() * 3));
  if (solution.outlook(vehicle.depot).available[taker.period * count(instance.products) + product] <
      amount) {
    int best = kNone, bestLine = 0;
    for (int i = 0; i < kGiversTried; ++i) {
      const int id = shop.randomVisit();
      if (id == kNone ||
          solution.vehicleOf(solution.trip(solution.visit(id).trip)).depot != vehicle.depot)
        continue;
      const Visit& giver = solution.visit(id);
      const int line = instance.customers[giver.customer].lineOf(product);
      if (line == kNone || giver.quantity[line] < amount) continue;
      if (const double worth = worthOfUnit(shop, giver, line, false); worth < least)
        least = worth, best = id, bestLine = line;
    }
    if (best == kNone) return false;
    solution.addQuantity(best, bestLine, -amount);
  }
  solution.addQuantity(takerId, k, amount);
  return true;
}

}  // namespace vmi
