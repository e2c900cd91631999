#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "agent/base/stable_vector.h"

namespace headend {

// Records addressed by a small number, which is used again once its record is removed. They never
// move, and a walk by number survives changes between its steps.
template <typename T>
class Slab {
 public:
  using Id = uint32_t;

  T& operator[](Id id) { return records_[id]; }
  const T& operator[](Id id) const { return records_[id]; }
  bool contains(Id id) const { return id < used_.size() && used_[id] != 0; }
  size_t size() const { return used_.size() - free_.size(); }
  // Every id in use is below this.
  Id id_limit() const { return static_cast<Id>(used_.size()); }

  // Returns the id of a record in its default state.
  Id add() {
    if (free_.empty()) {
      records_.grow();
      used_.push_back(1);
      return id_limit() - 1;
    }
    const Id id = free_.back();
    free_.pop_back();
    used_[id] = 1;
    return id;
  }

  void remove(Id id) {
    // Assignment could leave a string's buffer behind.
    std::destroy_at(&(*this)[id]);
    std::construct_at(&(*this)[id]);
    used_[id] = 0;
    free_.push_back(id);
  }

  template <typename Visit>
  void for_each_id(Visit visit) const {
    for (Id id = 0; id < id_limit(); ++id) {
      if (contains(id)) visit(id);
    }
  }

 private:
  StableVector<T> records_;
  std::vector<uint8_t> used_;
  std::vector<Id> free_;
};

}  // namespace headend
