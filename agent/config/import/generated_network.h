#pragma once

#include "agent/config/import/imported_topology.h"

namespace headend::config {

// "random", which is the default, and the others.
std::vector<std::string_view> network_shapes();

// A connected network of 1 to kMostNumberedNodes nodes, in one of network_shapes(). The same
// arguments give the same network on every platform.
ImportedTopology generate_network(std::string_view shape, size_t nodes, uint64_t seed);

}  // namespace headend::config
