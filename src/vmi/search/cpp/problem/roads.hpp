#pragma once

#include "problem/tables.hpp"

namespace vmi {

// Distances and driving minutes between sites. A missing road is infinitely long.
class Roads {
 public:
  explicit Roads(const Tables& tables);

  double distance(int from, int to) const {
    return distances_.empty() ? measure(from, to) : distances_[cell(from, to)];
  }

  // A missing road takes no time, as in the checker.
  double minutes(int from, int to) const {
    const double value =
        durations_.empty() ? minutesPerDistance_ * distance(from, to) : durations_[cell(from, to)];
    return value < kInfinity ? value : 0;
  }

  // The distances between `site` and all others, if one row serves both ways; else null.
  const double* symmetricRow(int site) const {
    return isPlainMatrix_ ? &distances_[cell(site, 0)] : nullptr;
  }

  bool hasOwnDurations() const { return !durations_.empty(); }
  bool hasGaps() const { return hasGaps_; }
  double minutesPerDistance() const { return minutesPerDistance_; }

 private:
  enum class Rounding { none, nearest, up };

  std::size_t cell(int from, int to) const { return static_cast<std::size_t>(from) * sites_ + to; }
  double measure(int from, int to) const;

  int sites_;
  Doubles distances_, durations_;
  Doubles points_;  // three a site: on the plane, or on the unit sphere
  bool onGlobe_;
  double detourFactor_, minutesPerDistance_;
  Rounding rounding_;
  bool hasGaps_ = false, isPlainMatrix_ = false;
};

}  // namespace vmi
