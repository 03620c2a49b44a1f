#pragma once

#include "state/score.hpp"

namespace vmi {

// One stop at a customer. A move may take it off its trip and put it on another.
struct Visit {
  int customer = kNone;  // kNone once it is gone
  int period = 0;
  int trip = kNone;
  int next = kNone;  // the customer's next visit in the same period
  int onlyDepot = kNone, onlyVehicle = kNone;
  double space = 0, units = 0;
  Doubles quantity;  // by the customer's line
};

struct Node {
  int site, visit;
  double leg;  // the cost of driving on to the next node
};

struct Trip {
  int route = kNone;  // kNone once it is gone
  int vehicle = 0;
  bool exclusive = false;   // a full load for one customer
  std::vector<Node> nodes;  // the first and the last are the depot
  double space = 0, units = 0;
  Doubles sideLoad;
  Score score;

  int stops() const { return count(nodes) - 2; }

  int positionOf(int visit) const {
    int position = 1;
    while (nodes[position].visit != visit) ++position;
    return position;
  }
};

// One vehicle's work in one period.
struct Route {
  int period = 0, vehicle = 0;
  bool held = false;   // the user has settled it, and no move may change it
  int origin = kNone;  // its id when the plan was anchored
  Ints trips;          // empty once it is gone
  Score score;
};

struct Period {
  Ints routes;
  Ints driving;  // by vehicle type
};

struct CustomerState {
  Ints firstVisit;    // by period
  Doubles delivered;  // by period and line
  Doubles supply;     // by line: at the start, and then after each period
  int covered = 0;    // the number of steps that its stock must last
  Score score;
};

struct DepotState {
  Doubles shipped;  // by period and product
  Flags setUp;      // likewise; how much is made follows from these two
  Score score;
};

// A place in a period where a customer could be served.
struct Slot {
  int vehicle;
  int route = kNone;  // kNone for a new route
  int trip = kNone;   // kNone for a new trip
  int position = 0;   // in the trip; for a new trip, in the route
  int visit = kNone;  // if the customer is on that trip already
  double detour = 0;  // all that the stop adds, a time penalty included
  double room = 0;
};

}  // namespace vmi
