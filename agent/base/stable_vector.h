#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

namespace headend {

// A growing array whose records never move, so growth neither copies them nor leaves half the
// memory unused. Unlike std::deque it holds no memory while it is empty, and an index is a shift
// and a mask.
template <typename T>
class StableVector {
 public:
  T& operator[](size_t index) { return (*chunks_[index / kChunk])[index % kChunk]; }
  const T& operator[](size_t index) const { return (*chunks_[index / kChunk])[index % kChunk]; }
  size_t size() const { return size_; }

  // Appends a record in its default state.
  void grow() {
    if (size_ % kChunk == 0) chunks_.push_back(std::make_unique_for_overwrite<Chunk>());
    ++size_;
  }

 private:
  static constexpr size_t kChunk = 32;
  using Chunk = std::array<T, kChunk>;

  std::vector<std::unique_ptr<Chunk>> chunks_;
  size_t size_ = 0;
};

}  // namespace headend
