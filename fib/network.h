#pragma once

#include "fib/paths/shortest_paths.h"

namespace headend::fib {

// The database, and the shortest paths over it, kept in step. Every headend of a process looks at
// the same Network, each from its own node. It starts with no table.
class Network {
 public:
  Network() = default;
  explicit Network(const Topology& topology) { load(&topology); }
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  Changes apply(Change change) {
    Changes changes = ted_.apply(std::move(change), on_busy_);
    paths_.forget();
    ++revision_;
    if (!changes.empty()) ++generation_;
    return changes;
  }
  // Null leaves no table.
  Changes load(const Topology* topology) { return apply(ted_.change_to(topology, on_busy_)); }
  Changes set_overrides(Overrides overrides) { return apply({.overrides = std::move(overrides)}); }

  // Makes the cache of shortest paths small, and so some verifications slower.
  void set_frugal(bool frugal) { paths_.set_frugal(frugal); }

  // See Ted::apply().
  void set_on_busy(OnBusy on_busy) { on_busy_ = std::move(on_busy); }
  const OnBusy& on_busy() const { return on_busy_; }

  const Ted& ted() const { return ted_; }
  const ShortestPaths& paths() const { return paths_; }
  // Grows with each change that changed something.
  uint32_t generation() const { return generation_; }
  // Grows with every apply(), after which no pointer into the Ted is good.
  uint32_t revision() const { return revision_; }

 private:
  Ted ted_;
  ShortestPaths paths_{ted_};
  OnBusy on_busy_;
  uint32_t generation_ = 0;
  uint32_t revision_ = 0;
};

}  // namespace headend::fib
