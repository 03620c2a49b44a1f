#include "problem/customer.hpp"

namespace vmi {

Customer::Customer(const Tables& tables, const Calendar& calendar, int index)
    : site(static_cast<int>(tables.at("customers.site")[index])),
      open(rowOf<Flags>(tables, "customers.open", index, calendar.periods)),
      allows(rowOf<Flags>(tables, "customers.allows", index, count(tables.at("vehicles.depot")))),
      fixedLots(tables.at("customers.fixed_lots")[index] > 0),
      untilNextVisit(tables.at("customers.until_next_visit")[index] > 0),
      fullLoads(tables.at("customers.full_truckload")[index] > 0),
      hasPins(tables.at("customers.has_pins")[index] > 0),
      stopCost(tables.at("customers.stop_cost")[index]),
      minDrop(tables.at("customers.min_drop")[index]) {
  readLines(tables, index);
  readLimits(tables, calendar, index);
  readShelves(tables, calendar, index);
  if (hasPins) readPins(tables, calendar.periods, index);
  const auto isUndeliverable = [](const Line& line) {
    return line.whole && std::abs(line.lot - std::round(line.lot)) > kTolerance;
  };
  if (fixedLots && std::ranges::any_of(lines, isUndeliverable)) std::ranges::fill(open, 0);
}

void Customer::readLines(const Tables& tables, int index) {
  const int products = count(tables.at("products.size"));
  for (int product = 0; product < products; ++product) {
    const auto own = [&](const char* name) {
      return tables.at(name)[static_cast<std::size_t>(index) * products + product];
    };
    if (own("customers.listed") == 0) continue;
    Shortage shortage = Shortage::forbidden;
    if (own("customers.backorders") > 0) shortage = Shortage::backordered;
    if (own("customers.loses_sales") > 0) shortage = Shortage::lost;
    lines.push_back({.product = product,
                     .zone = static_cast<int>(tables.at("products.zone")[product]),
                     .whole = tables.at("products.divisible")[product] == 0,
                     .shortage = shortage,
                     .size = tables.at("products.size")[product],
                     .weight = tables.at("products.weight")[product],
                     .shortageCost = own("customers.shortage_cost"),
                     .initial = own("customers.initial"),
                     .min = own("customers.min"),
                     .finalMin = own("customers.final_min"),
                     .lot = own("customers.lot")});
  }
  lineCount_ = count(lines);
}

void Customer::readLimits(const Tables& tables, const Calendar& calendar, int index) {
  const int periods = calendar.periods, steps = calendar.steps(), width = lineCount_;
  used_.assign((steps + 1) * width, 0);
  needed_ = top_ = holding_ = holdingToEnd_ = used_;
  for (int k = 0; k < width; ++k) {
    const Line& line = lines[k];
    const int row = index * count(tables.at("products.size")) + line.product;
    const Doubles demand = rowOf(tables, "customers.demand", row, periods + calendar.lookahead);
    const Doubles most = rowOf(tables, "customers.max_by_period", row, periods);
    const Doubles holding = rowOf(tables, "customers.holding_cost", row, periods);
    double least = -kInfinity;
    for (int step = 0; step < steps; ++step) {
      const int cell = step * width + k, period = calendar.cyclic ? step % periods : step;
      const double used = used_[cell + width] = used_[cell] + demand[period];
      least = std::max(least, used + (line.shortage == Shortage::forbidden ? line.min : 0));
      if (step == periods - 1 && !calendar.cyclic) least = std::max(least, used + line.finalMin);
      needed_[cell] = least;
      top_[cell] =
          period < periods ? most[period] + used_[cell + calendar.storageLag * width] : kInfinity;
      holding_[cell] = period < periods ? holding[period] : 0;
    }
    for (int period = periods - 1; period >= 0; --period) {
      const int cell = period * width + k;
      holdingToEnd_[cell] = holdingToEnd_[cell + width] + holding[period];
    }
    spacePerPeriod += line.size * usedBefore(periods)[k] / periods;
  }
}

void Customer::readShelves(const Tables& tables, const Calendar& calendar, int index) {
  const int periods = calendar.periods, zones = static_cast<int>(scalar(tables, "zones"));
  const Doubles whole = rowOf(tables, "customers.capacity_by_period", index, periods);
  const Doubles byZone = rowOf(tables, "customers.zone_capacity_by_period", index, zones * periods);
  const auto binds = [](double limit) { return limit < kInfinity; };
  if (binds(whole[0])) shelfCount = 1;
  if (std::any_of(byZone.begin(), byZone.end(), binds)) shelfCount = 1 + zones;
  for (int step = 0; step < calendar.steps(); ++step) {
    for (int shelf = 0; shelf < shelfCount; ++shelf) {
      const int period = step % periods;
      shelves_.push_back(shelf == 0 ? whole[period] : byZone[(shelf - 1) * periods + period]);
    }
  }
}

void Customer::readPins(const Tables& tables, int periods, int index) {
  const int products = count(tables.at("products.size"));
  pinned_.resize(periods * lineCount_);
  for (int k = 0; k < lineCount_; ++k) {
    const Flags row =
        rowOf<Flags>(tables, "customers.pinned", index * products + lines[k].product, periods);
    for (int period = 0; period < periods; ++period) pinned_[period * lineCount_ + k] = row[period];
  }
}

}  // namespace vmi
