#pragma once

#include "problem/customer.hpp"
#include "problem/depot.hpp"
#include "problem/roads.hpp"

namespace vmi {

struct Site {
  double opens, closes, serviceTime, timePerUnit;
};

struct Vehicle {
  int depot, maxTrips;
  double capacity, fixedCost, maxDuration;
  // Where driving time follows from distance, its cost is folded into `perDistance`.
  double perDistance, perMinute;
  Doubles count;  // by period
  // Limits beside capacity: the weight, then each zone's compartment. See `sideUse`.
  Doubles sideLimits;
  Flags carries;  // by product
  bool carriesAll;
  // Types with one `kin` differ only in cost, time and capacity.
  int kin;
};

// A problem, prepared for searching. It never changes, so all chains share one.
class Instance {
 public:
  explicit Instance(const Tables& tables);

  double legCost(const Vehicle& vehicle, int from, int to) const {
    const double distance = roads.distance(from, to);
    if (distance == kInfinity) return gapCost_;
    const double cost = vehicle.perDistance * distance;
    return vehicle.perMinute > 0 ? cost + vehicle.perMinute * roads.minutes(from, to) : cost;
  }

  // What one unit takes of a side limit. Weight is scaled, so that excesses add up as space.
  double sideUse(const Line& line, int side) const {
    if (side == 0) return line.weight * spacePerWeight_;
    return line.zone == side - 1 ? line.size : 0;
  }

  int customerAt(int site) const { return site - count(depots); }

  Calendar calendar;
  Roads roads;
  bool splits, timed;
  int sideCount = 0;  // 0 if no vehicle has a side limit
  Flags productionPeriods;
  std::vector<Product> products;
  std::vector<Site> sites;
  std::vector<Depot> depots;
  std::vector<Vehicle> vehicles;
  std::vector<Customer> customers;

  Ints runPeriods;             // those in which a run can start
  Ints plants;                 // the depots that make something
  bool hasDropRules = false;   // a minimum drop, or full loads
  bool hasStockCosts = false;  // it matters when goods move
  bool hasShortcuts = false;   // a detour can be shorter than the direct road
  bool hasFleetChoice = false;
  bool hasPins = false;

  // Scales for heat and penalties, so that the search is the same in any units.
  double typicalLeg = 1;    // the cost of driving to a near neighbour
  double typicalTrip = 1;   // the cost of a route to one customer
  double typicalSpace = 1;  // a customer's demand in one period
  double typicalMinutes = 1;
  double dearestSpace = 0;  // the most that a unit of space costs to make, hold or lack
  int copyEffort = 0;       // about how many rounds it takes to copy a plan

 private:
  void readVehicles(const Tables& tables);
  void readPatterns(const Tables& tables);
  void findNeighbours(const Tables& tables);
  void describe(Customer& customer) const;
  int usualRank(const Customer& customer) const;
  void findScales();
  void findDearestSpace();
  bool findShortcut() const;

  double spacePerWeight_ = 1, gapCost_ = 0;
};

}  // namespace vmi
