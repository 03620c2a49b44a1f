#include "moves/moves.hpp"
#include "production/setups.hpp"

namespace vmi {
namespace {

constexpr int kMostAdapting = 20;

}  // namespace

int changeSetups(Workshop& shop) {
  thread_local Flags setUp;
  const int id = shop.random.pick(shop.instance.plants);
  setUp = shop.solution.depot(id).setUp;
  const int period = varySetups(shop.instance, shop.instance.depots[id], shop.random, setUp);
  shop.solution.setSetups(id, setUp);
  return period;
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
