// The questions that a Ted answers. update.cpp changes it.

#include "fib/ted/ted.h"

#include <fmt/core.h>

namespace headend::fib {

Topology Ted::topology() const {
  Topology result{domain_};
  for_each_node([&](NodeId id) { result.nodes.push_back(node(id)); });
  for_each_link([&](LinkId id) { result.links.push_back(link(id)); });
  return result;
}

Port Ted::port_of(LinkId link, NodeId node) const {
  for (uint32_t end = 0; end < end_count(link); ++end) {
    if (node_at({link, end}) == node) return {link, end};
  }
  return {};
}

bool Ted::is_up(const NextHop& hop) const {
  const Port far = port_of(hop.port.link, hop.node);
  return is_up(hop.port) && far && is_up(far);
}

std::vector<Port> Ted::ports_named(const LinkName& name) const {
  const NodeId near = node_named(name.near);
  const NodeId far = node_named(name.far);
  if (near == kNoNode || far == kNoNode || near == far) return {};
  const auto is_called = [&](Port port) {
    return end(port).is_called(name.interface) ||
           std::to_string(interface_id(port)) == name.interface;
  };
  std::vector<Port> ours;
  std::vector<Port> theirs;
  for (const Port port : ports_of(near)) {
    const Port across = port_of(port.link, far);
    if (!across) continue;
    if (name.interface.empty() || is_called(port)) {
      ours.push_back(port);
    } else if (is_called(across)) {
      theirs.push_back(across);
    }
  }
  return ours.empty() ? theirs : ours;
}

NodeId Ted::node_named(std::string_view name) const {
  const auto found = node_ids_.find(absl::string_view(name.data(), name.size()));
  return found != node_ids_.end() && has_node(found->second) ? found->second : kNoNode;
}

NodeSet Ted::nodes_with(const Address& address) const {
  NodeSet nodes;
  if (!address) return nodes;
  const auto take = [&](NodeId node) {
    nodes.push_back(node);
    return true;
  };
  if (addresses_.exact(Prefix::host(address), take)) return nodes;
  for (const Port port : ports_with(address)) insert(nodes, node_at(port));
  if (nodes.empty()) addresses_.longest(address, take);
  return nodes;
}

LocatorMatch Ted::longest_locator(const Address& address) const {
  LocatorMatch match;
  locators_.longest(address, [&](const auto& claim) {
    insert(match.owners, claim.first);
    match.algorithm = claim.second;
    return true;
  });
  return match;
}

NodeSet Ted::advertisers_of(const Prefix& prefix) const {
  NodeSet nodes;
  addresses_.exact(prefix, [&](NodeId node) {
    nodes.push_back(node);
    return true;
  });
  return nodes;
}

bool Ted::has_several_advertisers(const Prefix& prefix) const {
  size_t count = 0;
  addresses_.exact(prefix, [&](NodeId /*node*/) { return ++count < 2; });
  return count > 1;
}

NodeSet Ted::locator_owners(const Prefix& locator) const {
  NodeSet owners;
  locators_.exact(locator, [&](const auto& claim) {
    insert(owners, claim.first);
    return true;
  });
  return owners;
}

bool Ted::is_anycast(const SidEntry& entry) const {
  if (entry.index) return sids_.owner_count(*entry.index) > 1;
  size_t owners = 0;
  if (entry.prefix.address)
    locators_.exact(entry.prefix, [&](const auto&) { return ++owners < 2; });
  return owners > 1;
}

bool Ted::is_in_set(const SidEntry& entry) const {
  if (entry.sid.is_label()) return sids_.local_label(entry.sid.label(), entry.owner).size() > 1;
  const Address address = entry.sid.address();
  const Srv6Match match =
      entry.is_local ? sids_.local_srv6(address, entry.owner) : sids_.routed_srv6(address);
  return std::ranges::count(match.entries, entry.owner, &SidEntry::owner) > 1;
}

std::vector<Port> Ted::ports_with(const Address& address) const {
  std::vector<Port> ports;
  if (const auto found = link_addresses_.find(address); found != link_addresses_.end()) {
    std::ranges::copy_if(found->second, std::back_inserter(ports),
                         [&](Port port) { return has_node(node_at(port)); });
  }
  return ports;
}

bool Ted::is_shared_link_address(const Address& address) const {
  const auto found = link_addresses_.find(address);
  return found != link_addresses_.end() && found->second.size() > 1;
}

std::string Ted::describe(const SidEntry& entry) const {
  constexpr std::string_view kLabelKinds[] = {"prefix", "adjacency", "binding"};
  const std::string kind = entry.sid.is_label()
                               ? std::string(kLabelKinds[static_cast<size_t>(entry.role)])
                               : name_of(entry.behavior);
  std::string text = fmt::format("{}{}{} SID of {}", is_anycast(entry) ? "anycast " : "",
                                 entry.is_protected ? "protected " : "", kind, name(entry.owner));
  if (entry.port) text += " toward " + name(entry.neighbor);
  if (entry.algorithm != 0) text += fmt::format(" in algorithm {}", entry.algorithm);
  return text;
}

// RFC 9350 section 5.3: the greatest priority wins, and then the greatest system ID.
const FlexAlgo* Ted::definition(uint8_t algorithm) const {
  const FlexAlgo* best = nullptr;
  std::pair<uint8_t, std::optional<uint64_t>> best_rank;
  const auto consider = [&](const std::vector<FlexAlgo>& offered, std::optional<uint64_t> from) {
    for (const FlexAlgo& one : offered) {
      const std::pair rank(one.priority, from);
      if (one.algorithm != algorithm || (best != nullptr && rank <= best_rank)) continue;
      best = &one;
      best_rank = rank;
    }
  };
  consider(domain_.flex_algos, std::nullopt);
  for (auto definer = definers_.lower_bound({algorithm, 0});
       definer != definers_.end() && definer->first == algorithm; ++definer) {
    const Node& advertiser = node(definer->second);
    if (is_up(definer->second)) consider(advertiser.flex_algos, advertiser.effective_system_id());
  }
  // RFC 9350 section 5.3: the next best does not take the place of one that cannot be followed.
  return best != nullptr && best->is_understood ? best : nullptr;
}

}  // namespace headend::fib
