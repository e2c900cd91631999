#include "fib/paths/search.h"

namespace headend::fib {

Search::Search(const Algorithm& algorithm, NodeSet roots, Direction direction)
    : algorithm_(algorithm),
      ted_(algorithm.ted()),
      roots_(std::move(roots)),
      direction_(direction),
      distances_(ted_.node_limit(), kUnreached),
      hops_(ted_.node_limit()) {
  for (const NodeId root : roots_) queue_.emplace(0, 0, root);
}

// A link of cost 0 gets a weight far below that of cost 1, so that equal-cost paths cannot loop.
std::optional<uint64_t> Search::weight(Port inner, Port outer) const {
  constexpr int kFractionBits = 12;
  const bool is_toward = direction_ == Direction::toward_roots;
  const auto cost = algorithm_.cost_of_leaving(is_toward ? outer : inner);
  if (!cost || !algorithm_.can_arrive(is_toward ? inner : outer)) return std::nullopt;
  return *cost == 0 ? 1 : uint64_t{*cost} << kFractionBits;
}

bool Search::passes_on(NodeId node) const {
  return distances_[node] == 0 || algorithm_.carries_transit(node);
}

void Search::settle_next() {
  const auto [distance, hops, node] = queue_.top();
  queue_.pop();
  if (distances_[node] != kUnreached) return;
  distances_[node] = distance;
  hops_[node] = hops;
  if (!passes_on(node)) return;
  for (const Port inner : ted_.ports_of(node)) {
    if (ted_.end_count(inner.link) > 2) {
      // A LAN is crossed again only for a better offer, so that it costs its size, not the square.
      const bool is_toward = direction_ == Direction::toward_roots;
      const auto own = is_toward ? std::optional<uint64_t>(0) : weight(inner, inner);
      if (!own || !algorithm_.can_arrive(inner)) continue;
      const auto [best, is_first] = lan_offers_.try_emplace(inner.link, distance + *own);
      if (!is_first && best->second <= distance + *own) continue;
      best->second = distance + *own;
    }
    for (Port outer{inner.link, 0}; outer.end < ted_.end_count(inner.link); ++outer.end) {
      const NodeId neighbor = ted_.node_at(outer);
      if (distances_[neighbor] != kUnreached) continue;
      if (const auto step = weight(inner, outer))
        queue_.emplace(distance + *step, hops + 1, neighbor);
    }
  }
}

std::optional<uint64_t> Search::distance(NodeId node) {
  while (distances_[node] == kUnreached && !queue_.empty()) {
    is_spoiled_ = true;
    settle_next();
    is_spoiled_ = false;
  }
  return distances_[node] == kUnreached ? std::nullopt : std::optional(distances_[node]);
}

NextHops Search::nearer(NodeId node) {
  NextHops found;
  const auto own = distance(node);
  if (!own) return found;
  for (const Port outer : ted_.ports_of(node)) {
    for (Port inner{outer.link, 0}; inner.end < ted_.end_count(outer.link); ++inner.end) {
      const NodeId neighbor = ted_.node_at(inner);
      if (distances_[neighbor] >= *own || !passes_on(neighbor)) continue;
      if (weight(inner, outer) != *own - distances_[neighbor]) continue;
      found.push_back({neighbor, direction_ == Direction::toward_roots ? outer : inner});
    }
  }
  std::ranges::stable_sort(found, {}, [&](const NextHop& hop) { return hops_[hop.node]; });
  return found;
}

}  // namespace headend::fib
