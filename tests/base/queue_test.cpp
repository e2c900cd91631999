#include "agent/base/queue.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>

namespace headend {
namespace {

TEST(Queue, KeepsTheOrderOfADequeWhileItIsFilledAndDrained) {
  Queue<int> queue;
  std::deque<int> expected;
  int next = 0;
  for (int round = 0; round < 100; ++round) {
    for (int i = 0; i < 1 + round % 7; ++i) {
      queue.push_back(next);
      expected.push_back(next++);
    }
    EXPECT_EQ(queue.pop_front(), expected.front());
    expected.pop_front();
    const size_t dropped = std::min<size_t>(round % 9, expected.size());
    queue.drop_front(dropped);
    expected.erase(expected.begin(), expected.begin() + static_cast<ptrdiff_t>(dropped));
    EXPECT_TRUE(std::ranges::equal(queue.items(), expected));
    EXPECT_EQ(queue.empty(), expected.empty());
  }
}

}  // namespace
}  // namespace headend
