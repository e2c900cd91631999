#pragma once

#include "fib/ted/ids.h"
#include "fib/ted/topology.h"

namespace headend::fib {

// One SID of one node, with all that follows from where it was listed. An anycast SID has an entry
// for each owner, and an adjacency set one for each link.
struct SidEntry {
  Sid sid;  // a prefix SID is given as its label in its owner's SRGB
  SidRole role = SidRole::node;
  uint8_t algorithm = 0;
  // A prefix SID's prefix, or the owner's locator that holds an SRv6 SID. It may have no address.
  Prefix prefix;
  NodeId owner = kNoNode;

  std::optional<uint32_t> index;  // of a prefix SID
  PenultimateHop penultimate_hop = PenultimateHop::pop;

  // An adjacency SID has neither where no link of the table claims it.
  Port port;
  NodeId neighbor = kNoNode;
  bool is_protected = false;

  std::optional<uint32_t> binding;  // its place in the owner's binding_sids

  Behavior behavior = Behavior::opaque;
  Compression compression = Compression::none;
  SidStructure structure;
  bool is_local = false;  // an SRv6 SID that is not routed, so that only its owner can read it

  bool operator==(const SidEntry&) const = default;

  template <typename H>
  friend H AbslHashValue(H state, const SidEntry& entry) {
    return H::combine(std::move(state), entry.sid, entry.role, entry.algorithm, entry.prefix,
                      entry.owner, entry.index, entry.port, entry.neighbor, entry.is_protected,
                      entry.behavior, entry.structure, entry.is_local);
  }
};

using SidEntries = absl::InlinedVector<const SidEntry*, 2>;

// The locator ends with a 16-bit node ID, and the function is the 16-bit groups in use after it.
SidStructure usual_structure(const Address& sid, const Node& node,
                             Compression compression = Compression::none);
// An adjacency SID that lies outside its node's locators is local (RFC 9800 section 5.2).
bool is_local_sid(const Address& sid, Behavior behavior, const Node& node);

// The entries of a node's prefix SIDs, SRv6 SIDs and binding SIDs.
std::vector<SidEntry> entries_of(const Node& node, NodeId id);
SidEntry entry_of(const AdjacencySid& sid, const Node& node, NodeId id, Port port, NodeId neighbor);

}  // namespace headend::fib
