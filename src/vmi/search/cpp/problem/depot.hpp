#pragma once

#include "problem/customer.hpp"

namespace vmi {

struct Product {
  double size;
  int zone;
  bool whole;

  double bulk() const { return size > 0 ? size : 1; }
};

// Tables by period and product are indexed `period * products + product`.
struct Depot {
  Depot(const Tables& tables, const Calendar& calendar, int index);

  Flags listed, makes;                                    // by product
  Doubles initial, min, max, setupCost, unitCost, usage;  // by product
  Doubles receipts, holding, floor;                       // by period and product
  Doubles shelves;                                        // as a customer's, but for all periods
  double runCapacity;
  bool smallBucket;
  int firstSetup;  // the product that a small bucket is set up for at the start, or kNone
  Ints madeProducts;

  // Whether its stock can limit the plan. If not, shipping a unit only saves holding it,
  // which `plainPrice` has by period and product, and the search never follows its stock.
  bool tracked = false;
  Doubles plainPrice;
  double holdingIfIdle = 0;
};

}  // namespace vmi
