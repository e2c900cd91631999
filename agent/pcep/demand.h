#pragma once

// What PCEP's constraints mean in one network. The lab PCE computes on this, and the audit judges
// by it.

#include "agent/pcep/constraints.h"
#include "fib/compute/disjoint.h"

namespace headend::pcep {

struct Ends {
  fib::NodeId from = fib::kNoNode;
  fib::Address destination;
  fib::Plane plane = fib::Plane::mpls;
  size_t msd = UINT8_MAX;
};

struct Interpretation {
  fib::Demands demands;
  bool names_objective = false;  // if not, it is the IGP metric
  // A constraint that the network cannot answer, as a sentence. The demands lack it.
  std::string beyond_the_model;
};

Interpretation interpret(const Constraints& constraints, const Ends& ends, const fib::Ted& ted);

// None for a metric that the network does not have.
std::optional<fib::Measure> measure_of(MetricType type);
fib::Diversity diversity_of(const Disjointness& flags);

}  // namespace headend::pcep
