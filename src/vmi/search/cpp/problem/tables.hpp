#pragma once

#include <map>
#include <string>

#include "numbers.hpp"

namespace vmi {

// A problem as Python hands it over: flat arrays in row order, named as in `Problem.arrays`.
using Tables = std::map<std::string, Doubles>;

inline double scalar(const Tables& tables, const std::string& name) {
  return tables.at(name).at(0);
}

// Row `row` of a table that has `width` columns.
template <class Row = Doubles>
Row rowOf(const Tables& tables, const std::string& name, int row, int width) {
  const auto first = tables.at(name).begin() + static_cast<std::ptrdiff_t>(row) * width;
  Row values(width);
  std::transform(first, first + width, values.begin(),
                 [](double value) { return static_cast<typename Row::value_type>(value); });
  return values;
}

}  // namespace vmi
