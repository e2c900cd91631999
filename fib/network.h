#pragma once

// The SID table as it stands now: what has been failed by hand, and who still reaches whom.
// Every headend of a process looks at the same Network, each from its own node.

#include <absl/container/flat_hash_set.h>

#include <memory>
#include <set>

#include "fib/sid_table.h"

namespace headend::fib {

enum class SidStatus : uint8_t { usable, sid_failed, link_failed, node_failed, unreachable };

// Failures go by name, so that they outlive a reload of the table.
struct Failures {
  std::set<std::string> nodes;
  std::set<std::pair<std::string, std::string>> links;  // in either order; all parallel links
  absl::flat_hash_set<Sid> sids;
};

class Network {
 public:
  // `table` may be null: then nothing is known.
  explicit Network(std::shared_ptr<const SidTable> table = nullptr);

  const SidTable* table() const { return table_.get(); }
  const std::shared_ptr<const SidTable>& shared_table() const { return table_; }
  const Failures& failures() const { return failures_; }
  // Grows with each new table or set of failures.
  uint64_t generation() const { return generation_; }
  void set_table(std::shared_ptr<const SidTable> table);
  void set_failures(Failures failures);

  bool node_failed(NodeId node) const { return island_[node] == kNoNode; }
  bool link_failed(LinkId link) const { return link_failed_[link]; }
  bool sid_failed(SidId sid) const { return sid_failed_[sid]; }
  // Whether the link and both its nodes work.
  bool link_usable(LinkId link) const;
  // From kNoNode, every node that works counts as reachable.
  bool reachable(NodeId from, NodeId to) const;
  SidStatus status(const SidEntry& entry, NodeId from) const;

 private:
  void apply_failures();
  void find_islands();

  std::shared_ptr<const SidTable> table_;
  Failures failures_;
  uint64_t generation_ = 0;
  std::vector<NodeId> island_;  // equal for nodes that reach each other; kNoNode if failed
  std::vector<bool> link_failed_;
  std::vector<bool> sid_failed_;
};

}  // namespace headend::fib
