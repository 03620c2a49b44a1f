#include "chain.hpp"

#include <chrono>
#include <numeric>

#include "moves/moves.hpp"
#include "production/setups.hpp"

namespace vmi {
namespace {

constexpr int kRoundsPerHeat = 20;
constexpr int kRoundsPerRecount = 20'000;
constexpr int kRoundsPerHarvest = 50;
constexpr int kExchangesPerRound = 24;
constexpr int kTimedExchangesPerRound = 8;  // each costs more, and few fit the windows
constexpr int kMostSetupTrials = 6;
// However few its rounds, an annealing corrects its penalties this many times.
constexpr double kLeastCorrections = 400;

double clockSeconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace

Chain::Chain(std::shared_ptr<const Instance> instance, bool followsStock, std::uint64_t seed)
    : instance_(std::move(instance)),
      shop_(*instance_, followsStock, seed),
      penalties_(*instance_) {
  shop_.solution.weights = penalties_.usual();
  const auto mayRunShort = [](const Customer& customer) {
    return std::ranges::any_of(
        customer.lines, [](const Line& line) { return line.shortage != Shortage::forbidden; });
  };
  for (int plant : instance_->plants) {
    const int choices = count(instance_->runPeriods) * count(instance_->depots[plant].madeProducts);
    setupTrials_ = std::min(kMostSetupTrials, setupTrials_ + 1 + choices / 16);
  }
  // In a single period there are no schedules to choose.
  if (instance_->calendar.periods == 1) routeShare_ = 0.8;
  hasScarcity_ = followsStock && std::ranges::any_of(instance_->customers, mayRunShort);
}

int Chain::load(const FlatPlan& plan, double strictness, double steadiness) {
  Solution& solution = shop_.solution;
  ByFault weights = solution.weights;
  if (solution.visits().size() > 0) solution = Solution(*instance_, solution.followsStock());
  solution.weights = penalties_.usual();
  for (double& weight : solution.weights) weight *= strictness;
  Ints loose = unflatten(*instance_, plan, solution);
  // Those with the fewest vehicles to choose from go first, and of them the largest.
  std::ranges::stable_sort(loose, {}, [&](int id) {
    int types = 0;
    for (int type = 0; type < count(instance_->vehicles); ++type)
      types += solution.mayRide(id, type);
    return std::pair(types, -solution.visit(id).space);
  });
  int unserved = 0;
  for (int id : loose) {
    const Visit& visit = solution.visit(id);
    const bool isOpen = instance_->customers[visit.customer].open[visit.period];
    if (isOpen && shop_.placer.place(id, solution.weights[kLoad])) continue;
    solution.removeVisit(id);
    ++unserved;
  }
  if (steadiness > 0) solution.anchor(steadiness * instance_->typicalLeg);
  if (solution.followsStock()) {
    for (int id : instance_->plants) {
      if (plan.lots.empty()) solution.setSetups(id, everyRun(*instance_, instance_->depots[id]));
    }
    scheduleTroubled();
  }
  solution.weights = weights;
  solution.settle();
  solution.recount();
  keepIfBest(true);
  return unserved;
}

void Chain::beginWithSketch(int trials) {
  FlatPlan plan;
  const int products = count(instance_->products);
  for (int id : instance_->plants) {
    const Flags setUp = sketchSetups(*instance_, id, shop_.random, trials, shop_.stopped);
    for (int cell = 0; cell < count(setUp); ++cell) {
      if (setUp[cell]) plan.lots.emplace_back(id, cell / products, cell % products, 0);
    }
  }
  begin(plan);
  setupTrials_ = 0;
}

void Chain::scheduleTroubled() {
  Solution& solution = shop_.solution;
  Ints order(instance_->customers.size());
  std::iota(order.begin(), order.end(), 0);
  shop_.random.shuffle(order);
  // Full loads need trips of their own, so they choose before the fleet is used up.
  std::ranges::stable_partition(order, [&](int id) { return instance_->customers[id].fullLoads; });
  for (int id : order) {
    const CustomerState& state = solution.stock(id);
    const bool isUnvisited = std::ranges::count(state.firstVisit, kNone) == count(state.firstVisit);
    if (shop_.stopped || (state.score.excess[kStock] == 0 && !isUnvisited)) continue;
    rescheduleWhole(shop_, id, {.overloadPrice = solution.weights[kLoad]});
  }
}

void Chain::anneal(double rounds, double seconds, double hot, double cold) {
  if (instance_->customers.empty() || instance_->vehicles.empty()) return;
  const double started = clockSeconds();
  for (double played = 0, corrected = 0; !shop_.stopped && played < rounds;) {
    const double done = std::max(played / rounds, (clockSeconds() - started) / seconds);
    if (!(done < 1)) break;
    const double heat = instance_->typicalLeg * hot * std::pow(cold / hot, done);
    for (int i = 0; i < kRoundsPerHeat && played < rounds; ++i, ++played) playRound(heat);
    if (penalties_.hasSeenEnough() || done - corrected > 1 / kLeastCorrections) {
      penalties_.correct(shop_.solution.weights);
      corrected = done;
      if (penalties_.isStuckOnSupply() && haven_) returnToHaven();
    }
  }
  if (rounds > 0 && instance_->hasShortcuts && shop_.solution.followsStock()) sweepShortcuts();
  keepIfBest(true);
}

// Other moves undo a shortcut in passing, and with thousands of trips few rounds come back to it.
void Chain::sweepShortcuts() {
  const int tries = 8 * shop_.solution.visits().size();
  for (int i = 0; i < tries && !shop_.stopped; ++i) attempt(0, [&] { return takeShortcut(shop_); });
}

void Chain::playRound(double heat) {
  Solution& solution = shop_.solution;
  attempt(heat, [&] {
    const bool routesOnly = !solution.followsStock() || shop_.random.chance(routeShare_);
    if (!(routesOnly ? changeRoutes() : changeDeliveries(heat))) return false;
    return !solution.followsStock() || shiftQuantities(shop_);
  });
  for (int i = 0; i < (instance_->timed ? kTimedExchangesPerRound : kExchangesPerRound); ++i)
    tryExchange(shop_, heat / 2);
  if (solution.followsStock()) {
    if (instance_->hasShortcuts) attempt(heat, [&] { return takeShortcut(shop_); });
    for (int i = 0; i < setupTrials_; ++i)
      attempt(heat, [&] { return changeSetups(shop_), !buysSetup(heat); });
    for (int i = 0; hasScarcity_ && i < 4; ++i)
      attempt(heat / 8, [&] { return shareScarceGoods(shop_); });
  }
  penalties_.observe(solution.totals());
  if (++rounds_ % kRoundsPerRecount == 0) solution.recount();
  if (gathers_ && rounds_ % kRoundsPerHarvest == 0) pool_.harvest(*instance_, solution);
  keepIfBest(false);
}

bool Chain::changeRoutes() {
  return instance_->hasFleetChoice && shop_.random.chance(0.1) ? changeFleet(shop_)
                                                               : reroute(shop_);
}

bool Chain::changeDeliveries(double heat) {
  Random& random = shop_.random;
  if (setupTrials_ > 0 && random.chance(0.03))
    return moveRunWithDeliveries(shop_) && !buysSetup(heat);
  return random.chance(instance_->splits ? 0.5 : 0.05) ? resupply(shop_) : reschedule(shop_);
}

// A dear setup ends any passing shortage at once, and is then never got rid of. So it may not be
// bought with penalties alone, unless there is no plan without it.
bool Chain::buysSetup(double heat) {
  return standing_.first == 0 && shop_.solution.settle().cost > shop_.costBefore + 10 * heat;
}

template <class Move>
void Chain::attempt(double heat, Move move) {
  shop_.begin(shop_.drawAllowance(heat));
  if (move()) {
    shop_.decide();
  } else {
    shop_.solution.rollback();
  }
}

void Chain::keepIfBest(bool now) {
  const Totals& totals = shop_.solution.totals();
  const double faults =
      totals.feasible() ? 0
                        : std::max(kTiny, Totals{{0, totals.excess}}.penalised(penalties_.usual()));
  const double margin = 1e-11 * std::abs(totals.cost);
  if (std::pair(faults, totals.cost + margin) >= standing_) return;
  // Copying a large plan at each small gain would take longer than finding the gains.
  const bool isFirstFeasible = faults == 0 && standing_.first > 0;
  if (!now && !isFirstFeasible && rounds_ - keptAt_ < instance_->copyEffort) return;
  keptAt_ = rounds_;
  const std::scoped_lock lock(bestMutex_);
  flatten(*instance_, shop_.solution, best_);
  standing_ = {faults, totals.cost};
  if (faults == 0 && !instance_->plants.empty()) haven_ = shop_.solution;
}

void Chain::returnToHaven() {
  const ByFault weights = shop_.solution.weights;
  shop_.solution = *haven_;
  shop_.solution.weights = weights;
}

void Chain::follow(const Chain& other) { shop_.solution = other.shop_.solution; }

std::pair<double, double> Chain::standing() const {
  const std::scoped_lock lock(bestMutex_);
  return standing_;
}

FlatPlan Chain::best() const {
  const std::scoped_lock lock(bestMutex_);
  return best_;
}

}  // namespace vmi
