#include "state/timing.hpp"

namespace vmi {
namespace {

// A node's own stretch; the depot at a trip's end only has to be reached in time.
Stretch stretchOf(const Instance& instance, const Node& node, const Pool<Visit>& visits) {
  const Site& site = instance.sites[node.site];
  if (node.visit == kNone) return Stretch::at(site, 0);
  return Stretch::serving(site, site.timePerUnit > 0 ? visits[node.visit].units : 0);
}

}  // namespace

Stretch timeRoute(const Instance& instance, const Route& route, const Pool<Trip>& trips,
                  const Pool<Visit>& visits) {
  const Site& depot = instance.sites[instance.vehicles[route.vehicle].depot];
  Stretch whole;
  for (int id : route.trips) {
    const auto& nodes = trips[id].nodes;
    whole = whole.then(0, Stretch::serving(depot, trips[id].units));
    for (int i = 1; i < count(nodes); ++i) {
      whole = whole.then(instance.roads.minutes(nodes[i - 1].site, nodes[i].site),
                         stretchOf(instance, nodes[i], visits));
    }
  }
  return whole;
}

void timeTrips(const Instance& instance, const Route& route, const Pool<Trip>& trips,
               const Pool<Visit>& visits, std::vector<TripTimes>& times) {
  const Site& depot = instance.sites[instance.vehicles[route.vehicle].depot];
  Stretch lead, onward;
  for (int id : route.trips) {
    const auto& nodes = trips[id].nodes;
    auto& heads = times[id].heads;
    heads.assign(1, Stretch{});
    for (int i = 1; i < count(nodes); ++i) {
      heads.push_back(heads.back().then(instance.roads.minutes(nodes[i - 1].site, nodes[i].site),
                                        stretchOf(instance, nodes[i], visits)));
    }
    times[id].lead = lead;
    lead = lead.then(0, Stretch::serving(depot, trips[id].units));
    times[id].loaded = lead.earliest + lead.duration;
    lead = lead.then(0, heads.back());
    times[id].through = lead;
  }
  for (auto id = route.trips.rbegin(); id != route.trips.rend(); ++id) {
    const auto& nodes = trips[*id].nodes;
    auto& tails = times[*id].tails;
    tails.resize(nodes.size());
    times[*id].excess = lead.excess(instance.vehicles[route.vehicle]);
    double driving = 0;
    for (int i = count(nodes) - 1; i > 0; --i) {
      tails[i] = onward = stretchOf(instance, nodes[i], visits).then(driving, onward);
      driving = instance.roads.minutes(nodes[i - 1].site, nodes[i].site);
    }
    times[*id].onward = onward = Stretch::serving(depot, trips[*id].units).then(driving, onward);
  }
}

}  // namespace vmi
