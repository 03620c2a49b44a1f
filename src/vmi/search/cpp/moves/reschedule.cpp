#include "moves/moves.hpp"

namespace vmi {
namespace {

constexpr int kMostCustomers = 11;
// A longer horizon is mostly replanned a window at a time.
constexpr int kLongestWindow = 7;

void chooseCustomersAlong(Workshop& shop, int visit, int length) {
  const Trip& trip = shop.solution.trip(shop.solution.visit(visit).trip);
  const bool wholeTrip = trip.stops() < 30 && shop.random.chance(0.07);
  for (const Node& node : stringAround(shop, visit, wholeTrip ? trip.stops() : length))
    shop.customers.push_back(shop.instance.customerAt(node.site));
}

void chooseNeighbours(Workshop& shop, int seed, int size) {
  const Ints& neighbours = shop.instance.customers[seed].neighbours;
  shop.customers.assign(neighbours.begin(), neighbours.begin() + size);
  if (!shop.random.chance(0.15)) return;
  for (int i = 0; i < 2; ++i) {
    const int stranger = shop.random.below(count(shop.instance.customers));
    if (!contains(shop.customers, stranger)) shop.customers.push_back(stranger);
  }
}

void removeVisits(Workshop& shop, int customer, int first, int end) {
  for (int step = first; step < end; ++step) {
    const int period = shop.instance.calendar.periodOf(step);
    for (int id = shop.solution.firstVisit(customer, period); id != kNone;)
      shop.solution.withdraw(std::exchange(id, shop.solution.visit(id).next));
  }
}

// Sets the span to the window, drawn out to the customer's next visit. Returns false for a
// customer that has to be planned whole.
bool narrow(Workshop& shop, int id, int first, int end, Span& span) {
  const Calendar& calendar = shop.instance.calendar;
  const Customer& customer = shop.instance.customers[id];
  const int furthest = calendar.cyclic ? first + calendar.periods : calendar.periods;
  if (end - first >= calendar.periods || customer.isRigid() || customer.fullLoads ||
      customer.needsSplits)
    return false;
  const CustomerState& state = shop.solution.stock(id);
  if (state.score.excess[kStock] > 0) return false;
  while (end < furthest && state.firstVisit[calendar.periodOf(end)] == kNone) ++end;
  span.coverPart(calendar, customer, state, first, end);
  return true;
}

}  // namespace

void rescheduleWhole(Workshop& shop, int customer, const Bias& bias) {
  removeVisits(shop, customer, 0, shop.instance.calendar.periods);
  shop.scheduler.scheduleAll(customer, bias);
}

bool rescheduleChosen(Workshop& shop, int period, Bias bias) {
  const Calendar& calendar = shop.instance.calendar;
  int first = 0, length = calendar.periods;
  if (calendar.periods > kLongestWindow && shop.random.chance(0.9)) {
    length = shop.random.between(2, kLongestWindow);
    first = period - shop.random.below(length);
    first = calendar.cyclic ? (first + calendar.periods) % calendar.periods
                            : std::clamp(first, 0, calendar.periods - length);
  }
  shop.random.shuffle(shop.customers);
  if (shop.spans.size() < shop.customers.size()) shop.spans.resize(shop.customers.size());
  Ints& isPart = shop.otherVisits;
  isPart.clear();
  for (int i = 0; i < count(shop.customers); ++i) {
    Span& span = shop.spans[i];
    isPart.push_back(narrow(shop, shop.customers[i], first, first + length, span));
    removeVisits(shop, shop.customers[i], isPart[i] ? span.first : 0,
                 isPart[i] ? span.end : calendar.periods);
  }
  for (int i = 0; i < count(shop.customers); ++i) {
    if (!isPart[i]) {
      shop.scheduler.scheduleAll(shop.customers[i], bias);
    } else if (!shop.scheduler.schedulePart(shop.customers[i], shop.spans[i], bias)) {
      return false;
    }
    bias.invitingPeriod = kNone;
  }
  relieveDepots(shop);
  return true;
}

bool reschedule(Workshop& shop) {
  Random& random = shop.random;
  const int customers = count(shop.instance.customers);
  const int seed = random.below(customers), period = random.below(shop.instance.calendar.periods);
  const int size = random.between(1, std::min(customers, random.between(1, kMostCustomers)));
  const int visit = shop.solution.firstVisit(seed, period);
  Bias bias = shop.randomBias();
  shop.customers.clear();
  if (visit != kNone && random.chance(0.43)) {
    chooseCustomersAlong(shop, visit, size);
    if (random.chance(0.33)) bias.shunnedPeriod = period;
  } else {
    chooseNeighbours(shop, seed, size);
    if (random.chance(0.1)) bias.invitingPeriod = period;
  }
  // A customer with many visits a period is left to `resupply`, unless it is in trouble.
  std::erase_if(shop.customers, [&](int id) {
    const Customer& customer = shop.instance.customers[id];
    const bool isHeavy =
        customer.spacePerPeriod * shop.instance.calendar.periods > 20 * customer.largestLoad;
    return isHeavy && customer.needsSplits && !customer.isRigid() &&
           shop.solution.stock(id).score.excess[kStock] == 0;
  });
  return !shop.customers.empty() && rescheduleChosen(shop, period, bias);
}

}  // namespace vmi
