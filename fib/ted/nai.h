#pragma once

// What a Node or Adjacency Identifier names in the network (RFC 8664 section 5.2.2).

#include "fib/ted/ted.h"

namespace headend::fib {

// The ports that may be the near end of an adjacency NAI, judged by its local part alone.
std::vector<Port> near_ends(const Ted& ted, const Nai& nai);

// The SID that stands for the NAI, or null. A node's is of algorithm 0. An adjacency's is by
// preference one that leaves `from`, works, is in no set and is not protected.
const SidEntry* sid_for(const Ted& ted, const Nai& nai, Plane plane, NodeId from = kNoNode);

// Whether the entry is a SID of the prefix, node or adjacency that the NAI names.
bool belongs_to(const Ted& ted, const SidEntry& entry, const Nai& nai);

// The prefix SIDs of exactly this address, in every algorithm, at its first owner.
SidEntries prefix_sids_of(const Ted& ted, const Address& address);

}  // namespace headend::fib
