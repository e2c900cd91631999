#pragma once

// Turns what PCCs ask for into paths on one network.

#include "agent/pce/compute/faults.h"

namespace headend::pce {

struct PathRequest {
  // Clues to the headend's node, the most reliable first.
  fib::Address source;
  fib::Address pcc;
  std::string speaker_id;

  fib::Address destination;
  fib::Plane plane = fib::Plane::mpls;
  size_t msd = UINT8_MAX;
  pcep::Constraints constraints;

  const pcep::DisjointGroup* group() const {
    return constraints.groups.empty() ? nullptr : &constraints.groups.front();
  }
  bool operator==(const PathRequest&) const = default;
};

struct PathAnswer {
  std::optional<fib::ComputedPath> path;
  fib::Measure objective = fib::Measure::igp;
  bool is_disjoint = false;  // from the rest of its group
  bool is_left_out = false;  // it has no path only because of that group
  std::string why_none;

  bool operator==(const PathAnswer&) const = default;
};

// A path of a disjoint group.
struct GroupEntry {
  const PathRequest* request;
  // Its present segments, if this PCE may not change them; otherwise null.
  const fib::Segments* fixed = nullptr;
};

class Computer {
 public:
  Computer(const fib::Network& network, Faults faults)
      : network_(network),
        ted_(network.ted()),
        faults_(faults),
        finder_(network),
        expander_(network) {}

  const Faults& faults() const { return faults_; }
  PathAnswer compute(const PathRequest& request);
  // One answer for each entry. Those of fixed entries are empty.
  std::vector<PathAnswer> compute_group(std::span<const GroupEntry> entries);
  // See fib::PathFinder::work().
  uint64_t work() const { return finder_.work(); }

 private:
  fib::NodeId headend_of(const PathRequest& request) const;
  // Empty if the request cannot be computed at all, with the reason in `answer`.
  fib::Demands demands_of(const PathRequest& request, PathAnswer& answer);
  void take(fib::Computation found, const fib::Demands& demands, PathAnswer& answer) const;
  fib::Footprint footprint(const PathRequest& request, const fib::Segments& segments,
                           fib::Diversity diversity);

  const fib::Network& network_;
  const fib::Ted& ted_;
  Faults faults_;
  fib::PathFinder finder_;
  fib::Expander expander_;
};

}  // namespace headend::pce
