#pragma once

#include <memory>
#include <mutex>

#include "moves/workshop.hpp"
#include "penalties.hpp"
#include "state/flat_plan.hpp"

namespace vmi {

// One run of simulated annealing. `stop`, `standing` and `best` may be called while another
// thread is in `begin` or `anneal`; nothing else may.
class Chain {
 public:
  // Without `followsStock` it only routes: the stops and quantities that it is given stay.
  Chain(std::shared_ptr<const Instance> instance, bool followsStock, std::uint64_t seed);

  // Makes the plan the current one, routing its loose stops and scheduling the customers that
  // it leaves in trouble. Returns the number of stops that no vehicle could take.
  int begin(const FlatPlan& plan);

  // Cools from `hot` to `cold`, in typical legs, over the rounds or the seconds, whichever end
  // first.
  void anneal(double rounds, double seconds, double hot, double cold);

  // Continues from the other chain's current plan.
  void follow(const Chain& other);

  void stop() { shop_.stopped = true; }

  // How far the best plan is from feasible, and its cost. Lower is better.
  std::pair<double, double> standing() const;
  FlatPlan best() const;
  // The current plan's cost, with its faults at the prices of the moment.
  double value() const { return shop_.solution.totals().penalised(shop_.solution.weights); }

 private:
  void setUpEveryRun();
  void scheduleTroubled();
  void sweepShortcuts();
  void playRound(double heat);
  bool changeRoutes();
  bool changeDeliveries();
  template <class Move>
  void attempt(double heat, Move move);
  void keepIfBest(bool now);

  std::shared_ptr<const Instance> instance_;
  Workshop shop_;
  Penalties penalties_;

  std::int64_t rounds_ = 0, keptAt_ = 0;
  bool hasScarcity_ = false;
  int setupTrials_ = 0;

  mutable std::mutex bestMutex_;
  FlatPlan best_;
  std::pair<double, double> standing_{kInfinity, kInfinity};
};

}  // namespace vmi
