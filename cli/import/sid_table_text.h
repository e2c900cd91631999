#pragma once

#include "fib/topology.h"

namespace headend::cli {

// A SID table file, with what an import can know: no SRLBs, SID structures or SRv6 adjacency SIDs.
std::string sid_table_text(const fib::Topology& topology);

}  // namespace headend::cli
