#pragma once

// Judges a path by what its lists do in the network, on every equal-cost branch, against what was
// asked for. It never compares lists, as PCEs write one route with different SIDs.

#include "fib/compute/disjoint.h"
#include "verify/audit/judgement.h"

namespace headend::verify {

// The paths of one disjoint group, as they stand.
struct Group {
  // In a larger group, the audit does not work out whether all members could have a path at once.
  static constexpr size_t kLargestToSolve = 8;

  uint16_t number = 0;
  fib::Diversity diversity;
  bool is_strict = false;
  fib::GroupUse use;
  std::vector<std::string> names;         // by the members' numbers
  std::vector<fib::GroupMember> members;  // the first kLargestToSolve
};

struct Subject {
  const fib::ForwardingTable* policies = nullptr;  // of its headend
  fib::Address destination;
  fib::Demands demands;
  std::string beyond_the_model;  // a constraint that `demands` lack, as a sentence

  absl::InlinedVector<fib::SidList, 1> lists;
  size_t depth = 0;        // of the deepest, as it would be installed
  std::string why_absent;  // if the path has no lists
  bool has_pce = true;     // there is a PCE that could have computed the path
  std::string why_unused;  // if the headend cannot use one of them
  // What the PCE says that it costs. An entry without a measure is the SID depth.
  std::vector<std::pair<std::optional<fib::Measure>, float>> claims;

  bool was_asked_for = false;    // by us, so that it must end at the destination
  bool should_be_best = false;   // it is not meant to take a detour
  bool names_objective = false;  // if not, the PCE may have chosen the TE metric
  const Group* group = nullptr;
  fib::GroupUse::Member member;
};

class Auditor {
 public:
  explicit Auditor(const fib::Network& network)
      : network_(network), finder_(network), expander_(network), spare_expander_(network) {}

  // The subject's headend must be a node of the network.
  Judgement judge(const Subject& subject);
  // It is good until the next call of either.
  const fib::BranchGraph& branches_of(const Subject& subject);

 private:
  class PathCheck;

  const fib::Network& network_;
  fib::PathFinder finder_;
  fib::Expander expander_;
  fib::Expander spare_expander_;  // for the paths that the subject is compared with
};

}  // namespace headend::verify
