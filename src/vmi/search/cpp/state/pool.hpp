#pragma once

#include <utility>

#include "numbers.hpp"

namespace vmi {

// Numbered objects whose changes can be undone. An object is copied before its first change,
// into storage that is reused, so a move costs what it touches and allocates nothing.
// `add` may move the objects; `edit` does not.
template <class T>
class Pool {
 public:
  const T& operator[](int id) const { return items_[id]; }
  int size() const { return count(items_); }

  T& edit(int id) {
    if (copyOf_[id] == kNone) {
      copyOf_[id] = count(touched_);
      if (touched_.size() < copies_.size()) {
        copies_[touched_.size()] = items_[id];
      } else {
        copies_.push_back(items_[id]);
      }
      touched_.push_back(id);
    }
    return items_[id];
  }

  // The id of an object in whatever state its last user left it.
  int add() {
    if (free_.empty()) {
      free_.push_back(size());
      items_.emplace_back();
      copyOf_.push_back(kNone);
    }
    added_.push_back(free_.back());
    free_.pop_back();
    return added_.back();
  }

  // The id is not used again before the next commit.
  void release(int id) { released_.push_back(id); }

  const Ints& touched() const { return touched_; }
  const T& original(int id) const {
    return copyOf_[id] == kNone ? items_[id] : copies_[copyOf_[id]];
  }

  void commit() { forget(released_); }

  void rollback() {
    for (int id : touched_) std::swap(items_[id], copies_[copyOf_[id]]);
    forget(added_);
  }

 private:
  void forget(const Ints& freed) {
    for (int id : freed) free_.push_back(id);
    for (int id : touched_) copyOf_[id] = kNone;
    touched_.clear();
    added_.clear();
    released_.clear();
  }

  std::vector<T> items_, copies_;
  Ints copyOf_, touched_, free_, added_, released_;
};

// The ids whose derived values are out of date.
class DirtySet {
 public:
  void insert(int id) {
    if (id >= count(marked_)) marked_.resize(2 * id + 1, 0);
    if (!marked_[id]) ids_.push_back(id);
    marked_[id] = 1;
  }

  // Whether it was there.
  bool take(int id) { return id < count(marked_) && std::exchange(marked_[id], char{0}); }

  template <class Refresh>
  void drain(Refresh refresh) {
    for (int id : ids_) {
      if (take(id)) refresh(id);
    }
    ids_.clear();
  }

  void clear() {
    drain([](int) {});
  }

 private:
  Ints ids_;
  Flags marked_;
};

}  // namespace vmi
