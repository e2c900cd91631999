#pragma once

// The traffic-engineering database: the network as it stands, with what has been failed or set by
// hand. It changes only through apply(), at a cost that follows the size of the change. Callers
// should remove conflicts first (conflicts.h), but any that remain do not corrupt it.

#include "fib/ted/change.h"
#include "fib/ted/sid_index.h"

namespace headend::fib {

// A way out of a node. In a table without links it has no port.
struct NextHop {
  NodeId node = kNoNode;
  Port port;

  explicit operator bool() const { return node != kNoNode; }
  bool operator==(const NextHop&) const = default;
};
using NextHops = absl::InlinedVector<NextHop, 2>;

// The nodes that advertise a locator, and its algorithm.
struct LocatorMatch {
  NodeSet owners;
  uint8_t algorithm = 0;
};

class Ted {
 public:
  Ted() = default;
  explicit Ted(const Topology& topology) { apply(change_to(&topology)); }

  // Both call `on_busy`, if it is set, for each node and link. It must not look at the Ted.
  Changes apply(Change change, const OnBusy& on_busy = {});
  // The Change that turns the present network into `wanted`. With null, one that removes the table.
  Change change_to(const Topology* wanted, const OnBusy& on_busy = {}) const;
  // With the values that were set by hand, and with the parts that have failed.
  Topology topology() const;

  // Without a table nothing is known, which is not the same as a network with no nodes.
  bool has_table() const { return has_table_; }
  const Domain& domain() const { return domain_; }
  const Overrides& overrides() const { return overrides_; }

  size_t node_count() const { return node_count_; }
  // Every ID is below this. A node that has left keeps only its name.
  NodeId node_limit() const { return static_cast<NodeId>(nodes_.size()); }
  bool has_node(NodeId id) const { return nodes_[id].exists; }
  const Node& node(NodeId id) const { return nodes_[id].node; }
  const std::string& name(NodeId id) const { return node(id).name; }
  bool is_up(NodeId id) const { return nodes_[id].exists && !nodes_[id].failed; }
  const std::vector<Port>& ports_of(NodeId id) const { return nodes_[id].ports; }
  // For kNoNode, the domain's.
  const LabelBlock& srgb(NodeId at) const { return at == kNoNode ? domain_.srgb : node(at).srgb; }
  const LabelBlock& srlb(NodeId at) const { return at == kNoNode ? domain_.srlb : node(at).srlb; }
  // Each SRGB in use, and how many nodes have it.
  const std::map<LabelBlock, size_t>& srgbs() const { return srgbs_; }
  template <typename Visit>
  void for_each_node(Visit visit) const {
    for (NodeId id = 0; id < node_limit(); ++id) {
      if (has_node(id)) visit(id);
    }
  }

  size_t link_count() const { return link_ids_.size(); }
  // A table without links stands for a full mesh.
  bool is_mesh() const { return link_ids_.empty() && !lists_every_link_; }
  // Whether IPv4 and IPv6 differ in their links or metrics.
  bool is_multi_topology() const { return ends_that_depend_on_family_ > 0; }
  // The topology that routes this family: Family::none, if there is only one.
  Family topology_of(Family family) const { return is_multi_topology() ? family : Family::none; }
  LinkId link_limit() const { return static_cast<LinkId>(links_.size()); }
  bool has_link(LinkId id) const { return !links_[id].ends.empty(); }
  bool has_link_key(const std::string& key) const { return link_ids_.contains(key); }
  // A hash of the link's key. Unlike its ID, it is the same in every run.
  uint32_t fingerprint(LinkId id) const { return links_[id].fingerprint; }
  const Link& link(LinkId id) const { return links_[id].link; }
  uint32_t end_count(LinkId id) const { return static_cast<uint32_t>(links_[id].ends.size()); }
  const LinkEnd& end(Port port) const { return link(port.link).ends[port.end]; }
  // The configured interface ID, or else a generated one. That is the same in every run, and too
  // high to collide with IDs that are chosen by hand.
  uint32_t interface_id(Port port) const {
    constexpr uint32_t kFirstAssigned = 1U << 30;
    const uint32_t given = end(port).interface_id.value_or(0);
    return given != 0 ? given : kFirstAssigned + fingerprint(port.link) % kFirstAssigned;
  }
  NodeId node_at(Port port) const { return links_[port.link].ends[port.end].node; }
  // None if the node is not on the link.
  Port port_of(LinkId link, NodeId node) const;
  bool has_failed(Port port) const { return links_[port.link].ends[port.end].failed; }
  // Whether the interface and its node work.
  bool is_up(Port port) const { return !has_failed(port) && is_up(node_at(port)); }
  // Whether a packet can leave by the port and arrive at the neighbor.
  bool is_up(const NextHop& hop) const;
  // For each link that the name covers, the end that it names.
  std::vector<Port> ports_named(const LinkName& name) const;
  template <typename Visit>
  void for_each_link(Visit visit) const {
    for (LinkId id = 0; id < link_limit(); ++id) {
      if (has_link(id)) visit(id);
    }
  }

