#include "fib/ted/nai.h"

namespace headend::fib {
namespace {

// A link without interface IDs matches any IDs, but only if no other link matches them exactly.
NextHops adjacencies_named(const Ted& ted, const Nai& nai) {
  const NodeSet remote_nodes = nai.has_interfaces() ? ted.nodes_with(nai.remote) : NodeSet();
  const auto is_far_end = [&](Port port) {
    const LinkEnd& end = ted.end(port);
    if (!nai.has_interfaces()) return end.has_address(nai.remote);
    return contains(remote_nodes, ted.node_at(port)) &&
           end.interface_id.value_or(nai.remote_interface) == nai.remote_interface;
  };
  NextHops best;
  int best_exactness = 0;
  for (const Port near : near_ends(ted, nai)) {
    for (Port far{near.link, 0}; far.end < ted.end_count(near.link); ++far.end) {
      if (far == near || !is_far_end(far)) continue;
      int exactness = 0;
      for (const Port port : {near, far}) {
        if (nai.has_interfaces() && ted.end(port).interface_id) ++exactness;
      }
      if (exactness < best_exactness) continue;
      if (std::exchange(best_exactness, exactness) < exactness) best.clear();
      best.push_back({ted.node_at(far), near});
    }
  }
  return best;
}

bool is_of(const SidEntry& entry, const NextHop& adjacency) {
  return entry.port == adjacency.port && entry.neighbor == adjacency.node;
}

const SidEntry* adjacency_sid(const Ted& ted, const Segment& hop, NodeId from) {
  const SidEntry* best = nullptr;
  std::array<bool, 5> best_flaws{};
  for (const NextHop& adjacency : adjacencies_named(ted, hop.nai)) {
    for (const SidEntry& entry : ted.sids().of(ted.node_at(adjacency.port), adjacency.port)) {
      if (entry.sid.plane() != hop.plane || !is_of(entry, adjacency)) continue;
      // An adjacency label belongs to no algorithm.
      if (hop.plane == Plane::srv6 && hop.algorithm && hop.algorithm != entry.algorithm) continue;
      const std::array flaws{entry.owner != from, !ted.is_up(adjacency) || ted.has_failed(entry),
                             entry.algorithm != 0, ted.is_in_set(entry), entry.is_protected};
      if (best != nullptr && flaws >= best_flaws) continue;
      best = &entry;
      best_flaws = flaws;
    }
  }
  return best;
}

}  // namespace

// An address without a SID of its own stands for its node. The result is then a SID of that node
// that is not anycast.
const SidEntry* node_sid(const Ted& ted, const Address& address, Plane plane, uint8_t algorithm) {
  if (plane == Plane::mpls) {
    for (const SidEntry* entry : prefix_sids_of(ted, address)) {
      if (entry->algorithm == algorithm) return entry;
    }
  }
  const NodeSet nodes = ted.nodes_with(address);
  if (nodes.empty()) return nullptr;
  for (const SidEntry& entry : ted.sids().of(nodes.front())) {
    if (entry.port) break;
    if (entry.sid.plane() != plane || entry.role != SidRole::node || entry.algorithm != algorithm)
      continue;
    if (nodes.size() == 1 ? !ted.is_anycast(entry)
                          : plane == Plane::srv6 && ted.locator_owners(entry.prefix) == nodes) {
      return &entry;
    }
  }
  return nullptr;
}

std::vector<Port> near_ends(const Ted& ted, const Nai& nai) {
  if (!nai.has_interfaces()) return ted.ports_with(nai.local);
  std::vector<Port> ports;
  for (const NodeId node : ted.nodes_with(nai.local)) {
    for (const Port port : ted.ports_of(node)) {
      if (ted.end(port).interface_id.value_or(nai.local_interface) == nai.local_interface) {
        ports.push_back(port);
      }
    }
  }
  return ports;
}

SidEntries prefix_sids_of(const Ted& ted, const Address& address) {
  SidEntries found;
  const NodeSet nodes = ted.nodes_with(address);
  if (nodes.empty()) return found;
  for (const SidEntry& entry : ted.sids().of(nodes.front())) {
    // A node's prefix SIDs come before its other SIDs.
    if (!entry.index) break;
    if (entry.prefix.address == address) found.push_back(&entry);
  }
  return found;
}

const SidEntry* sid_for(const Ted& ted, const Segment& hop, NodeId from) {
  return hop.nai.is_adjacency()
             ? adjacency_sid(ted, hop, from)
             : node_sid(ted, hop.nai.local, hop.plane, hop.algorithm.value_or(0));
}

bool belongs_to(const Ted& ted, const SidEntry& entry, const Nai& nai) {
  if (nai.is_adjacency()) {
    return std::ranges::any_of(adjacencies_named(ted, nai),
                               [&](const NextHop& adjacency) { return is_of(entry, adjacency); });
  }
  const bool is_owner = contains(ted.nodes_with(nai.local), entry.owner);
  // In SRv6 a node NAI names the owner of any SID (RFC 9603 section 4.3.1).
  if (!entry.sid.is_label() || entry.role == SidRole::binding) return is_owner;
  if (!entry.index) return false;
  // RFC 9256 section 4, types C and D: an address that has prefix SIDs names one of those.
  if (entry.prefix.address == nai.local) return true;
  return is_owner && !ted.is_anycast(entry) && prefix_sids_of(ted, nai.local).empty();
}

}  // namespace headend::fib
