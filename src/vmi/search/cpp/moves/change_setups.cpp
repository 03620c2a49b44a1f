#include "moves/moves.hpp"

namespace vmi {
namespace {

constexpr int kMostAdapting = 20;

// One depot's setups, by run: the production periods, counted without the others.
class Runs {
 public:
  Runs(Workshop& shop, int depot) : shop_(shop), id_(depot), depot_(shop.instance.depots[depot]) {}

  int size() const { return count(shop_.instance.runPeriods); }
  int period(int run) const { return shop_.instance.runPeriods[run]; }

  bool has(int run, int product) const {
    return shop_.solution.depot(id_).setUp[period(run) * count(shop_.instance.products) + product];
  }

  void set(int run, int product, bool on) {
    for (int other : depot_.madeProducts) {
      if (on && depot_.smallBucket && has(run, other))
        shop_.solution.setSetup(id_, period(run), other, false);
    }
    shop_.solution.setSetup(id_, period(run), product, on);
  }

  void swap(int a, int b, int product) {
    const bool inA = has(a, product), inB = has(b, product);
    shop_.solution.setSetup(id_, period(a), product, inB);
    shop_.solution.setSetup(id_, period(b), product, inA);
  }

  void swapAll(int a, int b) {
    for (int product : depot_.madeProducts) swap(a, b, product);
  }

 private:
  Workshop& shop_;
  int id_;
  const Depot& depot_;
};

// Spreads a product's runs between two points evenly, with one run more, one fewer or as many.
void respace(Runs& runs, Random& random, int product, int first) {
  const int end = random.between(first + 1, runs.size());
  int setups = random.between(-1, 1);
  for (int run = first; run < end; ++run) {
    setups += runs.has(run, product);
    runs.set(run, product, false);
  }
  const double offset = random.chance(0.5) ? 0 : random.unit();
  for (int i = 0; i < setups; ++i) {
    runs.set(std::min(end - 1, first + static_cast<int>((i + offset) * (end - first) / setups)),
             product, true);
  }
}

}  // namespace

int changeSetups(Workshop& shop) {
  Random& random = shop.random;
  const int id = random.pick(shop.instance.plants);
  const Depot& depot = shop.instance.depots[id];
  Runs runs(shop, id);
  const int product = random.pick(depot.madeProducts);
  int run = random.below(runs.size());
  const int kind = random.below(10);
  // Most changes start from a run that the product has.
  for (int i = 0; kind >= 2 && i < runs.size() && !runs.has(run, product); ++i)
    run = (run + 1) % runs.size();
  const int near =
      std::clamp(run + (random.chance(0.5) ? 1 : -1) * random.between(1, random.between(1, 4)), 0,
                 runs.size() - 1);
  if (kind < 3) {
    runs.set(run, product, !runs.has(run, product));
  } else if (kind < 5) {
    respace(runs, random, product, random.chance(0.5) ? run : near);
  } else if (depot.smallBucket || kind < 6) {
    // Carry the run to its new place, or trade places with the one there.
    const int step = kind < 8 ? (near > run ? 1 : -1) : near - run;
    for (int at = run; at != near; at += step) runs.swapAll(at, at + step);
  } else {
    runs.swap(run, near, product);
    if (kind == 9) runs.swap(run, near, random.pick(depot.madeProducts));
  }
  return runs.period(run);
}

bool moveRunWithDeliveries(Workshop& shop) {
  const int period = changeSetups(shop);
  const Ints& neighbours = shop.random.pick(shop.instance.customers).neighbours;
  shop.customers.assign(neighbours.begin(),
                        neighbours.begin() + std::min(count(neighbours), kMostAdapting));
  Bias bias = shop.randomBias();
  if (shop.random.chance(0.5)) bias.invitingPeriod = period;
  return rescheduleChosen(shop, period, bias);
}

}  // namespace vmi
