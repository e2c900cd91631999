#pragma once

#include "agent/config/import/imported_topology.h"

namespace headend::config {

// The most that the address plan has room for.
inline constexpr size_t kMostNumberedNodes = 200'000;
inline constexpr size_t kMostNumberedLinks = 1'000'000;

// Gives a bare graph, with names and links of two ends, all that SR-MPLS and SRv6 need in both
// families. A value depends on the place of its node or link; docs/importing.md has the plan.
void assign_addresses_and_sids(fib::Topology& topology, Notes& notes);

}  // namespace headend::config
