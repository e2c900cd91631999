#pragma once

// The ways in which the computing PCE can be made wrong on purpose. Each but `stale` has the name
// of the audit's check that catches it.

#include <bitset>
#include <span>

#include "agent/pcep/demand.h"

namespace headend::pce {

enum class Fault : uint8_t {
  delivery,
  destination,
  bound,
  affinity,
  bandwidth,
  algorithm,
  exclusion,
  protection,
  disjoint,
  missing,
  optimal,
  metric,
  stale,
};
inline constexpr size_t kFaultCount = 13;

// In the order of Fault.
std::span<const std::string_view> fault_names();

class Faults {
 public:
  void add(Fault fault) { planted_.set(static_cast<size_t>(fault)); }
  bool has(Fault fault) const { return planted_[static_cast<size_t>(fault)]; }

  // These three inject the faults: into the request's constraints, into the search's demands, and
  // into the answer.
  pcep::Constraints corrupt_constraints(pcep::Constraints constraints) const;
  void corrupt_demands(fib::Demands& demands, fib::PathFinder& finder,
                       fib::Expander& expander) const;
  void corrupt_path(std::optional<fib::ComputedPath>& path) const;

 private:
  std::bitset<kFaultCount> planted_;
};

}  // namespace headend::pce
