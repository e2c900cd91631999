#pragma once

#include <absl/functional/function_ref.h>

#include "fib/hash_table.h"
#include "fib/prefix_map.h"
#include "fib/ted/sid_entry.h"

namespace headend::fib {

// The SRv6 SIDs that match an address over the most bits.
struct Srv6Match {
  SidEntries entries;
  int length = -1;

  explicit operator bool() const { return !entries.empty(); }
};

// Finds SIDs by the values that a packet or a PCE names them with. Results are in the order of
// their owners' IDs, and are good until the next change.
class SidIndex {
 public:
  using Visit = absl::FunctionRef<void(const SidEntry&)>;
  // Returns whether to go on.
  using Offer = absl::FunctionRef<bool(const SidEntry&)>;

  // Makes these the SIDs of the node: first those without a port, and then the rest in the order
  // of their ports. The cost is that of this node's SIDs alone.
  void replace(NodeId node, std::vector<SidEntry> entries);
  // Adds the SIDs of ports that come after all of the node's others.
  void append(NodeId node, std::span<const SidEntry> entries);

  std::span<const SidEntry> of(NodeId node) const;
  // The adjacency SIDs of one of its ports.
  std::span<const SidEntry> of(NodeId node, Port port) const;
  std::span<const SidEntry> without_port(NodeId node) const;
  size_t size() const { return size_; }

  SidEntries prefix_sid(uint32_t index) const;
  // Null unless exactly one node has it.
  const SidEntry* only_prefix_sid(uint32_t index) const {
    const auto owners = by_index_.find(index);
    return owners != by_index_.end() && owners->second.size() == 1 ? &at(owners->second.front())
                                                                   : nullptr;
  }
  size_t owner_count(uint32_t index) const;
  // An adjacency or binding label of that node.
  SidEntries local_label(uint32_t label, NodeId node) const;
  // A compressed SID also matches an address that carries an argument.
  Srv6Match routed_srv6(const Address& address) const;
  Srv6Match local_srv6(const Address& address, NodeId node) const;
  // In a container a node's own functions stand without its ID (RFC 9800 section 5.2).
  Srv6Match short_srv6(const Address& address, NodeId node) const;

  // Offers the SIDs that only their owners can read and that match this value, on any node.
  void offer_local(const Sid& sid, Offer offer) const;
  // Whether some node lists a local SRv6 SID that matches the address.
  bool has_local_srv6(const Address& address) const;
  // Visits the SRv6 SIDs that match only a part of the prefix, in any form.
  void visit_inside(const Prefix& prefix, Visit visit) const;

 private:
  struct Ref {
    NodeId node = 0;
    uint32_t place = 0;

    std::strong_ordering operator<=>(const Ref&) const = default;
  };

  const SidEntry& at(Ref ref) const { return entries_[ref.node][ref.place]; }
  void list(Ref ref, bool is_added);
  Srv6Match match_at(const PrefixMap<Ref>& map, const Address& address, NodeId node) const;

  std::vector<std::vector<SidEntry>> entries_;  // by NodeId
  size_t size_ = 0;
  HashMap<uint32_t, absl::InlinedVector<Ref, 2>> by_index_;
  absl::btree_set<std::pair<uint32_t, Ref>> by_label_;
  PrefixMap<Ref> routed_;
  PrefixMap<Ref> local_;
  PrefixMap<Ref> short_;
};

}  // namespace headend::fib
