#pragma once

#include <cstdint>
#include <vector>

namespace headend {

// The most recent N items, each under an ever-growing sequence number that starts at 1.
template <typename T, size_t N>
class Ring {
 public:
  // The slot for the next item. It may still hold an old one, whose buffers can be reused.
  T& next() {
    if (items_.size() < N) items_.emplace_back();
    return items_[last_++ % N];
  }

  uint64_t first() const { return last_ - items_.size() + 1; }
  uint64_t last() const { return last_; }
  const T* find(uint64_t sequence) const {
    return sequence >= first() && sequence <= last_ ? &items_[(sequence - 1) % N] : nullptr;
  }

 private:
  std::vector<T> items_;
  uint64_t last_ = 0;
};

}  // namespace headend
