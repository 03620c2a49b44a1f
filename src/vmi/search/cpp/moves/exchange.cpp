#include "moves/moves.hpp"

namespace vmi {
namespace {

constexpr int kNearest = 16;
// A move this many heats worse is all but never accepted, so no allowance is drawn for it.
constexpr double kHopeless = 10;

// Appends the visits at positions `from` to `to`, in that direction.
void append(const Trip& trip, int from, int to, int direction, Ints& visits) {
  for (int i = from; i != to + direction; i += direction) visits.push_back(trip.nodes[i].visit);
}

void tryReversal(Workshop& shop, int id, int a, int b, double heat) {
  const Trip& trip = shop.solution.trip(id);
  const int side = shop.random.below(2);
  if (shop.random.below(8) == 0) b = side ? trip.stops() + 1 : 0;
  if (a > b) std::swap(a, b);
  a -= side, b -= side;
  if (a < 0 || b > trip.stops() || b <= a + 1) return;
  const Vehicle& vehicle = shop.solution.vehicleOf(trip);
  const auto& nodes = trip.nodes;
  const double change = shop.instance.legCost(vehicle, nodes[a].site, nodes[b].site) +
                        shop.instance.legCost(vehicle, nodes[a + 1].site, nodes[b + 1].site) -
                        nodes[a].leg - nodes[b].leg;
  if (change > kHopeless * heat) return;
  const double allowance = shop.drawAllowance(heat);
  if (change >= allowance) return;
  shop.begin(allowance);
  shop.visits.clear();
  append(trip, 1, a, 1, shop.visits);
  append(trip, b, a + 1, -1, shop.visits);
  append(trip, b + 1, trip.stops(), 1, shop.visits);
  shop.solution.resequence(id, shop.visits);
  shop.decide();
}

bool mayServe(Workshop& shop, const Ints& visits, const Trip& trip, const Trip& other) {
  const Solution& solution = shop.solution;
  for (int i = 0; i < count(visits); ++i) {
    if (trip.vehicle != other.vehicle && !solution.mayRide(visits[i], trip.vehicle)) return false;
    for (int j = 0; shop.instance.splits && j < i; ++j) {
      if (solution.visit(visits[j]).customer == solution.visit(visits[i]).customer) return false;
    }
  }
  return true;
}

// Cuts each trip after a position. Joins each head to the other's tail or, crossed, head to head.
void tryTailSwap(Workshop& shop, int oneId, int a, int twoId, int b, double heat) {
  Solution& solution = shop.solution;
  const Trip &one = solution.trip(oneId), &two = solution.trip(twoId);
  if (one.exclusive || two.exclusive) return;
  const bool crossed = shop.random.below(2);
  const int side = shop.random.below(2);
  a -= side, b -= crossed ? side : 1 - side;
  const auto leg = [&](int from, int to) {
    return shop.instance.legCost(solution.vehicleOf(one), one.nodes[from].site, two.nodes[to].site);
  };
  const double change = (crossed ? leg(a, b) + leg(a + 1, b + 1) : leg(a, b + 1) + leg(a + 1, b)) -
                        one.nodes[a].leg - two.nodes[b].leg;
  const double penalty =
      solution.weights[kLoad] * (one.score.excess[kLoad] + two.score.excess[kLoad]);
  if (change > kHopeless * heat + penalty) return;
  const double allowance = shop.drawAllowance(heat);
  if (change >= allowance + penalty) return;

  Ints &first = shop.visits, &second = shop.otherVisits;
  first.clear(), second.clear();
  append(one, 1, a, 1, first);
  crossed ? append(two, b, 1, -1, first) : append(two, b + 1, two.stops(), 1, first);
  double space = 0;
  for (int visit : first) space += solution.visit(visit).space;
  const double overload =
      positive(space - solution.vehicleOf(one).capacity) +
      positive(one.space + two.space - space - solution.vehicleOf(two).capacity);
  if (change + solution.weights[kLoad] * overload >= allowance + penalty) return;
  crossed ? append(one, one.stops(), a + 1, -1, second) : append(two, 1, b, 1, second);
  crossed ? append(two, b + 1, two.stops(), 1, second) : append(one, a + 1, one.stops(), 1, second);
  if (!mayServe(shop, first, one, two) || !mayServe(shop, second, two, one)) return;
  shop.begin(allowance);
  solution.resequence(oneId, first, twoId, second);
  shop.decide();
}

}  // namespace

void tryExchange(Workshop& shop, double heat) {
  const Solution& solution = shop.solution;
  if (solution.visits().size() == 0) return;
  const int id = shop.random.below(solution.visits().size());
  const Visit& visit = solution.visit(id);
  if (visit.customer == kNone) return;
  const Ints& neighbours = shop.instance.customers[visit.customer].neighbours;
  if (count(neighbours) < 2) return;
  const int neighbour =
      neighbours[shop.random.between(1, std::min(kNearest, count(neighbours) - 1))];
  const int other = solution.firstVisit(neighbour, visit.period);
  if (other == kNone || solution.isHeld(id) || solution.isHeld(other)) return;
  const int otherTrip = solution.visit(other).trip;
  const int a = solution.trip(visit.trip).positionOf(id),
            b = solution.trip(otherTrip).positionOf(other);
  if (otherTrip == visit.trip) return tryReversal(shop, otherTrip, a, b, heat);
  tryTailSwap(shop, visit.trip, a, otherTrip, b, heat);
}

}  // namespace vmi
