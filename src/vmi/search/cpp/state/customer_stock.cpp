#include "state/customer_stock.hpp"

namespace vmi {
namespace {

// Sets `covered` and pays the penalty. Returns how many periods are off the nearest pattern.
int matchPattern(const Customer& customer, CustomerState& state, double& cost) {
  int fewest = count(state.firstVisit);
  for (const Pattern& pattern : customer.patterns) {
    int wrong = 0;
    for (int t = 0; t < count(pattern.visits); ++t) {
      wrong += (pattern.visits[t] != 0) != (state.firstVisit[t] != kNone);
    }
    if (wrong == 0) {
      cost += pattern.penalty;
      state.covered = pattern.covered;
      return 0;
    }
    fewest = std::min(fewest, wrong);
  }
  return fewest;
}

// Sets the least opening stock of a cycle. Returns how far deliveries are from demand.
double openCycle(const Customer& customer, int periods, CustomerState& state) {
  const int lines = customer.lineCount();
  double imbalance = 0;
  for (int k = 0; k < lines; ++k) {
    double received = 0, opening = -kInfinity;
    for (int t = 0; t < periods; ++t) {
      received += state.delivered[t * lines + k];
      opening = std::max(opening, customer.needed(t)[k] - received);
    }
    state.supply[k] = opening;
    const double gap = std::abs(received - customer.usedBefore(periods)[k]);
    imbalance += customer.lines[k].bulk() * beyondTolerance(gap);
  }
  return imbalance;
}

double breachOfPolicy(const Customer& customer, const CustomerState& state) {
  const int lines = customer.lineCount();
  double breach = 0;
  for (int t = count(state.firstVisit) - 1, next = state.covered; t >= 0; --t) {
    if (state.firstVisit[t] == kNone) continue;
    for (int k = 0; k < lines; ++k) {
      const double received = state.delivered[t * lines + k];
      const double off = customer.fixedLots
                             ? std::abs(received - customer.lines[k].lot)
                             : received - mostUntil(customer, k, next, state.supply[t * lines + k]);
      breach += customer.lines[k].bulk() * beyondTolerance(off);
    }
    next = t;
  }
  return breach;
}

double overfill(const Calendar& calendar, const Customer& customer, int step,
                const double* supply) {
  thread_local Doubles room;
  room.resize(customer.shelfCount);
  findShelfRoom(calendar, customer, step, supply, room.data());
  double total = 0;
  for (double left : room) total += beyondTolerance(-left);
  return total;
}

}  // namespace

void findShelfRoom(const Calendar& calendar, const Customer& customer, int step,
                   const double* supply, double* room) {
  std::copy_n(customer.shelves(step), customer.shelfCount, room);
  const double* gone = customer.usedBefore(step + calendar.storageLag);
  for (int k = 0; k < customer.lineCount(); ++k) {
    const Line& line = customer.lines[k];
    const double space = line.size * positive(supply[k] - gone[k]);
    room[0] -= space;
    if (line.zone != kNone && customer.shelfCount > 1) room[1 + line.zone] -= space;
  }
}

Score followStock(const Instance& instance, const Customer& customer, CustomerState& state) {
  const Calendar& calendar = instance.calendar;
  const int periods = calendar.periods, lines = customer.lineCount();
  double cost = 0, excess = 0;
  state.covered = periods;
  if (!customer.patterns.empty())
    excess += instance.typicalSpace * matchPattern(customer, state, cost);
  if (calendar.cyclic) excess += openCycle(customer, periods, state);

  for (int t = 0; t < periods; ++t) {
    double* supply = state.supply.data() + (t + 1) * lines;
    const double *top = customer.top(t), *used = customer.usedBefore(t + 1);
    for (int k = 0; k < lines; ++k) supply[k] = supply[k - lines] + state.delivered[t * lines + k];
    if (customer.shelfCount) excess += overfill(calendar, customer, t, supply);
    for (int k = 0; k < lines; ++k) {
      const Line& line = customer.lines[k];
      double off = beyondTolerance(supply[k] - top[k]);
      off += closeStep(calendar, line, t, used[k], customer.holding(t)[k], supply[k], cost);
      if (off > 0) excess += line.bulk() * off;
    }
  }
  for (int k = 0; k < lines && state.covered > periods; ++k) {
    double supply = state.supply[periods * lines + k];
    for (int step = periods; step < state.covered; ++step) {
      const double used = customer.usedBefore(step + 1)[k];
      const Line& line = customer.lines[k];
      excess += line.bulk() * closeStep(calendar, line, step, used, 0, supply, cost);
    }
  }
  if (customer.hasPolicy()) excess += breachOfPolicy(customer, state);

  Score score{.cost = cost};
  // A fixed part, or a sliver of shortage would always be cheaper than the visit that ends it.
  if (excess > 0) score.excess[kStock] = excess + instance.typicalSpace / 2;
  return score;
}

}  // namespace vmi
