#pragma once

#include "fib/ted/topology.h"

namespace headend::fib {

// A value that a node cannot have.
struct Conflict {
  std::string node;
  std::string value;   // "index 4", "label 24012", "SID fcbb:bb00:2::", an address or a prefix
  std::string holder;  // the node that keeps the value; empty if nobody could have it
  std::string cause;   // the rest of a sentence about the value; empty for "is already used"

  // "index 4 is already used by p2".
  std::string to_string() const;
};

// Takes out of the topology each claim that cannot stand, and returns them. Of prefixes with one
// index, the winner is that of RFC 8660 section 2.5.1; otherwise the first claim wins.
// A file is refused for its conflicts, and an import goes on without what has lost.
std::vector<Conflict> remove_conflicts(Topology& topology);

}  // namespace headend::fib
