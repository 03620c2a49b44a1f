#pragma once

#include <utility>

#include "numbers.hpp"

namespace vmi {

inline std::uint64_t scrambled(std::uint64_t z) {
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
  return z ^ (z >> 31);
}

// SplitMix64. The standard library's distributions differ between platforms; this does not.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) { state_ = next(); }

  int below(int bound) { return static_cast<int>((next() >> 32) * bound >> 32); }
  int between(int least, int most) { return least + below(most - least + 1); }
  // Above 0 and at most 1.
  double unit() { return static_cast<double>((next() >> 11) + 1) * 0x1p-53; }
  bool chance(double probability) { return unit() <= probability; }

  template <class T>
  const T& pick(const std::vector<T>& items) {
    return items[below(count(items))];
  }

  template <class T>
  void shuffle(std::vector<T>& items) {
    for (int i = count(items); i > 1; --i) std::swap(items[i - 1], items[below(i)]);
  }

 private:
  std::uint64_t next() { return scrambled(state_ += 0x9e3779b97f4a7c15ULL); }

  std::uint64_t state_;
};

}  // namespace vmi
