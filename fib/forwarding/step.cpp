#include "fib/forwarding/step.h"

namespace headend::fib {
namespace {

using Kind = Step::Kind;
using Blocked = Obstacle::Kind;

// RFC 8402 section 3.4.1: an adjacency set works while any of its links does.
void cross(const Ted& ted, Step& step) {
  const SidEntry& first = *step.entry();
  step.kind = Kind::untold;
  for (const SidEntry* entry : step.entries) {
    if (!entry->port) continue;
    step.kind = Kind::cross;
    if (const NextHop hop{entry->neighbor, entry->port}; ted.is_up(hop))
      step.next_hops.push_back(hop);
  }
  if (step.kind == Kind::cross && step.next_hops.empty()) {
    step.obstacle = {Blocked::link_failed, first.owner, first.neighbor};
  }
}

void bind(const Ted& ted, Step& step) {
  const SidEntry& entry = *step.entry();
  step.kind = Kind::untold;
  if (!entry.binding) return;
  const BindingSid& binding = ted.node(entry.owner).binding_sids[*entry.binding];
  if (binding.segments.empty()) {
    step.destination = {.owners = ted.nodes_with(binding.endpoint),
                        .family = binding.endpoint.family()};
  }
  if (binding.segments.empty() && step.destination.owners.empty()) return;
  step.kind = Kind::bind;
  step.binding = &binding;
}

// The node owns the SID of `step.entries`.
void execute(const Network& network, Step& step) {
  const Ted& ted = network.ted();
  const SidEntry& entry = *step.entry();
  switch (entry.role) {
    case SidRole::adjacency: cross(ted, step); break;
    case SidRole::binding: bind(ted, step); break;
    case SidRole::service: step.kind = Kind::serve; break;
    default: step.kind = Kind::end; break;
  }
  if (!ted.is_up(entry.owner)) {
    step.obstacle = {Blocked::node_failed, entry.owner};
  } else if (!network.paths().is_defined(entry.algorithm)) {  // RFC 9350 section 5.3
    step.obstacle = {Blocked::no_definition, entry.owner};
  } else if (!step.obstacle && ted.has_failed(entry)) {
    step.obstacle = {Blocked::sid_failed, entry.owner};
  }
}

void execute(const Network& network, Srv6Match match, Step& step) {
  step.entries = std::move(match.entries);
  step.structure = step.entry()->structure;
  step.matched_bits = match.length;
  execute(network, step);
}

// If the route ends at this node and no SID has matched, the address is unknown here.
void route(NodeId at, NodeSet owners, uint8_t algorithm, Step& step) {
  if (owners.empty() || contains(owners, at)) return step.entries.clear();
  step.kind = Kind::route;
  step.destination = {.owners = std::move(owners), .algorithm = algorithm, .family = Family::v6};
}

void read_routed(const Network& network, NodeId at, Srv6Match match, Step& step) {
  const auto is_here = [&](const SidEntry* entry) { return entry->owner == at; };
  if (std::ranges::any_of(match.entries, is_here)) {
    const auto others =
        std::remove_if(match.entries.begin(), match.entries.end(), std::not_fn(is_here));
    match.entries.erase(others, match.entries.end());
    return execute(network, std::move(match), step);
  }
  step.entries = std::move(match.entries);
  step.matched_bits = match.length;
  // Other nodes route on the locator, so an anycast one leads also to owners without the SID.
  const SidEntry& entry = *step.entry();
  step.by_locator = static_cast<bool>(entry.prefix.address);
  route(at, step.by_locator ? network.ted().locator_owners(entry.prefix) : NodeSet{entry.owner},
        entry.algorithm, step);
}

Step step_for_address(const Network& network, NodeId at, const Address& address) {
  const Ted& ted = network.ted();
  Step step;
  Srv6Match routed = ted.sids().routed_srv6(address);
  Srv6Match local = at == kNoNode ? Srv6Match() : ted.sids().local_srv6(address, at);
  if (local && local.length >= routed.length) {
    step.is_local = true;
    execute(network, std::move(local), step);
  } else if (routed) {
    read_routed(network, at, std::move(routed), step);
  } else if (LocatorMatch locator = ted.longest_locator(address); !locator.owners.empty()) {
    step.by_locator = true;
    route(at, std::move(locator.owners), locator.algorithm, step);
  } else if (at != kNoNode && (local = ted.sids().short_srv6(address, at))) {
    step.is_local = true;
    execute(network, std::move(local), step);
    step.structure.node = 0;
  } else {
    route(at, ted.nodes_with(address), 0, step);
  }
  return step;
}

}  // namespace

Step step_for_index(const Network& network, NodeId at, uint32_t index) {
  const Ted& ted = network.ted();
  Step step{.entries = ted.sids().prefix_sid(index), .index = index};
  if (step.entries.empty()) return step;
  step.kind = Kind::route;
  step.destination.algorithm = step.entry()->algorithm;
  step.destination.index = index;
  step.destination.family = step.entry()->prefix.address.family();
  for (const SidEntry* entry : step.entries) {
    insert(step.destination.owners, entry->owner);
    // Every node has a prefix SID in its label table, so a failed one is dropped wherever it is.
    if (ted.has_failed(*entry)) step.obstacle = {Blocked::sid_failed, entry->owner};
    if (entry->owner == at) step.kind = Kind::end;
  }
  if (step.kind != Kind::end) return step;
  if (!network.paths().is_defined(step.destination.algorithm)) {
    step.obstacle = {Blocked::no_definition, at};
  }
  if (!ted.is_up(at)) step.obstacle = {Blocked::node_failed, at};
  return step;
}

Step step(const Network& network, NodeId at, const Sid& sid) {
  if (!sid.is_label()) return step_for_address(network, at, sid.address());
  const uint32_t label = sid.label();
  if (label == kIpv4ExplicitNull || label == kIpv6ExplicitNull) return {Kind::end};
  if (const auto index = network.ted().srgb(at).index_of(label)) {
    return step_for_index(network, at, *index);
  }
  Step local{.entries = network.ted().sids().local_label(label, at), .is_local = true};
  if (!local.entries.empty()) execute(network, local);
  return local;
}

Step step_at_owner(const Network& network, const Step& routed) {
  Step step;
  execute(network, {routed.entries, routed.matched_bits}, step);
  return step;
}

// RFC 8667 section 2.1.1.3.
std::optional<uint32_t> outgoing_label(const Ted& ted, const Step& routed, NodeId next) {
  for (const SidEntry* entry : routed.entries) {
    if (entry->owner != next || entry->penultimate_hop == PenultimateHop::swap) continue;
    if (entry->penultimate_hop == PenultimateHop::pop) return std::nullopt;
    return entry->prefix.address.is_v6() ? kIpv6ExplicitNull : kIpv4ExplicitNull;
  }
  return ted.srgb(next).label_of(routed.index.value());
}

bool is_listed(const Ted& ted, const Sid& sid) {
  return ted.sids().routed_srv6(sid.address()) || ted.sids().has_local_srv6(sid.address());
}

bool leads_to(const Network& network, const Sid& sid, const Address& address, uint8_t algorithm) {
  if (!sid || sid.is_label()) return false;
  const Step routed = step(network, kNoNode, sid);
  return routed.kind == Kind::route && routed.destination.algorithm == algorithm &&
         routed.destination.owners == network.ted().nodes_with(address);
}

}  // namespace headend::fib
