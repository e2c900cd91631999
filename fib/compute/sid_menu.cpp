#include "fib/compute/sid_menu.h"

#include "fib/forwarding/step.h"

namespace headend::fib {

const SidMenu::OfNode& SidMenu::of(NodeId node) {
  const auto [known, is_new] = chosen_.try_emplace(node);
  if (is_new) known->second = {choose_node_sid(node), choose_adjacencies(node)};
  return known->second;
}

bool SidMenu::is_routed_to_owner(const SidEntry& entry) const {
  if (entry.is_local || (entry.sid.is_label() && !entry.index)) return false;
  const Step routed = entry.index ? step_for_index(network_, kNoNode, *entry.index)
                                  : step(network_, kNoNode, entry.sid);
  const Ted& ted = network_.ted();
  return routed.kind == Step::Kind::route && !routed.obstacle &&
         ted.topology_of(routed.destination.family) == ted.topology_of(kind_.family) &&
         routed.destination.algorithm == kind_.algorithm &&
         routed.destination.owners == NodeSet{entry.owner};
}

const SidEntry* SidMenu::choose_node_sid(NodeId node) const {
  const Ted& ted = network_.ted();
  const auto rank = [&](const SidEntry& entry) {
    return std::pair(entry.prefix.address.family() != kind_.family,
                     entry.compression != Compression::next_csid);
  };
  const SidEntry* best = nullptr;
  for (const SidEntry& entry : ted.sids().without_port(node)) {
    if (entry.role != SidRole::node || entry.sid.plane() != kind_.plane || ted.has_failed(entry) ||
        !is_routed_to_owner(entry)) {
      continue;
    }
    if (best == nullptr || rank(entry) < rank(*best)) best = &entry;
  }
  return best;
}

// RFC 9933 section 5.2: an adjacency SID that has an algorithm must have the wanted one, and a
// protected one is not recommended. So that is taken only if it is asked for, or is all there is.
std::vector<SidMenu::Adjacency> SidMenu::choose_adjacencies(NodeId node) const {
  std::map<std::pair<Port, NodeId>, const SidEntry*> best;
  for (const SidEntry& entry : network_.ted().sids().of(node)) {
    if (!entry.port || entry.sid.plane() != kind_.plane) continue;
    if (kind_.plane == Plane::srv6 && entry.algorithm != kind_.algorithm) continue;
    if (kind_.only_protected && !entry.is_protected) continue;
    const Step crossing = step(network_, node, entry.sid);
    if (crossing.obstacle || crossing.next_hops != NextHops{{entry.neighbor, entry.port}}) continue;
    const SidEntry*& chosen = best[{entry.port, entry.neighbor}];
    if (chosen == nullptr || (chosen->is_protected && !entry.is_protected)) chosen = &entry;
  }
  std::vector<Adjacency> adjacencies;
  adjacencies.reserve(best.size());
  for (const auto& [hop, entry] : best) adjacencies.push_back({entry, is_routed_to_owner(*entry)});
  return adjacencies;
}

}  // namespace headend::fib
