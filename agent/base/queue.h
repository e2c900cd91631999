#pragma once

#include <cstddef>
#include <vector>

namespace headend {

// First in, first out. Unlike std::deque it holds no memory while it is empty, which counts in a
// fleet. It is for bursts: what has been taken is freed only when nothing is left.
template <typename T>
class Queue {
 public:
  bool empty() const { return items_.empty(); }
  void push_back(const T& item) { items_.push_back(item); }
  T pop_front() {
    const T item = items_[taken_++];
    if (taken_ == items_.size()) *this = {};
    return item;
  }

 private:
  std::vector<T> items_;
  size_t taken_ = 0;
};

}  // namespace headend
