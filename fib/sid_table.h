#pragma once

// An immutable topology with an index for each way in which a SID can be named. Where a lookup
// takes the node `at` which it is made, kNoNode means "somewhere".

#include <absl/container/flat_hash_map.h>

#include "fib/topology.h"

namespace headend::fib {

using SidId = uint32_t;

struct SidEntry {
  SidId id = 0;
  Sid sid;  // a prefix SID is given as its label in its owner's SRGB
  SidRole role = SidRole::node;
  NodeId owner = kNoNode;
  NodeId end = kNoNode;  // where the segment ends: the owner, or its neighbor
  LinkId link = kNoLink;
  Behavior behavior = Behavior::opaque;
  Compression compression = Compression::none;
  SidStructure structure;
};

// The locator ends with a 16-bit node ID, and the function is the 16-bit groups in use after it.
SidStructure usual_structure(const Address& sid, const Node& node,
                             Compression compression = Compression::none);

class SidTable {
 public:
  // The topology must be free of conflicts, as the config loader leaves it.
  explicit SidTable(Topology topology);

  const Topology& topology() const { return topology_; }
  const Node& node(NodeId id) const { return topology_.nodes[id]; }
  const Link& link(LinkId id) const { return topology_.links[id]; }
  const std::vector<SidEntry>& entries() const { return entries_; }
  const std::vector<LinkId>& links_of(NodeId node) const { return links_of_[node]; }
  LabelRange srgb(NodeId at) const { return at == kNoNode ? topology_.srgb : node(at).srgb; }
  LabelRange srlb(NodeId at) const { return at == kNoNode ? topology_.srlb : node(at).srlb; }

  NodeId node_named(std::string_view name) const;
  // The node with this address, on itself or on a link, or else whose locator holds it.
  NodeId node_with(const Address& address) const;

  const SidEntry* find_index(uint32_t index) const;
  const SidEntry* find_label(uint32_t label, NodeId at) const;
  // Longest match: a compressed SID also matches an address that carries an argument.
  const SidEntry* find_srv6(const Address& address, NodeId at) const;
  const SidEntry* find_nai(const Nai& nai, Plane plane) const;
  // Whether `entry` is a SID of the node or adjacency that `nai` names.
  bool belongs_to(const SidEntry& entry, const Nai& nai) const;

  // The address that a local function's short form (block:function) stands for at a node.
  std::optional<Address> localized(const Address& address, NodeId at) const;
  // "prefix SID of p2", "uA SID of p2 toward pe4".
  std::string describe(const SidEntry& entry) const;

 private:
  using SidIds = absl::InlinedVector<SidId, 2>;

  void index_node(NodeId id);
  void index_link(LinkId id);
  SidId add(SidEntry entry);
  void add_srv6(const Srv6Sid& sid, SidEntry entry);
  const SidEntry* pick(const SidIds& candidates, NodeId at) const;
  bool is_adjacency(const SidEntry& entry, const Nai& nai) const;

  Topology topology_;
  std::vector<SidEntry> entries_;
  std::vector<std::vector<LinkId>> links_of_;
  std::vector<std::vector<SidId>> sids_of_;
  std::vector<int> srv6_lengths_{128};  // descending
  std::vector<int> locator_lengths_;    // descending
  absl::flat_hash_map<std::string, NodeId> by_name_;
  absl::flat_hash_map<Address, NodeId> by_address_;
  absl::flat_hash_map<std::pair<Address, int>, NodeId> by_locator_;
  absl::flat_hash_map<uint32_t, SidId> by_index_;
  absl::flat_hash_map<std::pair<NodeId, uint32_t>, SidId> by_node_and_label_;
  absl::flat_hash_map<uint32_t, SidIds> by_own_label_;
  absl::flat_hash_map<Address, SidIds> by_srv6_;
};

}  // namespace headend::fib
