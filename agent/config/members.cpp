#include <fmt/core.h>

#include <algorithm>

#include "agent/config/sections.h"
#include "agent/config/shared_fields.h"
#include "agent/config/sid_table/file.h"

namespace headend::config {
namespace {

lsp::Identity read_identity(const Field& field, const Sources& sources, const fib::Ted& ted) {
  field.allow({"name", "addresses", "msd", "speaker-id"});
  lsp::Identity identity{.name = read_name(field["name"], lsp::kLongestTitle).value_or("")};
  if (!sources.name.empty()) identity.name = sources.name;
  for (const Field& item : field["addresses"].items()) {
    if (const auto address = item.address()) identity.addresses.push_back(*address);
  }
  fib::NodeId node = ted.node_named(identity.name);
  if (ted.has_table() && !identity.name.empty() && node == fib::kNoNode) {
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

// PCEs tell their clients apart by address, so each member needs its own.
std::optional<fib::Address> read_first_address(const Field& fleet, size_t count,
                                               const Config& config) {
  const Field field = fleet["first-address"];
  auto first = field.address();
  const bool on_loopback = std::ranges::all_of(config.transports, [](const Transport& transport) {
    return transport.remote.address.is_loopback() && !transport.remote.address.is_v6();
  });
  if (!field && on_loopback) first = fib::Address::parse("127.1.0.1");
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
  std::vector<bool> listed(table.node_limit());
  for (const Field& item : field.items()) {
    const std::string name = item.text().value_or("");
    const fib::NodeId id = table.node_named(name);
    if (id == fib::kNoNode || listed[id]) {
      item.fail(id == fib::kNoNode ? no_such_node(name, table) : name + " is listed twice");
      continue;
    }
    listed[id] = true;
    add(id);
  }
}

void give_addresses(const Field& fleet, Config& config) {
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
  const lsp::Identity identity = read_identity(root["headend"], sources, config.network->ted());
  const Field fleet = root["fleet"];
  config.is_fleet = static_cast<bool>(fleet);
  if (!fleet) return config.members.push_back({identity});

  fleet.allow({"count", "nodes", "first-address", "rate"});
  set_if_given(config.connections_per_second, fleet["rate"].decimal(0.1, 1e6));
  if (static_cast<bool>(fleet["count"]) == static_cast<bool>(fleet["nodes"])) {
    if (fleet.is_mapping()) fleet.fail("give either count or nodes");
  } else if (fleet["count"]) {
    add_copies(identity, fleet["count"].number<uint32_t>(1, kLargestFleet).value_or(0), config);
  } else if (config.topology) {
    add_nodes(fleet["nodes"], config);
    if (config.members.size() > kLargestFleet) {
      fleet["nodes"].fail(fmt::format("a fleet can have at most {} headends", kLargestFleet));
    }
    if (config.topology->nodes.empty()) fleet["nodes"].fail("the SID table has no nodes");
    if (!fleet["nodes"].is_word("all") && fleet["nodes"].items().empty())
      fleet["nodes"].fail("the list is empty");
  } else if (table_is_good) {
    fleet["nodes"].fail("this needs a sid-table");
  }
  give_addresses(fleet, config);
}

}  // namespace headend::config
