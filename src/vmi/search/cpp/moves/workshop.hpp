#pragma once

#include "insertion/scheduler.hpp"

namespace vmi {

// The solution under search, with the tools and the scratch space that moves share.
struct Workshop {
  Workshop(const Instance& problem, bool followsStock, std::uint64_t seed)
      : instance(problem),
        solution(problem, followsStock),
        random(seed),
        scheduler(problem, solution, random, stopped),
        placer(problem, solution, random, stopped),
        topUp(problem, solution, random, stopped) {}
  Workshop(const Workshop&) = delete;

  // A visit on an overloaded or late trip, or kNone.
  int faultyVisit() {
    const Totals& totals = solution.totals();
    if (totals.faulty[kLoad] + totals.faulty[kTime] == 0) return kNone;
    const int trips = solution.trips().size(), first = random.below(trips);
    for (int i = 0; i < trips; ++i) {
      const Trip& trip = solution.trip((first + i) % trips);
      if (trip.route == kNone || solution.route(trip.route).held) continue;
      if (trip.score.excess[kLoad] + solution.route(trip.route).score.excess[kTime] > 0) {
        return trip.nodes[random.between(1, trip.stops())].visit;
      }
    }
    return kNone;
  }

  // A visit for a move to start from, or kNone if there are none to speak of.
  int randomVisit() {
    // Among hundreds of trips, an even draw takes too long to come upon the last few faults.
    constexpr int kManyTrips = 200;
    if (solution.trips().size() > kManyTrips && random.chance(0.3)) {
      if (const int id = faultyVisit(); id != kNone) return id;
    }
    for (int attempt = 0; attempt < 20 && solution.visits().size() > 0; ++attempt) {
      const int id = random.below(solution.visits().size());
      if (solution.visit(id).customer != kNone && !solution.isHeld(id)) return id;
    }
    return kNone;
  }

  // Half of the rounds overload freely, and leave it to `shiftQuantities` to mend that.
  Bias randomBias() {
    const double weight = solution.weights[kLoad];
    const bool mends = solution.followsStock() && random.chance(0.5);
    return {.overloadPrice = mends ? weight * std::pow(0.01, random.unit()) : weight};
  }

  // How much worse than now a plan may be and still be accepted, this time.
  double drawAllowance(double heat) { return -heat * std::log(random.unit()); }

  // Whether the move in hand is well over its limit even with its overloads cleared for nothing.
  // Shifting quantities may save some holding cost too, but seldom that much.
  bool isHopeless() {
    ByFault weights = solution.weights;
    weights[kLoad] = 0;
    return solution.settle().penalised(weights) > limit + 0.5 * instance.typicalLeg;
  }

  // Starts a move, which may make the plan up to `allowance` worse.
  void begin(double allowance) {
    costBefore = solution.totals().cost;
    limit = solution.totals().penalised(solution.weights) + allowance;
  }

  // Ends a move by keeping or undoing it.
  bool decide() {
    const bool kept = solution.keepsPins() && solution.settle().penalised(solution.weights) < limit;
    kept ? solution.commit() : solution.rollback();
    return kept;
  }

  std::atomic<bool> stopped = false;
  const Instance& instance;
  Solution solution;
  Random random;
  Scheduler scheduler;
  Placer placer;
  TopUp topUp;

  // The move in hand began from this cost, and with its penalties must end below that limit.
  double costBefore = 0, limit = 0;
  Ints customers, visits, otherVisits;
  std::vector<Span> spans;
};

}  // namespace vmi
