#pragma once

#include "fib/ted/ids.h"

namespace headend::fib {

// Why a packet does not get to the end of a segment.
struct Obstacle {
  enum class Kind : uint8_t {
    none,
    sid_failed,        // `node` owns the SID
    link_failed,       // from `node` to `neighbor`
    node_failed,       // `node`
    unreachable,       // `node`
    no_definition,     // of the SID's algorithm
    not_in_algorithm,  // `node` takes no part in the SID's algorithm
    no_label,          // `neighbor`, the next hop of `node`, has no label for the SID's index
  };

  Kind kind = Kind::none;
  NodeId node = kNoNode;
  NodeId neighbor = kNoNode;

  explicit operator bool() const { return kind != Kind::none; }

  template <typename H>
  friend H AbslHashValue(H state, const Obstacle& obstacle) {
    return H::combine(std::move(state), obstacle.kind, obstacle.node, obstacle.neighbor);
  }
};

}  // namespace headend::fib
