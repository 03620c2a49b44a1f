#include "moves/moves.hpp"
#include "state/customer_stock.hpp"

namespace vmi {
namespace {

// How many periods away a unit may go.
constexpr int kReach = 5;
// How often in one round an overload may be handed on to another full trip.
constexpr int kMostPasses = 6;
constexpr int kEnoughShifts = 8;

// Units of one line going from one visit to another. Visit kNone is the depot's closing stock.
struct Shift {
  double cost;  // for each unit of bulk
  int from, to, line;
};

class Shifter {
 public:
  explicit Shifter(Workshop& shop) : instance_(shop.instance), solution_(shop.solution) {}

  // Takes units off an overloaded trip or, if it is not, puts units on it where that pays.
  void balance(int id) {
    thread_local std::vector<Shift> shifts;
    const Trip& trip = solution_.trip(id);
    relieves_ = solution_.overload(trip) > 0;
    shifts.clear();
    for (int i = 1; i <= trip.stops(); ++i) collect(trip.nodes[i].visit, shifts);
    const auto dearer = [](const Shift& a, const Shift& b) { return a.cost > b.cost; };
    std::ranges::make_heap(shifts, dearer);
    for (; !shifts.empty(); shifts.pop_back()) {
      if (relieves_ ? solution_.overload(trip) == 0 : solution_.room(trip) <= kTolerance) return;
      std::ranges::pop_heap(shifts, dearer);
      apply(shifts.back());
    }
  }

  // Hands an overload on to a trip that is full too, in the hope that that one can shed it.
  // Returns that trip, or kNone.
  int passOn(int id, Random& random) {
    thread_local std::vector<Shift> shifts;
    const Trip& trip = solution_.trip(id);
    relieves_ = overloads_ = true;
    shifts.clear();
    // It takes only one shift, so a few stops give choice enough.
    const int first = random.below(trip.stops());
    for (int i = 0; i < trip.stops() && count(shifts) < kEnoughShifts; ++i)
      collect(trip.nodes[1 + (first + i) % trip.stops()].visit, shifts);
    std::erase_if(shifts, [](const Shift& shift) { return shift.to == kNone; });
    int taker = kNone;
    if (!shifts.empty()) {
      const Shift &a = random.pick(shifts), &b = random.pick(shifts),
                  &shift = a.cost < b.cost ? a : b;
      apply(shift);
      taker = solution_.visit(shift.to).trip;
    }
    overloads_ = false;
    return taker;
  }

 private:
  void collect(int id, std::vector<Shift>& shifts) {
    const Visit& visit = solution_.visit(id);
    const Customer& customer = instance_.customers[visit.customer];
    if (customer.fixedLots || customer.fullLoads || solution_.isHeld(id)) return;
    const CustomerState& state = solution_.stock(visit.customer);
    const int periods = instance_.calendar.periods, lines = customer.lineCount(),
              own = visit.period;
    const int reach = customer.untilNextVisit ? 0 : kReach;
    const bool mayChangeTotal =
        !instance_.calendar.cyclic && (relieves_ || !customer.untilNextVisit);
    for (int k = 0; k < lines; ++k) {
      if ((relieves_ && visit.quantity[k] <= 0) || customer.isPinned(own, k)) continue;
      const double ownCost = unitCost(customer, id, k), bulk = customer.lines[k].bulk();
      const auto consider = [&](int other) {
        const double change = (unitCost(customer, other, k) - ownCost) / bulk;
        if (relieves_ && change < solution_.weights[kLoad])
          shifts.push_back({change, id, other, k});
        if (!relieves_ && change > kTiny) shifts.push_back({-change, other, id, k});
      };
      const auto considerPeriod = [&](int t) {
        for (int other = state.firstVisit[t]; other != kNone; other = solution_.visit(other).next) {
          if (other == id || solution_.isHeld(other) || customer.isPinned(t, k)) continue;
          if (relieves_ ? overloads_ || solution_.room(tripOf(other)) > kTolerance
                        : solution_.visit(other).quantity[k] > 0)
            consider(other);
        }
      };
      // A shift lowers or raises the stock of the periods in between; stop where that cannot be.
      const auto mayChange = [&](int t, bool lowers) {
        const double supply = state.supply[(t + 1) * lines + k];
        return (lowers ? supply - customer.needed(t)[k] : customer.top(t)[k] - supply) > kTolerance;
      };
      if (instance_.splits) considerPeriod(own);
      for (int t = own - 1; t >= std::max(0, own - reach) && mayChange(t, !relieves_); --t)
        considerPeriod(t);
      for (int t = own; t < periods && mayChange(t, relieves_); ++t) {
        if (t + 1 < periods && t < own + reach) considerPeriod(t + 1);
        if (t + 1 == periods && mayChangeTotal) consider(kNone);
      }
    }
  }

  void apply(const Shift& shift) {
    const int id = solution_.visit(shift.from == kNone ? shift.to : shift.from).customer;
    const Customer& customer = instance_.customers[id];
    const Line& line = customer.lines[shift.line];
    double most = roomOnTrips(customer, shift);
    if (line.roundDown(most) <= kTolerance) return;
    most = std::min({most, roomInStore(id, shift), roomInDepots(line, shift)});
    const double amount = line.roundDown(most);
    if (amount <= kTolerance || amount > 1e15) return;
    if (shift.from != kNone) solution_.addQuantity(shift.from, shift.line, -amount);
    if (shift.to != kNone) solution_.addQuantity(shift.to, shift.line, amount);
  }

