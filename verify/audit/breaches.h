#pragma once

// The constraints that some branch of a path breaks by what it uses, or misses.

#include "fib/compute/demand.h"
#include "fib/forwarding/branch_graph.h"
#include "verify/audit/judgement.h"

namespace headend::verify {

// At most one for each of affinity, bandwidth, algorithm, exclusion and protection.
Problems find_breaches(const fib::BranchGraph& graph, const fib::Demand& demand,
                       const fib::Ted& ted);

}  // namespace headend::verify
