#pragma once

#include "random.hpp"
#include "state/solution.hpp"

namespace vmi {

// On a large problem only the routes near the customer are looked at, unless `all` are asked for.
enum class Among { nearby, nearbyWithRoom, all };

// Finds the best place on each trip, and on each trip that could be opened, for one more stop.
class SlotFinder {
 public:
  SlotFinder(const Instance& instance, Solution& solution, Random& random)
      : instance_(instance), solution_(solution), random_(random) {}

  // `units` is about how much the stop will deliver, for the time that it takes.
  void find(int customer, int period, double units, Among among, std::vector<Slot>& slots);

  // The slot of a stop that is already made, for adding to it.
  Slot slotOf(int visit) const {
    const int id = solution_.visit(visit).trip;
    const Trip& trip = solution_.trip(id);
    return {trip.vehicle, trip.route, id, 0, visit, 0, positive(solution_.room(trip))};
  }

  // Sorts by kin and detour, and drops the slots that one of their kin beats in detour and room.
  void keepBest(const Customer& customer, std::vector<Slot>& slots) const;

 private:
  void scanNearby();
  void scanRoute(int route);
  void scanTrip(int trip);
  void scanLegs(const Trip& trip, Slot& slot);
  void scanTimedLegs(const Trip& trip, Slot& slot);
  void offerNewTrip(int route);
  void offerNewRoutes();
  double roundTripCost(const Vehicle& vehicle) const;
  Stretch roundTrip(const Vehicle& vehicle) const;

  const Instance& instance_;
  Solution& solution_;
  Random& random_;

  // The question being answered.
  const Customer* customer_ = nullptr;
  int period_ = 0;
  double units_ = 0;
  bool skipFull_ = false, isVisited_ = false;
  std::vector<Slot>* slots_ = nullptr;
  Ints nearbyRoutes_;
};

}  // namespace vmi