  double roomOnTrips(const Customer& customer, const Shift& shift) const {
    const Line& line = customer.lines[shift.line];
    double most = kInfinity;
    if (shift.from != kNone) {
      const Visit& from = solution_.visit(shift.from);
      most = from.quantity[shift.line];
      if (customer.minDrop > 0 && line.size > 0)
        most = std::min(most, (from.space - customer.minDrop) / line.size);
      if (relieves_) most = std::min(most, line.roundUp(unitsOver(tripOf(shift.from), line)));
    }
    if (shift.to == kNone) return most;
    const Trip& to = tripOf(shift.to);
    if (!solution_.vehicleOf(to).carries[line.product]) return 0;
    return overloads_ ? most : std::min(most, -unitsOver(to, line));
  }

  // How many units of a line a trip has too many; negative for how many more fit.
  double unitsOver(const Trip& trip, const Line& line) const {
    double over = line.size > 0 ? -solution_.room(trip) / line.size : -kInfinity;
    for (int side = 0; side < instance_.sideCount; ++side) {
      const double use = instance_.sideUse(line, side);
      if (use > 0)
        over = std::max(over,
                        (trip.sideLoad[side] - solution_.vehicleOf(trip).sideLimits[side]) / use);
    }
    return over;
  }

  double roomInStore(int id, const Shift& shift) {
    thread_local Doubles shelves;
    const Customer& customer = instance_.customers[id];
    const CustomerState& state = solution_.stock(id);
    const int from = periodOf(shift.from), to = periodOf(shift.to), k = shift.line;
    const Line& line = customer.lines[k];
    double most = kInfinity;
    for (int t = std::min(from, to); t < std::max(from, to); ++t) {
      const double* supply = state.supply.data() + (t + 1) * customer.lineCount();
      const int through = t + 1 == instance_.calendar.periods ? state.covered - 1 : t;
      most = std::min(most, from < to ? supply[k] - customer.needed(through)[k]
                                      : customer.top(t)[k] - supply[k]);
      if (from < to || customer.shelfCount == 0 || line.size == 0) continue;
      shelves.resize(customer.shelfCount);
      findShelfRoom(instance_.calendar, customer, t, supply, shelves.data());
      most = std::min(
          most,
          std::min(shelves[0], shelves[customer.shelfCount > 1 ? 1 + line.zone : 0]) / line.size);
    }
    return most;
  }

  double roomInDepots(const Line& line, const Shift& shift) {
    const int periods = instance_.calendar.periods, products = count(instance_.products);
    const int giver = depotOf(shift.from), taker = depotOf(shift.to);
    double most = kInfinity;
    // The depot of `from` ships less from that period on, and that of `to` ships more.
    if (giver != kNone && instance_.depots[giver].tracked) {
      const Doubles& headroom = solution_.outlook(giver).headroom;
      for (int t = periodOf(shift.from); t < (giver == taker ? periodOf(shift.to) : periods); ++t) {
        most = std::min(most, headroom[t * products + line.product]);
      }
    }
    if (taker != kNone && instance_.depots[taker].tracked) {
      const Doubles& spare = solution_.outlook(taker).spare;
      for (int t = periodOf(shift.to); t < (giver == taker ? periodOf(shift.from) : periods); ++t) {
        most = std::min(most, spare[t * products + line.product]);
      }
    }
    return most;
  }

  double unitCost(const Customer& customer, int visit, int k) {
    if (visit == kNone) return 0;
    const int period = periodOf(visit);
    const int cell = period * count(instance_.products) + customer.lines[k].product;
    return solution_.outlook(depotOf(visit)).price[cell] + customer.holdingToEnd(period)[k];
  }

  const Trip& tripOf(int visit) const { return solution_.trip(solution_.visit(visit).trip); }
  int periodOf(int visit) const {
    return visit == kNone ? instance_.calendar.periods : solution_.visit(visit).period;
  }
  int depotOf(int visit) const {
    return visit == kNone ? kNone : solution_.vehicleOf(tripOf(visit)).depot;
  }

  const Instance& instance_;
  Solution& solution_;
  bool relieves_ = false, overloads_ = false;
};

}  // namespace

bool shiftQuantities(Workshop& shop) {
  if (shop.isHopeless()) return false;
  const Pool<Trip>& trips = shop.solution.trips();
  Shifter shifter(shop);
  // Shifts touch further trips, so the list may grow under the loops.
  for (int i = 0, passes = 0; i < count(trips.touched()); ++i) {
    const int id = trips.touched()[i];
    const auto isOverloaded = [&](int trip) {
      return trip != kNone && trips[trip].route != kNone && shop.solution.overload(trips[trip]) > 0;
    };
    // An overload that was there before has withstood this already.
    const Trip& before = trips.original(id);
    const bool isOld =
        before.route != kNone && shop.solution.overload(trips[id]) <= before.score.excess[kLoad];
    if (!isOverloaded(id) || (isOld && shop.random.chance(0.8))) continue;
    shifter.balance(id);
    for (int trip = id; isOverloaded(trip) && passes < kMostPasses; ++passes) {
      if (shop.isHopeless()) return false;
      const int taker = shifter.passOn(trip, shop.random);
      if (isOverloaded(taker)) shifter.balance(taker);
      if (isOverloaded(taker)) trip = taker;
    }
  }
  for (int i = 0; shop.instance.hasStockCosts && i < count(trips.touched()); ++i) {
    const int id = trips.touched()[i];
    const Trip &now = trips[id], &before = trips.original(id);
    if (now.route == kNone || before.route == kNone || shop.solution.room(now) <= kTolerance)
      continue;
    const bool wasFull = shop.solution.room(before) < 0.01 * shop.instance.typicalSpace;
    if (wasFull || shop.random.chance(0.01)) shifter.balance(id);
  }
  return true;
}

}  // namespace vmi
