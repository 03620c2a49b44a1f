#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

namespace vmi {

using Doubles = std::vector<double>;
using Ints = std::vector<int>;
using Flags = std::vector<char>;

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kNone = -1;

// Less than this is no quantity at all.
constexpr double kTiny = 1e-9;
// Half of what the checker forgives, so that whatever passes here passes there.
constexpr double kTolerance = 5e-7;

inline double positive(double value) { return value > 0 ? value : 0; }
inline double beyondTolerance(double excess) { return excess > kTolerance ? excess : 0; }

// Both are for quantities: they never go below 0, and forgive rounding noise. A cast is much
// quicker than std::floor on processors that the build cannot assume to have SSE4.
inline double wholeBelow(double value) {
  if (value > 1e15) return value;
  return value > 0 ? static_cast<double>(static_cast<std::int64_t>(value + 1e-7)) : 0;
}

inline double wholeAbove(double value) {
  const double below = wholeBelow(value);
  return value - below > 1e-7 ? below + 1 : below;
}

template <class Container>
int count(const Container& items) {
  return static_cast<int>(items.size());
}

template <class T>
bool contains(const std::vector<T>& items, const T& item) {
  return std::find(items.begin(), items.end(), item) != items.end();
}

}  // namespace vmi
