#pragma once

#include "problem/tables.hpp"

namespace vmi {

struct Calendar {
  int periods, lookahead;
  bool cyclic;
  double lookaheadWeight;
  // 1 if storage limits apply after the period's demand is used, 0 if before.
  int storageLag;

  // Stock is followed over steps: the periods and the lookahead, or twice round a cycle.
  int steps() const { return cyclic ? 2 * periods : periods + lookahead; }
  int periodOf(int step) const { return step < periods ? step : step - periods; }
};

enum class Shortage : char { forbidden, backordered, lost };

// One product at one customer.
struct Line {
  int product, zone;
  bool whole;
  Shortage shortage;
  double size, weight, shortageCost, initial, min, finalMin, lot;

  double roundDown(double quantity) const {
    return whole ? wholeBelow(quantity) : positive(quantity);
  }
  double roundUp(double quantity) const {
    return whole ? wholeAbove(quantity) : positive(quantity);
  }
  // What one unit too few or too many counts for in a penalty.
  double bulk() const { return size > 0 ? size : 1; }
};

struct Pattern {
  Flags visits;  // by period
  double penalty;
  int covered;  // the number of steps that its stock must last
};

// A customer's stock is kept as its *supply*: the opening stock plus all that has been
// delivered or lost so far. Its limits are then fixed in advance for every step.
struct Customer {
  Customer(const Tables& tables, const Calendar& calendar, int index);

  int lineCount() const { return lineCount_; }
  // The line of a product, or kNone.
  int lineOf(int product) const {
    const auto line = std::ranges::lower_bound(lines, product, {}, &Line::product);
    return line != lines.end() && line->product == product ? static_cast<int>(line - lines.begin())
                                                           : kNone;
  }
  // Demand before a step, by line.
  const double* usedBefore(int step) const { return at(used_, step); }
  // The least supply that gets through a step with no shortage.
  const double* needed(int step) const { return at(needed_, step); }
  // The most supply that each line's own `max` allows in a step.
  const double* top(int step) const { return at(top_, step); }
  const double* holding(int step) const { return at(holding_, step); }
  // What one more unit costs to hold from a period to the end.
  const double* holdingToEnd(int period) const { return at(holdingToEnd_, period); }
  // Shared storage in a step: shelf 0 is the whole store, and shelf 1 + z is zone z.
  const double* shelves(int step) const { return &shelves_[step * shelfCount]; }

  // Whether a rule ties its quantities to the periods of its visits.
  bool hasPolicy() const { return fixedLots || untilNextVisit; }
  // Whether its visits can only be decided all at once.
  bool isRigid() const { return hasPolicy() || !patterns.empty(); }
  // Whether the user has settled how much of a line it gets in a period.
  bool isPinned(int period, int k) const { return hasPins && pinned_[period * lineCount_ + k]; }

  int site;
  std::vector<Line> lines;
  int shelfCount = 0;  // 0 without shared storage
  Flags open;          // by period
  Flags allows;        // by vehicle type
  std::vector<Pattern> patterns;
  bool fixedLots, untilNextVisit, fullLoads;
  bool hasPins;  // a pinned quantity, or a stop on a held route
  double stopCost, minDrop;
  double spacePerPeriod = 0;

  // The rest is filled in by the instance.
  Ints neighbours;  // nearest first, starting with itself
  int nearestDepot = 0;
  double remoteness = 0;
  double typicalUnits = 0;   // of one visit
  double largestLoad = 0;    // of the vehicles that it admits
  double largestDrop = 0;    // that it has room for
  bool needsSplits = false;  // one visit a period cannot keep up with it

 private:
  const double* at(const Doubles& table, int step) const {
    return table.data() + step * lineCount_;
  }
  void readLines(const Tables& tables, int index);
  void readLimits(const Tables& tables, const Calendar& calendar, int index);
  void readShelves(const Tables& tables, const Calendar& calendar, int index);
  void readPins(const Tables& tables, int periods, int index);

  int lineCount_ = 0;
  Flags pinned_;  // by period and line
  Doubles used_, needed_, top_, holding_, holdingToEnd_, shelves_;
};

}  // namespace vmi
