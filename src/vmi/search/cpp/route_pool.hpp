#pragma once

#include <unordered_map>

#include "state/solution.hpp"

namespace vmi {

// A vehicle type, and the customers of each trip.
using Course = std::pair<int, std::vector<Ints>>;

// Faultless routes that the search has come by, for a MIP to recombine. Of those that serve the
// same customers with one type of vehicle, in whichever period, only the cheapest is kept.
class RoutePool {
 public:
  void harvest(const Instance& instance, const Solution& solution);

  // Those of the best plans come first.
  std::vector<Course> ranked();

 private:
  struct Entry {
    std::uint64_t key = 0;
    double cost = kInfinity;
    double value = kInfinity;  // of the best plan that it was seen in
    Course course{};
  };

  void add(const Instance& instance, const Solution& solution, const Route& route);
  void keepBest();

  std::unordered_map<std::uint64_t, int> index_;
  std::vector<Entry> entries_;
};

}  // namespace vmi
