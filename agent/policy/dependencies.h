#pragma once

// Which paths to look at again when something changes. Links are only ever appended: a path's old
// ones go stale when its generation moves on, and are swept once they outnumber the live ones.

#include <absl/container/flat_hash_map.h>

#include "agent/policy/model.h"
#include "fib/network.h"

namespace headend::policy {

class Dependencies {
 public:
  // Comes before a path's first add(), too.
  void forget(PathId path);
  void add(PathId path, fib::SidId sid, fib::SidStatus status);
  void add(PathId path, const fib::Sid& possible_binding);
  // For a new SID table, whose ids mean something else.
  void forget_table();

  // Each appends to `paths`, perhaps with repeats.
  void collect_changed(const fib::Network& network, fib::NodeId self, std::vector<PathId>& paths);
  void collect_users(const fib::Sid& binding, std::vector<PathId>& paths) const;

 private:
  struct Link {
    PathId path;
    uint32_t generation;
  };
  struct Watchers {
    std::vector<Link> links;
    fib::SidStatus status = fib::SidStatus::usable;  // as they last saw it
  };
  struct Record {
    uint32_t generation = 0;
    uint32_t links = 0;
  };

  bool is_live(const Link& link) const { return records_[link.path].generation == link.generation; }
  void link(PathId path, Watchers& watchers);
  void collect(const Watchers& watchers, std::vector<PathId>& paths) const;
  void sweep();

  absl::flat_hash_map<fib::SidId, Watchers> by_sid_;
  absl::flat_hash_map<fib::Sid, Watchers> by_binding_;
  std::vector<Record> records_;
  size_t live_ = 0;
  size_t stale_ = 0;
};

}  // namespace headend::policy
