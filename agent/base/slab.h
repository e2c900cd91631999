#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

namespace headend {

// Records addressed by a small number. They never move, so growth neither copies them nor leaves
// half the memory unused, and a walk by number survives changes between its steps.
template <typename T>
class Slab {
 public:
  using Id = uint32_t;

  T& operator[](Id id) { return (*chunks_[id / kChunk])[id % kChunk]; }
  const T& operator[](Id id) const { return (*chunks_[id / kChunk])[id % kChunk]; }
  bool contains(Id id) const { return id < used_.size() && used_[id]; }
  size_t size() const { return used_.size() - free_.size(); }
  // Every id in use is below this.
  Id id_limit() const { return static_cast<Id>(used_.size()); }

  // Returns the id of a record in its default state.
  Id add() {
    if (free_.empty()) {
      if (used_.size() % kChunk == 0) chunks_.push_back(std::make_unique<Chunk>());
      used_.push_back(true);
      return id_limit() - 1;
    }
    const Id id = free_.back();
    free_.pop_back();
    used_[id] = true;
    return id;
  }

  void remove(Id id) {
    // Assignment could leave a string's buffer behind.
    std::destroy_at(&(*this)[id]);
    std::construct_at(&(*this)[id]);
    used_[id] = false;
    free_.push_back(id);
  }

  template <typename Visit>
  void for_each_id(Visit visit) const {
    for (Id id = 0; id < id_limit(); ++id) {
      if (used_[id]) visit(id);
    }
  }

 private:
  static constexpr size_t kChunk = 32;
  using Chunk = std::array<T, kChunk>;

  std::vector<std::unique_ptr<Chunk>> chunks_;
  std::vector<bool> used_;
  std::vector<Id> free_;
};

}  // namespace headend