  NodeId node_named(std::string_view name) const;
  bool has_had_node(const std::string& name) const { return node_ids_.contains(name); }
  // The nodes that have the address, on themselves or else on a link, or else that advertise the
  // longest prefix or locator that holds it.
  NodeSet nodes_with(const Address& address) const;
  std::vector<Port> ports_with(const Address& address) const;
  // Whether several interfaces have it, as unnumbered ones do.
  bool is_shared_link_address(const Address& address) const;
  LocatorMatch longest_locator(const Address& address) const;
  NodeSet locator_owners(const Prefix& locator) const;
  // The nodes that have exactly this address, prefix or locator, whether or not they have failed.
  NodeSet advertisers_of(const Prefix& prefix) const;
  bool has_several_advertisers(const Prefix& prefix) const;

  const SidIndex& sids() const { return sids_; }
  bool has_failed(const SidEntry& entry) const {
    return !overrides_.failed_sids.empty() && overrides_.failed_sids.contains(entry.sid);
  }
  bool is_anycast(const SidEntry& entry) const;
  // Whether its node has the same adjacency SID on another link.
  bool is_in_set(const SidEntry& entry) const;
  // "prefix SID of p2", "uA SID of p2 toward pe4 in algorithm 128".
  std::string describe(const SidEntry& entry) const;

  // Every node takes part in algorithms 0 and 1.
  bool takes_part(NodeId id, uint8_t algorithm) const {
    return algorithm < kFirstFlexAlgo || nodes_[id].algorithms[algorithm];
  }
  // The algorithms that the node lists, or has a SID or a locator in.
  const std::bitset<256>& algorithms_of(NodeId id) const { return nodes_[id].algorithms; }
  // The winning definition among those of the domain and of the nodes that are up; null if none.
  const FlexAlgo* definition(uint8_t algorithm) const;

 private:
  struct NodeRecord {
    Node node;
    std::vector<Port> ports;
    std::bitset<256> algorithms;
    bool exists = false;
    bool failed = false;
  };
  struct EndState {
    NodeId node = kNoNode;
    bool failed = false;
  };
  struct LinkRecord {
    Link link;
    absl::InlinedVector<EndState, 2> ends;
    uint32_t fingerprint = 0;
  };
  class Update;

  const Link& link_as_given(LinkId id) const;

  bool has_table_ = false;
  bool lists_every_link_ = false;
  Domain domain_;
  Overrides overrides_;

  std::vector<NodeRecord> nodes_;
  size_t node_count_ = 0;
  HashMap<std::string, NodeId> node_ids_;
  std::map<LabelBlock, size_t> srgbs_;
  std::set<std::pair<uint8_t, NodeId>> definers_;  // who advertises a definition of which algorithm

  std::vector<LinkRecord> links_;
  std::vector<LinkId> free_links_;
  size_t ends_that_depend_on_family_ = 0;
  HashMap<std::string, LinkId> link_ids_;
  HashMap<LinkId, Link> links_before_overrides_;  // only those that have any

  PrefixMap<NodeId> addresses_;                                    // and prefixes and locators
  HashMap<Address, absl::InlinedVector<Port, 1>> link_addresses_;  // each in order
  PrefixMap<std::pair<NodeId, uint8_t>> locators_;                 // with their algorithms
  SidIndex sids_;
};

}  // namespace headend::fib
