// Scoring a solution, and keeping or undoing a move.

#include "state/solution.hpp"

#include "state/customer_stock.hpp"

namespace vmi {

Solution::Solution(const Instance& instance, bool followsStock)
    : instance_(&instance), followsStock_(followsStock) {
  const int periods = instance.calendar.periods;
  for (int t = 0; t < periods; ++t)
    periods_.edit(periods_.add()).driving.assign(instance.vehicles.size(), 0);
  for (const Customer& customer : instance.customers) {
    const int id = customers_.add();
    CustomerState& state = customers_.edit(id);
    state.firstVisit.assign(periods, kNone);
    state.delivered.assign(periods * customer.lineCount(), 0);
    for (const Line& line : customer.lines) state.supply.push_back(line.initial);
    state.supply.resize((periods + 1) * customer.lineCount());
    dirtyCustomers_.insert(id);
  }
  for (const Depot& depot : instance.depots) {
    const int id = depots_.add();
    const Doubles zeros(depot.receipts.size(), 0), boundless(zeros.size(), kInfinity);
    depots_.edit(id).shipped = zeros;
    depots_.edit(id).setUp.assign(zeros.size(), 0);
    const bool tracked = depot.tracked && followsStock;
    outlooks_.push_back(
        {zeros, zeros, followsStock ? depot.plainPrice : zeros, boundless, boundless, boundless});
    outlookAge_.push_back(tracked ? Age::stale : Age::priced);
    if (tracked) dirtyDepots_.insert(id);
  }
  settle();
  recount();
}

const double* Solution::delivered(int customer, int period) const {
  return customers_[customer].delivered.data() +
         period * instance_->customers[customer].lineCount();
}

double Solution::overload(const Trip& trip) const {
  double excess = beyondTolerance(-room(trip));
  for (int side = 0; side < instance_->sideCount; ++side) {
    excess += beyondTolerance(trip.sideLoad[side] - vehicleOf(trip).sideLimits[side]);
  }
  return excess;
}

bool Solution::hasFreeVehicle(int vehicle, int period) const {
  return periods_[period].driving[vehicle] < instance_->vehicles[vehicle].count[period];
}

bool Solution::mayRide(int id, int type) const {
  const Visit& visit = visits_[id];
  const Customer& customer = instance_->customers[visit.customer];
  const Vehicle& vehicle = instance_->vehicles[type];
  if (!customer.allows[type]) return false;
  if (visit.onlyDepot != kNone && visit.onlyDepot != vehicle.depot) return false;
  if (visit.onlyVehicle != kNone && visit.onlyVehicle != type) return false;
  for (int k = 0; k < customer.lineCount() && !vehicle.carriesAll; ++k) {
    if (visit.quantity[k] > 0 && !vehicle.carries[customer.lines[k].product]) return false;
  }
  return true;
}

const CustomerState& Solution::stock(int customer) {
  if (dirtyCustomers_.take(customer)) settleCustomer(customer);
  return customers_[customer];
}

void Solution::refreshTimes(int route) {
  if (count(times_) < trips_.size()) times_.resize(trips_.size());
  timeTrips(*instance_, routes_[route], trips_, visits_, times_);
  routeIsTimed_[route] = 1;
}

void Solution::refreshOutlook(int depot) {
  if (dirtyDepots_.take(depot) || outlookAge_[depot] == Age::stale) settleDepot(depot);
  priceDepot(*instance_, instance_->depots[depot], depots_[depot], weights[kSupply],
             outlooks_[depot]);
  outlookAge_[depot] = Age::priced;
}

const Totals& Solution::settle() {
  dirtyTrips_.drain([&](int id) {
    Trip& trip = trips_.edit(id);
    totals_.replace(trip.score, trip.route == kNone ? Score{} : scoreTrip(trip));
  });
  dirtyRoutes_.drain([&](int id) { settleRoute(id); });
  dirtyCustomers_.drain([&](int id) { settleCustomer(id); });
  dirtyDepots_.drain([&](int id) { settleDepot(id); });
  for (int id : depots_.touched()) dropIdleSetups(id);
  return totals_;
}

Score Solution::scoreTrip(const Trip& trip) const {
  Score score;
  for (const Node& node : trip.nodes) score.cost += node.leg;
  for (int i = 1; i <= trip.stops() && movePrice_ > 0; ++i) {
    const Visit& visit = visits_[trip.nodes[i].visit];
    score.cost +=
        priceOfMoving(visit.customer, visit.period, {.vehicle = trip.vehicle, .route = trip.route});
  }
  score.excess[kLoad] = overload(trip);
  for (int i = 1; i < count(trip.nodes) && instance_->roads.hasGaps(); ++i) {
    if (instance_->roads.distance(trip.nodes[i - 1].site, trip.nodes[i].site) == kInfinity) {
      score.excess[kTime] += instance_->typicalMinutes;
    }
  }
  if (!instance_->hasDropRules) return score;
  double lacking =
      trip.exclusive ? beyondTolerance(std::min(room(trip), 1e3 * instance_->typicalSpace)) : 0;
  for (int i = 1; i <= trip.stops(); ++i) {
    const Visit& visit = visits_[trip.nodes[i].visit];
    lacking += beyondTolerance(instance_->customers[visit.customer].minDrop - visit.space);
  }
  if (lacking > 0) score.excess[kStock] = lacking + instance_->typicalSpace / 2;
  return score;
}

void Solution::settleRoute(int id) {
  Route& route = routes_.edit(id);
  Score score;
  if (!route.trips.empty()) {
    const Vehicle& vehicle = instance_->vehicles[route.vehicle];
    score.cost = vehicle.fixedCost;
    if (instance_->timed)
      score.excess[kTime] = timeRoute(*instance_, route, trips_, visits_).excess(vehicle);
  }
  totals_.replace(route.score, score);
}

void Solution::settleCustomer(int id) {
  if (!followsStock_) return;
  CustomerState& state = customers_.edit(id);
  totals_.replace(state.score, followStock(*instance_, instance_->customers[id], state));
}

void Solution::settleDepot(int id) {
  DepotState& state = depots_.edit(id);
  totals_.replace(state.score,
                  followDepot(*instance_, instance_->depots[id], state, outlooks_[id]));
  outlookAge_[id] = Age::followed;
}

// A big-bucket run that makes nothing costs nothing, but would lure the moves into paying for it.
void Solution::dropIdleSetups(int id) {
  const Depot& depot = instance_->depots[id];
  if (depot.smallBucket || depot.madeProducts.empty() || outlookAge_[id] == Age::stale) return;
  thread_local Flags before;
  DepotState& state = depots_.edit(id);
  before = state.setUp;
  for (int cell = 0; cell < count(before); ++cell) {
    if (outlooks_[id].made[cell] <= kTiny) state.setUp[cell] = 0;
  }
  if (state.setUp == before) return;
  // Idle runs still decide which product gives way in a full one, so dropping them can do harm.
  const Score was = state.score;
  settleDepot(id);
  const bool isNoDearer = state.score.cost <= was.cost * (1 + 1e-12);
  if (isNoDearer && state.score.excess[kSupply] <= was.excess[kSupply]) return;
  state.setUp = before;
  settleDepot(id);
}

void Solution::commit() {
  visits_.commit();
  trips_.commit();
  routes_.commit();
  periods_.commit();
  customers_.commit();
  depots_.commit();
  committed_ = totals_;
}

void Solution::rollback() {
  for (int id : depots_.touched()) outlookAge_[id] = Age::stale;
  for (int id : routes_.touched()) routeIsTimed_[id] = 0;
  for (int id : trips_.touched()) {
    if (const int route = trips_.original(id).route; route != kNone) routeIsTimed_[route] = 0;
  }
  for (DirtySet* dirty : {&dirtyTrips_, &dirtyRoutes_, &dirtyCustomers_, &dirtyDepots_})
    dirty->clear();
  visits_.rollback();
  trips_.rollback();
  routes_.rollback();
  periods_.rollback();
  customers_.rollback();
  depots_.rollback();
  totals_ = committed_;
}

void Solution::recount() {
  Totals totals;
  const auto add = [&](const auto& pool) {
    for (int id = 0; id < pool.size(); ++id) totals.add(pool[id].score);
  };
  add(trips_), add(routes_), add(customers_), add(depots_);
  for (const Depot& depot : instance_->depots) {
    if (followsStock_ && !depot.tracked) totals.cost += depot.holdingIfIdle;
  }
  for (int id = 0; id < visits_.size(); ++id) {
    const Visit& visit = visits_[id];
    if (visit.customer == kNone) continue;
    const Customer& customer = instance_->customers[visit.customer];
    const Depot& depot = instance_->depots[vehicleOf(trips_[visit.trip]).depot];
    totals.cost += customer.stopCost;
    for (int k = 0; k < customer.lineCount() && followsStock_ && !depot.tracked; ++k) {
      const int cell = visit.period * count(instance_->products) + customer.lines[k].product;
      totals.cost += depot.plainPrice[cell] * visit.quantity[k];
    }
  }
  totals_ = totals;
  commit();
}

}  // namespace vmi
