#pragma once

// Generous estimates of the memory that a change needs. A change cannot be undone halfway, so that
// memory must be there first.

#include "agent/config/config.h"

namespace headend::runtime {

// What has to follow a change of the network or the config.
struct Workload {
  void add_headend(size_t paths, size_t sessions);

  size_t nodes = 0;
  size_t links = 0;
  size_t bytes_to_follow = 0;  // if every path changes its state, and is reported
};

// What Workload::add_headend() leaves out, as it takes every path to be of the usual size.
size_t bytes_to_follow_large_paths(const config::Config& config);
size_t bytes_to_change_network(const Workload& running);
size_t bytes_to_apply(const config::Config& before, const config::Config& after,
                      const Workload& running);

// Throws std::bad_alloc unless so many bytes are free. Returns whether there is also room for the
// full cache of shortest paths: see fib::Network::set_frugal().
bool require_room_for_change(size_t bytes);

}  // namespace headend::runtime
