#include "problem/instance.hpp"

#include <numeric>

namespace vmi {
namespace {

constexpr int kNeighbours = 48;

Calendar readCalendar(const Tables& tables) {
  return {.periods = static_cast<int>(scalar(tables, "periods")),
          .lookahead = static_cast<int>(scalar(tables, "lookahead")),
          .cyclic = scalar(tables, "cyclic") > 0,
          .lookaheadWeight = scalar(tables, "lookahead_weight"),
          .storageLag = static_cast<int>(scalar(tables, "storage_lag"))};
}

double sum(const Doubles& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

bool anyPositive(const Doubles& values) { return sum(values) > 0; }

}  // namespace

Instance::Instance(const Tables& tables)
    : calendar(readCalendar(tables)),
      roads(tables),
      splits(scalar(tables, "splits") > 0),
      timed(scalar(tables, "timed") > 0),
      productionPeriods(rowOf<Flags>(tables, "production_periods", 0, calendar.periods)) {
  for (int t = 0; t < calendar.periods; ++t) {
    if (productionPeriods[t]) runPeriods.push_back(t);
  }
  for (int p = 0; p < count(tables.at("products.size")); ++p) {
    products.push_back({tables.at("products.size")[p],
                        static_cast<int>(tables.at("products.zone")[p]),
                        tables.at("products.divisible")[p] == 0});
  }
  for (int s = 0; s < count(tables.at("sites.opens")); ++s) {
    sites.push_back({tables.at("sites.opens")[s], tables.at("sites.closes")[s],
                     tables.at("sites.service_time")[s],
                     tables.at("sites.service_time_per_unit")[s]});
  }
  for (int d = 0; d < count(tables.at("depots.capacity")); ++d) {
    depots.emplace_back(tables, calendar, d);
    if (!depots[d].madeProducts.empty() && !runPeriods.empty()) plants.push_back(d);
  }
  for (int c = 0; c < count(tables.at("customers.site")); ++c) {
    customers.emplace_back(tables, calendar, c);
    hasPins |= customers[c].hasPins;
    hasDropRules |= customers[c].fullLoads || customers[c].minDrop > 0;
  }
  readVehicles(tables);
  readPatterns(tables);
  findNeighbours(tables);
  for (Customer& customer : customers) describe(customer);
  findScales();
  findDearestSpace();
  hasStockCosts = anyPositive(tables.at("customers.holding_cost")) ||
                  anyPositive(tables.at("depots.holding_cost")) || !plants.empty();
  hasShortcuts = roads.hasGaps() || roads.hasOwnDurations() || findShortcut();
}

void Instance::readVehicles(const Tables& tables) {
  const int zones = static_cast<int>(scalar(tables, "zones"));
  const Doubles &sizes = tables.at("products.size"), &weights = tables.at("products.weight");
  if (anyPositive(sizes) && anyPositive(weights)) spacePerWeight_ = sum(sizes) / sum(weights);
  // Scaled down too far, an overload that the checker sees would pass for rounding.
  for (double most : tables.at("vehicles.max_weight"))
    spacePerWeight_ = std::max(spacePerWeight_, 0.5 / std::max(1.0, most));
  for (int v = 0; v < count(tables.at("vehicles.depot")); ++v) {
    const auto own = [&](const std::string& name) { return tables.at("vehicles." + name)[v]; };
    Vehicle& vehicle = vehicles.emplace_back();
    vehicle.depot = static_cast<int>(own("depot"));
    vehicle.maxTrips = static_cast<int>(std::min(own("max_trips"), 1e6));
    vehicle.capacity = own("capacity");
    vehicle.fixedCost = own("fixed_cost");
    vehicle.maxDuration = own("max_duration");
    vehicle.perDistance = own("cost_per_distance");
    vehicle.perMinute = own("cost_per_minute");
    if (!roads.hasOwnDurations()) {
      vehicle.perDistance += vehicle.perMinute * roads.minutesPerDistance();
      vehicle.perMinute = 0;
    }
    vehicle.count = rowOf(tables, "vehicles.count", v, calendar.periods);
    vehicle.sideLimits = rowOf(tables, "vehicles.zone_capacity", v, zones);
    vehicle.sideLimits.insert(vehicle.sideLimits.begin(), own("max_weight") * spacePerWeight_);
    for (int side = 0; side <= zones; ++side) {
      if (vehicle.sideLimits[side] < kInfinity) sideCount = std::max(sideCount, side + 1);
    }
    vehicle.carries = rowOf<Flags>(tables, "vehicles.carries", v, count(products));
    vehicle.carriesAll = !contains(vehicle.carries, char{0});
    const auto isKin = [&](const Vehicle& other) {
      const auto isPlain = [&](int depot) {
        return !anyPositive(depots[depot].holding) && !depots[depot].tracked;
      };
      const bool sameSupply =
          other.depot == vehicle.depot || (isPlain(other.depot) && isPlain(vehicle.depot));
      return sameSupply && other.carries == vehicle.carries &&
             other.sideLimits == vehicle.sideLimits;
    };
    vehicle.kin =
        static_cast<int>(std::find_if(vehicles.begin(), vehicles.end(), isKin) - vehicles.begin());
    hasFleetChoice |= v > 0 || vehicle.maxTrips > 1;
  }
}

void Instance::readPatterns(const Tables& tables) {
  const Doubles& owners = tables.at("patterns.customer");
  for (int row = 0; row < count(owners); ++row) {
    const Flags visits = rowOf<Flags>(tables, "patterns.visits", row, calendar.periods);
    const int first = static_cast<int>(std::find(visits.begin(), visits.end(), 1) - visits.begin());
    const int extra = first < calendar.periods ? std::min(calendar.lookahead, first) : 0;
    customers[static_cast<int>(owners[row])].patterns.push_back(
        {visits, tables.at("patterns.penalty")[row], calendar.periods + extra});
  }
}

void Instance::findNeighbours(const Tables& tables) {
  if (const int given = count(tables.at("customers.neighbours")); given > 0) {
    for (int c = 0; c < count(customers); ++c)
      customers[c].neighbours =
          rowOf<Ints>(tables, "customers.neighbours", c, given / count(customers));
    return;
  }
  const int kept = std::min(kNeighbours, count(customers));
  std::vector<std::pair<double, int>> nearest(customers.size());
  for (int c = 0; c < count(customers); ++c) {
    const int site = customers[c].site;
    for (int other = 0; other < count(customers); ++other) {
      const int there = site + other - c;
      double apart = roads.distance(site, there);
      if (roads.hasGaps()) apart = std::min(apart, roads.distance(there, site));
      nearest[other] = {other == c ? -1 : apart, other};
    }
    std::partial_sort(nearest.begin(), nearest.begin() + kept, nearest.end());
    for (int i = 0; i < kept; ++i) customers[c].neighbours.push_back(nearest[i].second);
  }
}

void Instance::describe(Customer& customer) const {
  customer.remoteness = kInfinity;
  bool oneCarriesAll = false;
  for (int v = 0; v < count(vehicles); ++v) {
    if (!customer.allows[v]) continue;
    const Vehicle& vehicle = vehicles[v];
    customer.largestLoad = std::max({customer.largestLoad, vehicle.capacity, kTiny});
    oneCarriesAll |= std::all_of(customer.lines.begin(), customer.lines.end(),
                                 [&](const Line& line) { return vehicle.carries[line.product]; });
    if (const double way = roads.distance(vehicle.depot, customer.site);
        way < customer.remoteness) {
      customer.remoteness = way;
      customer.nearestDepot = vehicle.depot;
    }
  }
  customer.needsSplits =
      splits && (!oneCarriesAll || customer.spacePerPeriod > customer.largestLoad);
  for (int k = 0; k < customer.lineCount(); ++k) {
    const double perPeriod = customer.usedBefore(calendar.periods)[k] / calendar.periods;
    customer.typicalUnits +=
        customer.fixedLots ? customer.lines[k].lot : perPeriod * std::min(2, calendar.periods);
    const double fits = customer.top(0)[k] - std::min(0.0, customer.lines[k].initial) +
                        perPeriod * calendar.storageLag;
    if (customer.lines[k].size > 0)
      customer.largestDrop +=
          customer.lines[k].size * (customer.fixedLots ? customer.lines[k].lot : fits);
  }
  if (customer.shelfCount > 0) {
    const double stored = customer.shelves(0)[0] + customer.spacePerPeriod * calendar.storageLag;
    customer.largestDrop = std::min(customer.largestDrop, stored);
  }
}

// Which of its neighbours a route usually goes on to: with a narrow window, few are open in time.
int Instance::usualRank(const Customer& customer) const {
  const Site &own = sites[customer.site], &depot = sites[customer.nearestDepot];
  const double day = depot.closes - depot.opens, window = own.closes - own.opens;
  if (day == kInfinity || window >= day) return 2;
  return static_cast<int>(std::min(12.0, 2 * day / std::max(window, kTiny)));
}

void Instance::findScales() {
  if (vehicles.empty() || customers.empty()) return;
  double leg = 0, trip = 0, space = 0, minutes = 0, longest = 0, cells = 0;
  for (int c = 0; c < count(customers); ++c) {
    const Customer& customer = customers[c];
    const Vehicle& vehicle = vehicles[c % count(vehicles)];
    const int rank = std::min(usualRank(customer), count(customer.neighbours) - 1);
    const int near = customers[customer.neighbours[rank]].site;
    const double drive = 2 * legCost(vehicle, customer.nearestDepot, customer.site);
    cells += customer.lineCount();
    leg += legCost(vehicle, customer.site, near);
    trip += drive + vehicle.fixedCost + customer.stopCost;
    longest = std::max(longest, drive + vehicle.fixedCost);
    space += std::min(customer.spacePerPeriod, customer.largestLoad);
    for (const Line& line : customer.lines)
      space += customer.spacePerPeriod > 0 ? 0 : line.size * line.lot;
    minutes += roads.minutes(customer.site, near) + sites[customer.site].serviceTime;
  }
  const auto mean = [&](double total) { return total > 0 ? total / count(customers) : 1; };
  copyEffort = static_cast<int>(cells * calendar.periods / 3000);
  typicalTrip = mean(trip);
  // Customers that share a spot would otherwise leave the search frozen.
  typicalLeg = std::max(leg / count(customers), typicalTrip / 100);
  typicalSpace = mean(space);
  typicalMinutes = mean(minutes);
  gapCost_ = 10 * std::max(longest, typicalTrip);
}

void Instance::findDearestSpace() {
  for (const Customer& customer : customers) {
    for (int k = 0; k < customer.lineCount(); ++k) {
      const Line& line = customer.lines[k];
      double cost = std::max(line.shortageCost, customer.holdingToEnd(0)[k]);
      for (const Depot& depot : depots)
        cost = std::max(cost, depot.unitCost[line.product] - depot.plainPrice[line.product]);
      dearestSpace = std::max(dearestSpace, cost / line.bulk());
    }
  }
}

bool Instance::findShortcut() const {
  for (const Customer& customer : customers) {
    for (int i = 1; i < std::min(8, count(customer.neighbours)); ++i) {
      const int a = customer.nearestDepot, b = customer.site;
      const int via = customers[customer.neighbours[i]].site;
      const auto saves = [&](int from, int to) {
        return roads.distance(from, via) + roads.distance(via, to) <
               0.97 * roads.distance(from, to);
      };
      if (saves(a, b) || saves(b, a)) return true;
    }
  }
  return false;
}

}  // namespace vmi
