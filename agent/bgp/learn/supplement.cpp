#include "agent/bgp/learn/supplement.h"

namespace headend::bgp {
namespace {

// An SRv6 SID comes and goes with the locator or prefix that holds it.
bool is_routed_to(const fib::Sid& sid, const fib::Node& node) {
  const auto holds = [&](const fib::NodePrefix& one) { return one.prefix.contains(sid.address()); };
  return sid.is_label() || node.locator_of(sid.address()) != nullptr ||
         std::ranges::any_of(node.prefixes, holds);
}

// By its address, or else as the only link between the two nodes.
const fib::LinkEnd* find_listed_end(const fib::Ted& table, const fib::LinkEnd& end,
                                    const std::string& neighbor) {
  for (const fib::Prefix& address : end.addresses) {
    for (const fib::Port port : table.ports_with(address.address)) {
      if (table.end(port).node == end.node) return &table.end(port);
    }
  }
  const std::vector<fib::Port> ports = table.ports_named({end.node, neighbor});
  if (ports.size() != 1) return nullptr;
  const fib::LinkEnd& only = table.end(ports.front());
  return only.addresses.empty() || end.addresses.empty() ? &only : nullptr;
}

void add_adjacency_sids(fib::LinkEnd& end, const fib::LinkEnd& listed, const fib::Link& link,
                        const fib::Node& node) {
  std::array<bool, 2> is_advertised{};
  for (const fib::AdjacencySid& sid : end.sids) is_advertised[sid.sid.is_label()] = true;
  for (fib::AdjacencySid sid : listed.sids) {
    if (is_advertised[sid.sid.is_label()]) continue;
    if (sid.sid.is_label() ? node.srgb.contains(sid.sid.label()) : node.locators.empty()) continue;
    const bool has_neighbor =
        sid.neighbor.empty() ? !link.is_lan()
                             : std::ranges::count(link.ends, sid.neighbor, &fib::LinkEnd::node) > 0;
    if (!link.is_lan()) sid.neighbor.clear();
    if (has_neighbor) end.sids.push_back(std::move(sid));
  }
}

}  // namespace

const fib::Node* find_listed(const fib::Ted& table, const std::string& name,
                             std::span<const fib::Address> router_ids) {
  if (const fib::NodeId id = table.node_named(name); id != fib::kNoNode) return &table.node(id);
  for (const fib::Address& address : router_ids) {
    for (const fib::NodeId id : table.nodes_with(address)) {
      if (std::ranges::count(table.node(id).addresses, address) > 0) return &table.node(id);
    }
  }
  return nullptr;
}

void supplement(fib::Node& node, const fib::Node& listed) {
  if (node.srgb.ranges.empty()) node.srgb = listed.srgb;
  if (node.srlb.ranges.empty()) node.srlb = listed.srlb;
  if (!node.msd.mpls) node.msd.mpls = listed.msd.mpls;
  if (!node.msd.srv6) node.msd.srv6 = listed.msd.srv6;
  HashSet<fib::Address> advertised;
  for (const fib::Srv6Sid& sid : node.sids) advertised.insert(sid.sid);
  for (const fib::Srv6Sid& sid : listed.sids) {
    const fib::SidRole role = traits_of(sid.behavior).role;
    if (role == fib::SidRole::node || role == fib::SidRole::adjacency) continue;
    if (!advertised.contains(sid.sid) && is_routed_to(fib::Sid::srv6(sid.sid), node)) {
      node.sids.push_back(sid);
    }
  }
  for (const fib::BindingSid& binding : listed.binding_sids) {
    if (is_routed_to(binding.sid, node)) node.binding_sids.push_back(binding);
  }
}

void supplement(fib::Link& link, const fib::Ted& table, const fib::Ted& learned) {
  for (fib::LinkEnd& end : link.ends) {
    const std::string& neighbor = link.ends[&end == &link.ends.front() ? 1 : 0].node;
    const fib::LinkEnd* listed = find_listed_end(table, end, neighbor);
    if (listed == nullptr) continue;
    add_adjacency_sids(end, *listed, link, learned.node(learned.node_named(end.node)));
    if (end.interface.empty()) end.interface = listed->interface;
    fib::LinkAttributes& way = end.attributes;
    if (!way.delay) way.delay = listed->attributes.delay;
    if (!way.bandwidth) way.bandwidth = listed->attributes.bandwidth;
    if (way.srlgs.empty()) way.srlgs = listed->attributes.srlgs;
    way.flex_algo.change([&](std::optional<fib::FlexAlgoAttributes>& own) {
      if (!own) return;
      fib::FlexAlgoAttributes given = listed->attributes.for_flex_algo();
      if (!own->delay) own->delay = given.delay;
      if (own->srlgs.empty()) own->srlgs = std::move(given.srlgs);
    });
  }
}

}  // namespace headend::bgp
