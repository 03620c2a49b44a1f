#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "moves/workshop.hpp"
#include "penalties.hpp"
#include "route_pool.hpp"
#include "state/flat_plan.hpp"

namespace vmi {

// One run of simulated annealing. `stop`, `standing` and `best` may be called while another
// thread is in `begin` or `anneal`; nothing else may.
class Chain {
 public:
  // Without `followsStock` it only routes: the stops and quantities that it is given stay.
  Chain(std::shared_ptr<const Instance> instance, bool followsStock, std::uint64_t seed);

  // Makes the plan the current one, routing its loose stops and scheduling the customers that
  // it leaves in trouble, without faults if that is easy. Returns the number of stops that no
  // vehicle could take.
  int begin(const FlatPlan& plan) { return load(plan, 1e4, 0); }
  // The same for an earlier plan, which is mended gently, leaving overloads for the search. Moving
  // one of its stops then counts for so many typical legs, in `standing` too.
  void resume(const FlatPlan& plan, double legs) { load(plan, 1, legs); }

  // Begins from nothing but new setups, sketched in so many trials. No move changes them.
  void beginWithSketch(int trials);

  // Cools from `hot` to `cold`, in typical legs, over the rounds or the seconds, whichever end
  // first.
  void anneal(double rounds, double seconds, double hot, double cold);

  // Continues from the other chain's current plan.
  void follow(const Chain& other);

  // From now on, gathers the routes that it comes by.
  void gatherRoutes() { gathers_ = true; }
  std::vector<Course> routes() { return pool_.ranked(); }

  void stop() { shop_.stopped = true; }

  // How far the best plan is from feasible, and its cost. Lower is better.
  std::pair<double, double> standing() const;
  FlatPlan best() const;
  // The current plan's cost, with its faults at the prices of the moment.
  double value() const { return shop_.solution.totals().penalised(shop_.solution.weights); }

 private:
  int load(const FlatPlan& plan, double strictness, double steadiness);
  void scheduleTroubled();
  void sweepShortcuts();
  void playRound(double heat);
  bool changeRoutes();
  bool changeDeliveries(double heat);
  bool buysSetup(double heat);
  template <class Move>
  void attempt(double heat, Move move);
  void keepIfBest(bool now);
  void returnToHaven();

  std::shared_ptr<const Instance> instance_;
  Workshop shop_;
  Penalties penalties_;
  RoutePool pool_;
  // With production, the best feasible plan: from some shortages no move leads back.
  std::optional<Solution> haven_;

  std::int64_t rounds_ = 0, keptAt_ = 0;
  bool hasScarcity_ = false, gathers_ = false;
  int setupTrials_ = 0;
  double routeShare_ = 0.3;  // of the rounds, for moves that change no delivery

  mutable std::mutex bestMutex_;
  FlatPlan best_;
  std::pair<double, double> standing_{kInfinity, kInfinity};
};

}  // namespace vmi
