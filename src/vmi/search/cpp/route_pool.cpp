#include "route_pool.hpp"

#include "random.hpp"

namespace vmi {
namespace {

constexpr int kMostRoutes = 5000;

}  // namespace

void RoutePool::harvest(const Instance& instance, const Solution& solution) {
  for (int period = 0; period < instance.calendar.periods; ++period) {
    for (int id : solution.period(period).routes) add(instance, solution, solution.route(id));
  }
  if (count(entries_) > 2 * kMostRoutes) keepBest();
}

void RoutePool::add(const Instance& instance, const Solution& solution, const Route& route) {
  Totals whole;
  whole.add(route.score);
  // A sum, so that the order of the stops does not count.
  std::uint64_t key = scrambled(~static_cast<std::uint64_t>(route.vehicle));
  for (int trip : route.trips) {
    whole.add(solution.trip(trip).score);
    for (const Node& node : solution.trip(trip).nodes) key += scrambled(node.site + 1);
  }
  if (!whole.feasible()) return;
  const auto [place, isNew] = index_.try_emplace(key, count(entries_));
  if (isNew) entries_.push_back({.key = key});
  Entry& entry = entries_[place->second];
  entry.value = std::min(entry.value, solution.totals().penalised(solution.weights));
  if (whole.cost >= entry.cost) return;
  entry.cost = whole.cost;
  entry.course = {route.vehicle, {}};
  for (int id : route.trips) {
    const Trip& trip = solution.trip(id);
    Ints& customers = entry.course.second.emplace_back();
    for (int i = 1; i <= trip.stops(); ++i)
      customers.push_back(instance.customerAt(trip.nodes[i].site));
  }
}

void RoutePool::keepBest() {
  std::ranges::stable_sort(entries_, {}, &Entry::value);
  entries_.resize(std::min(kMostRoutes, count(entries_)));
  index_.clear();
  for (int i = 0; i < count(entries_); ++i) index_[entries_[i].key] = i;
}

std::vector<Course> RoutePool::ranked() {
  keepBest();
  std::vector<Course> courses;
  for (const Entry& entry : entries_) courses.push_back(entry.course);
  return courses;
}

}  // namespace vmi
