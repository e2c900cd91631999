#pragma once

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <compare>
#include <cstdint>

namespace headend::fib {

// A node keeps its ID for as long as the process runs, even if it leaves and comes back.
// A link keeps its ID for as long as it exists.
using NodeId = uint32_t;
using LinkId = uint32_t;
inline constexpr NodeId kNoNode = UINT32_MAX;
inline constexpr LinkId kNoLink = UINT32_MAX;

// In ascending order, without repeats.
using NodeSet = absl::InlinedVector<NodeId, 4>;

inline bool contains(const NodeSet& nodes, NodeId node) {
  return std::ranges::binary_search(nodes, node);
}

inline void insert(NodeSet& nodes, NodeId node) {
  if (nodes.empty() || nodes.back() < node) return nodes.push_back(node);
  const auto* place = std::ranges::lower_bound(nodes, node);
  if (*place != node) nodes.insert(place, node);
}

// One end of a link, and so the direction that leaves by it.
struct Port {
  LinkId link = kNoLink;
  uint32_t end = 0;

  explicit operator bool() const { return link != kNoLink; }
  std::strong_ordering operator<=>(const Port&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const Port& port) {
    return H::combine(std::move(state), port.link, port.end);
  }
};

}  // namespace headend::fib
