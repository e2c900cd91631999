#include <fmt/core.h>

#include <algorithm>

#include "agent/config/sections.h"
#include "agent/config/shared_fields.h"
#include "agent/config/sid_table/file.h"

namespace headend::config {
namespace {

lsp::Identity read_identity(const Field& field, const Sources& sources, const Config& config) {
  const fib::Ted& ted = config.network->ted();
  field.allow({"name", "addresses", "msd", "speaker-id"});
  lsp::Identity identity{.name = read_name(field["name"], lsp::kLongestTitle).value_or("")};
  if (!sources.name.empty()) identity.name = sources.name;
  for (const Field& item : field["addresses"].items()) {
    if (const auto address = item.address()) identity.addresses.push_back(*address);
  }
  fib::NodeId node = ted.node_named(identity.name);
  if (config.learns() && !identity.name.empty()) {
    identity.node = identity.name;
  } else if (ted.has_table() && !identity.name.empty() && node == fib::kNoNode) {
    field["name"].fail(no_such_node(identity.name, ted));
  } else if (identity.name.empty() && !identity.addresses.empty()) {
    const fib::NodeSet owners = ted.nodes_with(identity.addresses.front());
    if (!owners.empty()) node = owners.front();
  }
  if (node != fib::kNoNode) {
    identity.name = identity.node = ted.name(node);
    identity.msd = ted.node(node).msd;
    if (identity.addresses.empty()) identity.addresses = ted.node(node).addresses;
  }
  identity.speaker_id = read_name(field["speaker-id"], lsp::kLongestTitle).value_or(identity.name);
  return identity;
}

bool are_pces_on_loopback(const Config& config) {
  return std::ranges::all_of(config.transports, [](const Transport& transport) {
    return transport.remote.address.is_loopback() && !transport.remote.address.is_v6();
  });
}

// PCEs tell their clients apart by address, so each member needs its own.
std::optional<fib::Address> read_first_address(const Field& fleet, size_t count,
                                               const Config& config) {
  const Field field = fleet["first-address"];
  auto first = field.address();
  if (!field && are_pces_on_loopback(config)) first = fib::Address::parse("127.1.0.1");
  if (!first) return std::nullopt;
  for (const Transport& transport : config.transports) {
    if (transport.remote.address && transport.remote.address.family() != first->family()) {
      field.fail(fmt::format("it is not of the family of PCE {}", transport.remote.to_string()));
    }
  }
  const auto last = fib::Address::from_number(first->family(), first->number() + count - 1);
  if (count > 0 && last < *first)
    field.fail(fmt::format("{} addresses do not fit after it", count));
  return first;
}

void add_copies(const lsp::Identity& model, uint32_t count, Config& config) {
  for (uint32_t number = 1; number <= count; ++number) {
    lsp::Identity& identity = config.members.emplace_back(Member{model}).identity;
    identity.name = fmt::format("{}-{}", model.name.empty() ? "headend" : model.name, number);
  }
}

void add_nodes(const Field& field, Config& config) {
  const fib::Ted& table = config.network->ted();
  const auto add = [&](fib::NodeId id) {
    const fib::Node& node = table.node(id);
    config.members.push_back(
        {{.name = node.name, .addresses = node.addresses, .node = node.name, .msd = node.msd}});
  };
  if (field.is_word("all")) {
    table.for_each_node(add);
    return;
  }
  HashSet<std::string> listed;
  for (const Field& item : field.items()) {
    const std::string name = item.text().value_or("");
    const fib::NodeId id = table.node_named(name);
    if (!listed.insert(name).second) {
      item.fail(name + " is listed twice");
    } else if (id != fib::kNoNode) {
      add(id);
    } else if (config.learns()) {
      const std::string learned = read_name(item, lsp::kLongestTitle).value_or("");
      config.members.push_back({{.name = learned, .node = learned}});
    } else {
      item.fail(no_such_node(name, table));
    }
  }
}

// A PCE that sees the network finds a headend in it by the address that it connects from. So that
// is the default where the network is announced, unless the config chooses other addresses.
bool uses_router_ids(const Field& fleet, const Config& config) {
  const Field field = fleet["source-address"];
  if (!field) {
    const auto has_source = [](const Transport& one) { return !!one.source.address; };
    return fleet["nodes"] && !fleet["first-address"] && config.bgp.has(bgp::Direction::announce) &&
           !are_pces_on_loopback(config) && std::ranges::none_of(config.transports, has_source);
  }
  if (!field.is_word("router-id")) {
    field.fail("it can only be router-id; for a range of addresses, use first-address");
  } else if (fleet["count"] || fleet["first-address"]) {
    field.fail("router-id goes with nodes, and not with count or first-address");
  }
  return true;
}

void connect_from_router_ids(const Field& fleet, Config& config) {
  bool is_reported = config.learns();  // the network may yet give the router IDs
  for (Member& member : config.members) {
    member.identity.speaker_id = member.identity.name;
    member.connects_from_router_id = true;
    for (const Transport& transport : config.transports) {
      const fib::Address& pce = transport.remote.address;
      if (!pce || member.source_toward(pce) || std::exchange(is_reported, true)) continue;
      fleet.fail(fmt::format(
          "{} has no {} router ID to connect to PCE {} from; give it one, or use first-address",
          member.identity.name, pce.is_v6() ? "IPv6" : "IPv4", pce.to_string()));
    }
  }
}

void give_addresses(const Field& fleet, Config& config) {
  if (uses_router_ids(fleet, config)) return connect_from_router_ids(fleet, config);
  const bool are_copies = static_cast<bool>(fleet["count"]);
  const auto first = read_first_address(fleet, config.members.size(), config);
  if (!first && are_copies && !fleet["first-address"]) fleet.required("first-address");
  absl::uint128 offset = 0;
  for (Member& member : config.members) {
    member.identity.speaker_id = member.identity.name;
    if (!first) continue;
    member.source = fib::Address::from_number(first->family(), first->number() + offset++);
    // A copy's first address is its source address. A node keeps the first that the table gives.
    auto& addresses = member.identity.addresses;
    addresses.insert(are_copies ? addresses.begin() : addresses.end(), member.source);
  }
}

}  // namespace

void read_members(const Field& root, const Sources& sources, bool table_is_good, Config& config) {
  const lsp::Identity identity = read_identity(root["headend"], sources, config);
  config.gives_addresses = !root["headend"]["addresses"].items().empty() || root["fleet"]["count"];
  const Field fleet = root["fleet"];
  config.is_fleet = static_cast<bool>(fleet);
  if (!fleet) return config.members.push_back({identity});

  fleet.allow({"count", "nodes", "first-address", "source-address", "rate"});
  set_if_given(config.connections_per_second, fleet["rate"].decimal(0.1, 1e6));
  if (static_cast<bool>(fleet["count"]) == static_cast<bool>(fleet["nodes"])) {
    if (fleet.is_mapping()) fleet.fail("give either count or nodes");
  } else if (fleet["count"]) {
    add_copies(identity, fleet["count"].number<uint32_t>(1, kLargestFleet).value_or(0), config);
  } else if (config.topology || (config.learns() && !fleet["nodes"].is_word("all"))) {
    add_nodes(fleet["nodes"], config);
    if (config.members.size() > kLargestFleet) {
      fleet["nodes"].fail(fmt::format("a fleet can have at most {} headends", kLargestFleet));
    }
    if (config.members.empty() && fleet["nodes"].is_word("all"))
      fleet["nodes"].fail("the SID table has no nodes");
    if (!fleet["nodes"].is_word("all") && fleet["nodes"].items().empty())
      fleet["nodes"].fail("the list is empty");
  } else if (table_is_good) {
    fleet["nodes"].fail(config.learns()
                            ? "`all` needs a sid-table; list the names of the learned nodes"
                            : "this needs a sid-table");
  }
  give_addresses(fleet, config);
}

fib::Address Member::source_toward(const fib::Address& pce) const {
  if (!connects_from_router_id) return source;
  auto found = std::ranges::find(identity.addresses, pce ? pce.family() : fib::Family::v4,
                                 &fib::Address::family);
  if (!pce && found == identity.addresses.end()) found = identity.addresses.begin();
  return found == identity.addresses.end() ? fib::Address() : *found;
}

Member as_learned(const Config& config, Member member, const fib::Ted& ted,
                  const lsp::Identity& present) {
  constexpr size_t kMostAddresses = 64;
  lsp::Identity& identity = member.identity;
  const bool is_same_headend = present.name == identity.name;
  if (identity.node.empty() && !identity.addresses.empty()) {
    const fib::NodeSet owners = ted.nodes_with(identity.addresses.front());
    identity.node = !owners.empty()   ? ted.name(owners.front())
                    : is_same_headend ? present.node
                                      : "";
  }
  const fib::NodeId id = ted.node_named(identity.node);
  static const fib::Node unknown;
  const fib::Node& node = id == fib::kNoNode ? unknown : ted.node(id);

  const auto take = [&](std::optional<uint8_t> fib::Msd::*plane) {
    if (config.msd.*plane) return;
    if (is_same_headend) set_if_given(identity.msd.*plane, present.msd.*plane);
    set_if_given(identity.msd.*plane, node.msd.*plane);
  };
  take(&fib::Msd::mpls);
  take(&fib::Msd::srv6);
  if (config.gives_addresses) return member;
  if (!node.addresses.empty()) {
    identity.addresses = node.addresses;
    identity.addresses.resize(std::min(node.addresses.size(), kMostAddresses));
    if (member.source) identity.addresses.push_back(member.source);
  } else if (is_same_headend && !present.addresses.empty()) {
    identity.addresses = present.addresses;
  }
  return member;
}

}  // namespace headend::config
