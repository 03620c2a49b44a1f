#pragma once

#include "problem/instance.hpp"
#include "state/parts.hpp"
#include "state/pool.hpp"

namespace vmi {

// A summary of consecutive stops that can be joined to another in constant time. Lateness is
// "time warp", after Vidal, Crainic, Gendreau and Prins, "A hybrid genetic algorithm with
// adaptive diversity management for a large class of vehicle routing problems with time-windows".
struct Stretch {
  double duration = 0, warp = 0;
  // Starting between these two gives the least duration and warp.
  double earliest = -1e18, latest = 1e18;

  static Stretch at(const Site& site, double duration) {
    return {duration, 0, site.opens, std::min(site.closes, 1e18)};
  }

  static Stretch serving(const Site& site, double units) {
    return at(site, site.serviceTime + site.timePerUnit * units);
  }

  Stretch then(double driving, const Stretch& next) const {
    const double reached = duration - warp + driving;
    const double wait = positive(next.earliest - reached - latest);
    const double late = positive(earliest + reached - next.latest);
    // Choosing, not subtracting, keeps a start exact beside the huge stand-ins for "no limit".
    return {duration + driving + wait + next.duration, warp + late + next.warp,
            wait > 0 ? latest : std::max(earliest, next.earliest - reached),
            late > 0 ? earliest : std::min(latest, next.latest - reached)};
  }

  double excess(const Vehicle& vehicle) const {
    return beyondTolerance(warp + positive(duration - warp - vehicle.maxDuration));
  }
};

// The stretches around every position of one trip, for pricing an insertion.
struct TripTimes {
  Stretch lead;                // the route before this trip's loading
  Stretch through;             // the route up to this trip's return
  std::vector<Stretch> heads;  // from leaving the depot through each node
  std::vector<Stretch> tails;  // from each node to the end of the route
  Stretch onward;              // from this trip's loading to the end of the route
  double loaded = 0;           // the earliest time at which this trip can leave
  double excess = 0;           // the whole route's
};

Stretch timeRoute(const Instance& instance, const Route& route, const Pool<Trip>& trips,
                  const Pool<Visit>& visits);

// Fills `times[trip]` for each trip of the route.
void timeTrips(const Instance& instance, const Route& route, const Pool<Trip>& trips,
               const Pool<Visit>& visits, std::vector<TripTimes>& times);

}  // namespace vmi
