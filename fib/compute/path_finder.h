#pragma once

// Finds the SID list that meets a demand on every equal-cost branch: the one whose worst branch
// costs least, and of those the one with the fewest SIDs. It keeps what it has worked out about the
// network, within a bound on memory, until the network changes.

#include "fib/compute/demand.h"
#include "fib/network.h"

namespace headend::fib {

struct ComputedPath {
  Segments segments;
  Cost cost;  // of its worst branch

  SidList sids() const;
  bool operator==(const ComputedPath&) const = default;
};

struct Computation {
  std::optional<ComputedPath> path;
  // The search ran out of work. There may be a path, or a better one.
  bool was_cut_short = false;
  // Links were left out because their delay or bandwidth is not known.
  bool lacks_values = false;
};

class PathFinder {
 public:
  explicit PathFinder(const Network& network);
  ~PathFinder();

  const Network& network() const { return network_; }
  Computation find(const Demand& demand);
  // For the first demand that can be met.
  Computation find(const Demands& demands);
  // No path that meets the demand costs less than this; none if there is surely no path. It looks
  // at neither bounds nor SIDs, and so is much quicker than find().
  std::optional<uint64_t> least_cost(const Demand& demand);
  // A count of the steps taken so far, for callers that work in turns.
  uint64_t work() const { return work_; }

 private:
  class Memory;
  class ListSearch;

  Memory& memory_for(const Demand& demand);

  const Network& network_;
  std::array<std::unique_ptr<Memory>, 3> memories_;  // by the Family of the topology
  uint64_t work_ = 0;
};

}  // namespace headend::fib
