#pragma once

#include "random.hpp"
#include "state/solution.hpp"

namespace vmi {

// On a large problem only the routes near the customer are looked at, unless `all` are asked for.
enum class Among { nearby, nearbyWithRoom, all };

// What a stop will deliver, as far as that is known before its place is chosen.
struct Wish {
  double units;              // roughly, for the time that it takes
  double space = kInfinity;  // a slot with this much room makes dearer ones needless
  double overloadPrice = 0;  // what it is sure to pay for each unit of that space that a slot lacks
};

// Finds the best place on each trip, and on each trip that could be opened, for one more stop.
class SlotFinder {
 public:
  SlotFinder(const Instance& instance, Solution& solution, Random& random)
      : instance_(instance), solution_(solution), random_(random) {}

  void find(int customer, int period, const Wish& wish, Among among, std::vector<Slot>& slots);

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
  template <bool timed>
  void scanLegs(const Trip& trip, Slot& slot);
  double priceOfTime(const Slot& slot, int position, double tooDear);
  void offer(const Slot& slot);
  void offerNewTrip(int route);
  void offerNewRoutes();
  double roundTripCost(const Vehicle& vehicle) const;
  double costOfStop(const Slot& slot) const;
  Stretch roundTrip(const Vehicle& vehicle) const;

  const Instance& instance_;
  Solution& solution_;
  Random& random_;

  // The question being answered.
  const Customer* customer_ = nullptr;
  int period_ = 0;
  Wish wish_{};
  Doubles toBeat_;  // by kin: the least detour of a slot with room for all
  int tripsSeen_ = 0;
  bool skipFull_ = false, isVisited_ = false;
  std::vector<Slot>* slots_ = nullptr;
  Ints nearbyRoutes_;
};

}  // namespace vmi
