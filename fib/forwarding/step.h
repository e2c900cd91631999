#pragma once

// What one SID does at one node (RFC 8660 sections 2.10 and 2.11, RFC 8986 section 4). This is the
// only place that gives a SID its meaning: the verifier, the trace and the FIB all ask here.

#include "fib/network.h"

namespace headend::fib {

// How many binding SIDs one packet may meet. No TTL ends a loop of them that never leaves a node.
inline constexpr size_t kMostBindingsOnAWay = 255;

struct Step {
  enum class Kind : uint8_t {
    unknown,  // the node has no entry for it
    route,    // it goes on along the shortest paths to `destination`
    end,      // its segment ends at this node
    cross,    // its segment ends across one of `next_hops`
    bind,     // it stands for `binding`
    serve,    // the node takes off the header, and delivers what is inside
    untold,   // the table has the SID, but does not say where it leads
  };

  Kind kind = Kind::unknown;
  // Of every owner, or of every link of a set. Empty for an explicit null, and for an address that
  // only a locator or a prefix holds.
  SidEntries entries;
  Obstacle obstacle;  // at this node; those on the way are for ShortestPaths to find
  Destination destination;
  NextHops next_hops;  // those that work
  const BindingSid* binding = nullptr;
  std::optional<uint32_t> index;  // of a label in the node's SRGB, even if nobody has it

  // The rest is for SRv6.
  SidStructure structure;   // as the SID stands in this address
  int matched_bits = 128;   // the rest of the address is an argument
  bool by_locator = false;  // the route is a locator's
  bool is_local = false;    // other nodes would read the address in another way

  const SidEntry* entry() const { return entries.empty() ? nullptr : entries.front(); }
  // RFC 8660 section 2.5.1: a headend's binding SID counts unless the table has that very value.
  bool yields_to_binding(const Sid& sid) const {
    return entries.empty() || (!sid.is_label() && entry()->sid != sid);
  }
};

// With kNoNode, an SRv6 SID is read as by a node that has no part in it.
Step step(const Network& network, NodeId at, const Sid& sid);
// The same for a prefix SID, whatever label the node has for it.
Step step_for_index(const Network& network, NodeId at, uint32_t index);

// The usual answer of step(), at a fraction of its cost: the prefix SID that `at` routes the label
// to, if one other node owns it and nothing stops it at `at`. For null, ask step().
inline const SidEntry* routed_prefix_sid(const Ted& ted, NodeId at, uint32_t label) {
  const auto index = ted.srgb(at).index_of(label);
  const SidEntry* entry = index ? ted.sids().only_prefix_sid(*index) : nullptr;
  return entry != nullptr && entry->owner != at && !ted.has_failed(*entry) ? entry : nullptr;
}

// What the only owner of a routed SRv6 SID does with it, if no local SID matches there. This is
// what step() gives at that node, without looking the SID up again.
Step step_at_owner(const Network& network, const Step& routed);

// What `next` gets in place of a routed prefix SID's label. None means that the label is popped.
std::optional<uint32_t> outgoing_label(const Ted& ted, const Step& routed, NodeId next);

// Whether some node has an SRv6 SID that matches this one, routed or local.
bool is_listed(const Ted& ted, const Sid& sid);
// Whether the SID takes a packet from anywhere to the nodes of this address, and to no others,
// on the paths of this algorithm.
bool leads_to(const Network& network, const Sid& sid, const Address& address, uint8_t algorithm);

}  // namespace headend::fib
