#pragma once

// What a Node or Adjacency Identifier names in the network (RFC 8664 section 5.2.2).

#include "fib/ted/ted.h"

namespace headend::fib {

// The ports that may be the near end of an adjacency NAI, judged by its local part alone.
std::vector<Port> near_ends(const Ted& ted, const Nai& nai);

// The SID that stands for the hop's NAI, or null. A node's is of the hop's algorithm, or else of 0.
// An adjacency's is by preference one that leaves `from`, works, is in no set and is not protected.
const SidEntry* sid_for(const Ted& ted, const Segment& hop, NodeId from = kNoNode);
// The SID of the node, or the nodes, with that address; null if there is none.
const SidEntry* node_sid(const Ted& ted, const Address& address, Plane plane,
                         uint8_t algorithm = 0);

// Whether the entry is a SID of the prefix, node or adjacency that the NAI names.
bool belongs_to(const Ted& ted, const SidEntry& entry, const Nai& nai);

// The prefix SIDs of exactly this address, in every algorithm, at its first owner.
SidEntries prefix_sids_of(const Ted& ted, const Address& address);

}  // namespace headend::fib
