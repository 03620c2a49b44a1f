#include "problem/depot.hpp"

namespace vmi {

Depot::Depot(const Tables& tables, const Calendar& calendar, int index)
    : runCapacity(tables.at("depots.production_capacity")[index]),
      smallBucket(tables.at("depots.small_bucket")[index] > 0),
      firstSetup(static_cast<int>(tables.at("depots.first_setup")[index])),
      tracked(tables.at("depots.tracked")[index] > 0) {
  const int products = count(tables.at("products.size")), periods = calendar.periods;
  const auto own = [&](const char* name) { return rowOf(tables, name, index, products); };
  listed = rowOf<Flags>(tables, "depots.listed", index, products);
  makes = rowOf<Flags>(tables, "depots.makes", index, products);
  initial = own("depots.initial");
  min = own("depots.min");
  max = own("depots.max");
  setupCost = own("depots.setup_cost");
  unitCost = own("depots.unit_cost");
  usage = own("depots.usage");
  shelves = rowOf(tables, "depots.zone_capacity", index, static_cast<int>(scalar(tables, "zones")));
  shelves.insert(shelves.begin(), tables.at("depots.capacity")[index]);

  const Doubles finalMin = own("depots.final_min");
  receipts.assign(periods * products, 0);
  holding = floor = plainPrice = receipts;
  for (int product = 0; product < products; ++product) {
    if (makes[product]) madeProducts.push_back(product);
    const int row = index * products + product;
    const Doubles arriving = rowOf(tables, "depots.receipts", row, periods);
    const Doubles costs = rowOf(tables, "depots.holding_cost", row, periods);
    double saved = 0;
    for (int period = periods - 1; period >= 0; --period) {
      const int cell = period * products + product;
      receipts[cell] = arriving[period];
      holding[cell] = costs[period];
      floor[cell] = std::max(min[product], period == periods - 1 ? finalMin[product] : 0);
      saved += costs[period];
      plainPrice[cell] = -saved;
      holdingIfIdle += arriving[period] * saved;
    }
    holdingIfIdle += initial[product] * saved;
  }
}

}  // namespace vmi
