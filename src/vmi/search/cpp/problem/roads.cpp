#include "problem/roads.hpp"

#include <numbers>

namespace vmi {

constexpr double kEarthRadius = 6371.0088;

Roads::Roads(const Tables& tables)
    : sites_(count(tables.at("sites.opens"))),
      distances_(tables.at("roads.distances")),
      durations_(tables.at("roads.durations")),
      onGlobe_(scalar(tables, "roads.on_globe") > 0),
      detourFactor_(scalar(tables, "roads.detour_factor")),
      minutesPerDistance_(60 / scalar(tables, "roads.speed")),
      rounding_(static_cast<Rounding>(static_cast<int>(scalar(tables, "roads.rounding")))) {
  const Doubles& coordinates = tables.at("roads.coordinates");
  for (std::size_t i = 0; i < coordinates.size(); i += 2) {
    if (onGlobe_) {
      const double lat = coordinates[i] * std::numbers::pi / 180;
      const double lon = coordinates[i + 1] * std::numbers::pi / 180;
      points_.insert(points_.end(),
                     {std::cos(lat) * std::cos(lon), std::cos(lat) * std::sin(lon), std::sin(lat)});
    } else {
      points_.insert(points_.end(), {coordinates[i], coordinates[i + 1], 0});
    }
  }
  if (distances_.empty()) return;
  hasGaps_ = contains(distances_, kInfinity);
  isPlainMatrix_ = !hasGaps_;
  for (int a = 0; a < sites_ && isPlainMatrix_; ++a) {
    for (int b = 0; b < a; ++b) {
      if (std::abs(distance(a, b) - distance(b, a)) > 1e-13 * distance(a, b))
        isPlainMatrix_ = false;
    }
  }
}

double Roads::measure(int from, int to) const {
  const double *a = &points_[3 * from], *b = &points_[3 * to];
  const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
  double length = std::sqrt(x * x + y * y + z * z);
  if (onGlobe_) length = 2 * kEarthRadius * std::asin(std::min(1.0, length / 2));
  length *= detourFactor_;
  if (rounding_ == Rounding::nearest) return std::floor(length + 0.5);
  return rounding_ == Rounding::up ? std::ceil(length - 1e-9) : length;
}

}  // namespace vmi
