#include "production/setups.hpp"

namespace vmi {
namespace {

// One depot's setups, by run: the production periods, counted without the others.
class Runs {
 public:
  Runs(const Instance& instance, const Depot& depot, Flags& setUp)
      : instance_(instance), depot_(depot), setUp_(setUp) {}

  int size() const { return count(instance_.runPeriods); }
  int period(int run) const { return instance_.runPeriods[run]; }

  bool has(int run, int product) const { return setUp_[cell(run, product)]; }

  void set(int run, int product, bool on) {
    if (on && depot_.smallBucket) {
      for (int other : depot_.madeProducts) setUp_[cell(run, other)] = 0;
    }
    setUp_[cell(run, product)] = on;
  }

  void swap(int a, int b, int product) {
    std::swap(setUp_[cell(a, product)], setUp_[cell(b, product)]);
  }

  void swapAll(int a, int b) {
    for (int product : depot_.madeProducts) swap(a, b, product);
  }

 private:
  int cell(int run, int product) const { return period(run) * count(instance_.products) + product; }

  const Instance& instance_;
  const Depot& depot_;
  Flags& setUp_;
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

Flags everyRun(const Instance& instance, const Depot& depot) {
  Flags setUp(depot.receipts.size(), 0);
  Runs runs(instance, depot, setUp);
  for (int run = 0; run < runs.size(); ++run) {
    for (int i = 0; i < count(depot.madeProducts); ++i) {
      if (!depot.smallBucket || i == run % count(depot.madeProducts))
        runs.set(run, depot.madeProducts[i], true);
    }
  }
  return setUp;
}

int varySetups(const Instance& instance, const Depot& depot, Random& random, Flags& setUp) {
  Runs runs(instance, depot, setUp);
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

}  // namespace vmi
