#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace headend {

// First in, first out. Unlike std::deque it holds no memory while it is empty, which counts in a
// fleet.
template <typename T>
class Queue {
 public:
  bool empty() const { return items_.empty(); }
  // The oldest comes first.
  std::span<const T> items() const { return std::span(items_).subspan(taken_); }
  void push_back(const T& item) { items_.push_back(item); }
  T pop_front() {
    const T item = items_[taken_];
    drop_front(1);
    return item;
  }
  void drop_front(size_t count) {
    taken_ += count;
    if (taken_ == items_.size()) {
      *this = {};
    } else if (2 * taken_ > items_.size()) {
      // Only once that is the larger part, so that each item is moved once on average.
      items_.erase(items_.begin(), items_.begin() + static_cast<ptrdiff_t>(taken_));
      taken_ = 0;
    }
  }

 private:
  std::vector<T> items_;
  size_t taken_ = 0;
};

}  // namespace headend
