#pragma once

#include "agent/config/import/notes.h"
#include "fib/ted/topology.h"

namespace headend::config {

// Written as a SID table, the topology loads again.
struct ImportedTopology {
  fib::Topology topology;
  Notes notes;
};

}  // namespace headend::config
