#pragma once

#include "numbers.hpp"

namespace vmi {

// One way to get a customer through the steps so far.
struct Label {
  double cost;
  double rank;  // the cost, less what its stock will save later
  int parent;
  int slot;       // of its visit in this step, or kNone
  int depot;      // of its latest visit, or kNone
  int nextVisit;  // the first step at which it may be visited again
};

// All labels of one pass, and those of the current step that no other dominates.
// A label is drafted in place, so that one which is dominated costs no copying.
class Labels {
 public:
  void reset(int lines) {
    lines_ = lines;
    size_ = 0;
    front_.clear();
    makeRoom();
  }

  const Label& operator[](int id) const { return labels_[id]; }
  // Each is by line. Keeping a label may move them.
  double* supply(int id) { return values_.data() + 3 * lines_ * id; }
  double* quantity(int id) { return supply(id) + lines_; }
  double* sent(int id) { return supply(id) + 2 * lines_; }  // by its depot so far

  int draft() const { return size_; }

  // Keeps the draft unless another label has as much of everything at no worse a rank.
  // In the last step only the cost counts.
  void keep(const Label& label, bool isLast) {
    labels_[size_] = label;
    for (int id : front_) {
      if (dominates(id, size_, isLast)) return;
    }
    int kept = 0;
    for (int id : front_) {
      if (!dominates(size_, id, isLast)) front_[kept++] = id;
    }
    front_.resize(kept);
    front_.push_back(size_++);
    if (kept >= (lines_ > 1 ? kMostInFront / 2 : kMostInFront)) thinFront();
    makeRoom();
  }

  // Hands over the current step's labels, and begins the next step.
  void advance(Ints& finished) {
    std::swap(finished, front_);
    front_.clear();
  }

 private:
  // With several lines few labels dominate another and each costs more, so half as many are kept.
  static constexpr int kMostInFront = 14;

  bool dominates(int a, int b, bool isLast) {
    if (labels_[a].rank > labels_[b].rank) return false;
    if (isLast) return true;
    const double *more = supply(a), *less = supply(b);
    for (int k = 0; k < lines_; ++k) {
      if (more[k] < less[k] - kTiny) return false;
    }
    return labels_[a].nextVisit <= labels_[b].nextVisit;
  }

  // Drops the label that adds least: the one nearest in rank to a label with more stock.
  void thinFront() {
    std::ranges::sort(front_, {}, [&](int id) { return labels_[id].rank; });
    int closest = 1;
    const auto gap = [&](int i) { return labels_[front_[i + 1]].rank - labels_[front_[i]].rank; };
    for (int i = 2; i + 1 < count(front_); ++i) {
      if (gap(i) < gap(closest)) closest = i;
    }
    front_.erase(front_.begin() + closest);
  }

  void makeRoom() {
    if (size_ >= count(labels_)) labels_.resize(2 * size_ + 64);
    if (3 * lines_ * (size_ + 1) > count(values_)) values_.resize(3 * lines_ * labels_.size());
  }

  int lines_ = 0, size_ = 0;
  std::vector<Label> labels_;
  Doubles values_;
  Ints front_;
};

}  // namespace vmi
