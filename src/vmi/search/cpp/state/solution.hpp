#pragma once

#include <memory>

#include "problem/instance.hpp"
#include "state/depot_stock.hpp"
#include "state/parts.hpp"
#include "state/pool.hpp"
#include "state/timing.hpp"

namespace vmi {

// A plan under search. Edits are cheap and only mark what they affect; `settle` then rescores
// those parts by the model's exact rules, and `commit` or `rollback` ends the move. So a move
// may guess as roughly as it likes: the totals are always true.
//
// The fleet, access, zones and closed periods are never broken: moves must not offer that.
// Nor are pins: moves should avoid them, and one that does not is undone.
class Solution {
 public:
  // Without `followsStock`, only trips and routes are scored: quantities are taken as given.
  Solution(const Instance& instance, bool followsStock);

  const Visit& visit(int id) const { return visits_[id]; }
  const Trip& trip(int id) const { return trips_[id]; }
  const Route& route(int id) const { return routes_[id]; }
  const Period& period(int t) const { return periods_[t]; }
  const DepotState& depot(int d) const { return depots_[d]; }
  const Pool<Visit>& visits() const { return visits_; }
  const Pool<Trip>& trips() const { return trips_; }
  const Vehicle& vehicleOf(const Trip& trip) const { return instance_->vehicles[trip.vehicle]; }
  int firstVisit(int customer, int period) const { return customers_[customer].firstVisit[period]; }
  const double* delivered(int customer, int period) const;
  bool followsStock() const { return followsStock_; }

  double room(const Trip& trip) const { return vehicleOf(trip).capacity - trip.space; }
  double overload(const Trip& trip) const;
  bool hasFreeVehicle(int vehicle, int period) const;
  // Whether a visit, with what it now delivers, may go on this type of vehicle.
  bool mayRide(int visit, int vehicle) const;
  bool isHeld(int visit) const {
    return instance_->hasPins && visits_[visit].trip != kNone &&
           routes_[trips_[visits_[visit].trip].route].held;
  }
  // What a stop in this slot adds for not being where it was anchored.
  double priceOfMoving(int customer, int period, const Slot& slot) const {
    return movePrice_ > 0 && !staysIn(customer, period, slot) ? movePrice_ : 0;
  }
  // Whether the move in hand has left held routes and pinned quantities as they were.
  bool keepsPins() const;

  // These bring what they return up to date first.
  const CustomerState& stock(int customer);
  const DepotOutlook& outlook(int depot) {
    if (outlookAge_[depot] != Age::priced) refreshOutlook(depot);
    return outlooks_[depot];
  }
  const TripTimes& times(int trip) {
    if (!routeIsTimed_[trips_[trip].route]) refreshTimes(trips_[trip].route);
    return times_[trip];
  }

  // A new visit delivers nothing and is on no trip. All must be on one when the move settles.
  int addVisit(int customer, int period);
  void restrictVisit(int visit, int onlyDepot, int onlyVehicle);
  void removeVisit(int visit);
  // Removes a visit, but for what is pinned of it.
  void withdraw(int visit);
  // From now on, each stop costs `price` more unless it is on the route that makes it now.
  void anchor(double price);
  void hold(int route) { routes_.edit(route).held = true; }
  void addQuantity(int visit, int line, double change);
  void attach(int visit, const Slot& slot);
  // A trip that this leaves empty is gone, and so is a route.
  void detach(int visit);
  // Gives two trips of a period, or one, these visits in place of their own: the same in all.
  void resequence(int trip, const Ints& visits, int other = kNone, const Ints& otherVisits = {});
  void setSetups(int depot, const Flags& setUp);

  const Totals& settle();
  const Totals& totals() const { return totals_; }
  void commit();
  void rollback();
  // Adds all costs up anew, which ends any drift from rounding.
  void recount();

  ByFault weights{};

 private:
  enum class Age : char { stale, followed, priced };

  bool staysIn(int customer, int period, const Slot& slot) const;
  int vacantOrigin(int customer, int period, int vehicle) const;
  int openTrip(const Slot& slot, int customer, int period);
  void closeTrip(int trip);
  void rewrite(int trip, const Ints& visits);
  void carry(int trip, const Visit& visit, double sign);
  void ship(Trip& trip, const Line& line, int period, double quantity);
  void markTrip(int trip);
  Score scoreTrip(const Trip& trip) const;
  void settleRoute(int route);
  void settleCustomer(int customer);
  void settleDepot(int depot);
  void dropIdleSetups(int depot);
  void refreshOutlook(int depot);
  void refreshTimes(int route);

  const Instance* instance_;
  bool followsStock_;
  Pool<Visit> visits_;
  Pool<Trip> trips_;
  Pool<Route> routes_;
  Pool<Period> periods_;
  Pool<CustomerState> customers_;
  Pool<DepotState> depots_;
  Totals totals_, committed_;
  double movePrice_ = 0;
  // By customer and period: the id and vehicle type of each route that called when it was anchored.
  using Origins = std::vector<std::vector<std::pair<int, int>>>;
  std::shared_ptr<const Origins> origins_;
  DirtySet dirtyTrips_, dirtyRoutes_, dirtyCustomers_, dirtyDepots_;

  // Caches, which a rollback drops rather than restores.
  std::vector<DepotOutlook> outlooks_;
  std::vector<Age> outlookAge_;
  std::vector<TripTimes> times_;
  Flags routeIsTimed_;
};

}  // namespace vmi
