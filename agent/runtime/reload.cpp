#include "agent/runtime/reload.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/config/running.h"
#include "agent/runtime/sockets.h"

namespace headend::runtime {
namespace {

using config::Config;

constexpr size_t kSpareDescriptors = 32;

void ensure_descriptors(const Config& config) {
  const size_t sessions =
      config.members.size() * config.transports.size() + 2 * config.bgp.peers.size();
  const size_t limit = raise_descriptor_limit(sessions + kSpareDescriptors);
  if (limit >= sessions + kSpareDescriptors) return;
  throw std::runtime_error(
      fmt::format("{} sessions need {} open files, but the hard limit is {}; raise it with `ulimit "
                  "-Hn`, or with LimitNOFILE= in a systemd unit",
                  sessions, sessions + kSpareDescriptors, limit));
}

// Matches the items of two lists by key. `is_same` gets the positions of a matched pair.
template <typename Item, typename KeyOf, typename IsSame>
ChangeCounts compare(const std::vector<Item>& before, const std::vector<Item>& after, KeyOf key_of,
                     IsSame is_same) {
  HashMap<std::invoke_result_t<KeyOf, const Item&>, size_t> positions;
  for (size_t i = 0; i < before.size(); ++i) positions.emplace(key_of(before[i]), i);
  ChangeCounts counts;
  for (size_t i = 0; i < after.size(); ++i) {
    const auto old = positions.find(key_of(after[i]));
    if (old == positions.end()) {
      ++counts.added;
    } else if (!is_same(old->second, i)) {
      ++counts.changed;
    }
  }
  counts.removed = before.size() + counts.added - after.size();
  return counts;
}

// Paths are matched by name, wherever they stand in the policy.
bool has_same_paths(const lsp::ConfiguredPolicy& one, const lsp::ConfiguredPolicy& other) {
  if (one.paths == other.paths) return true;
  const ChangeCounts counts = compare(
      one.paths, other.paths, [](const lsp::ConfiguredPath& path) { return path.path.name; },
      [&](size_t i, size_t j) { return one.paths[i] == other.paths[j]; });
  return counts.added + counts.removed + counts.changed == 0;
}

ChangeCounts compare_headends(const Config& before, const Config& after) {
  const auto is_same = [&](size_t i, size_t j) {
    const auto parts = [](const config::Member& member) {
      const lsp::Identity& identity = member.identity;
      return std::tie(identity.name, identity.speaker_id, identity.addresses, identity.node,
                      member.source, member.connects_from_router_id);
    };
    return parts(before.members[i]) == parts(after.members[j]) &&
           rules_of(*before.settings, before.members[i].identity) ==
               rules_of(*after.settings, after.members[j].identity);
  };
  if (!before.is_fleet && !after.is_fleet) return {.changed = is_same(0, 0) ? 0U : 1U};
  return compare(
      before.members, after.members,
      [](const config::Member& member) { return member.identity.name; }, is_same);
}

auto settings_of(const Config& config) {
  const lsp::Settings& pcep = *config.settings;
  return std::tie(pcep.timers.redelegation, pcep.timers.state, pcep.timers.request,
                  pcep.limits.paths, pcep.limits.paths_per_policy, pcep.capabilities,
                  pcep.codepoints, config.connections_per_second, config.bgp.limits,
                  config.bgp.topology_wait, config.bgp.topology_delay);
}

// The order of different prefixes in the file means nothing.
std::vector<fib::Route> routes_of(const Config& config) {
  std::vector<fib::Route> routes(config.routes.all().begin(), config.routes.all().end());
  std::ranges::stable_sort(routes, {}, &fib::Route::prefix);
  return routes;
}

ReloadChanges compare(const Config& before, const Config& after) {
  const lsp::Settings& old = *before.settings;
  const lsp::Settings& wanted = *after.settings;
  return {.policies = compare(
              old.policies, wanted.policies,
              [](const lsp::ConfiguredPolicy& policy) { return policy.fleet_key(); },
              [&](size_t i, size_t j) {
                return *old.policies[i].rules == *wanted.policies[j].rules &&
                       old.policies[i].has_headends_of(wanted.policies[j]) &&
                       has_same_paths(old.policies[i], wanted.policies[j]);
              }),
          .pces = compare(
              old.peers, wanted.peers,
              [&](const lsp::PeerSettings& peer) {
                const lsp::PeerSettings* successor = successor_of(peer, old, wanted);
                return successor != nullptr ? successor->name : peer.name;
              },
              [&](size_t i, size_t j) {
                return old.peers[i] == wanted.peers[j] &&
                       before.transports[i] == after.transports[j];
              }),
          .headends = compare_headends(before, after),
          .bgp_peers = compare(
              before.bgp.peers, after.bgp.peers,
              [](const bgp::PeerSettings& peer) { return peer.name; },
              [&](size_t i, size_t j) { return before.bgp.peers[i] == after.bgp.peers[j]; }),
          .settings = settings_of(before) != settings_of(after),
          .routes = routes_of(before) != routes_of(after)};
}

void append(std::string& list, std::string_view separator, const std::string& item) {
  if (!list.empty()) list += separator;
  list += item;
}

}  // namespace

std::string ReloadChanges::describe_left_out_paths_added() const {
  if (left_out_paths_added == 0) return "";
  return counted(left_out_paths_added, "left-out path", "left-out paths") + " added";
}

std::string ReloadChanges::to_string() const {
  std::string text;
  for (const auto& [name, counts] : {std::pair("policies", policies),
                                     {"PCEs", pces},
                                     {"headends", headends},
                                     {"BGP peers", bgp_peers}}) {
    std::string parts;
    if (counts.added > 0) append(parts, ", ", fmt::format("{} added", counts.added));
    if (counts.removed > 0) append(parts, ", ", fmt::format("{} removed", counts.removed));
    if (counts.changed > 0) append(parts, ", ", fmt::format("{} changed", counts.changed));
    if (!parts.empty()) append(text, "; ", fmt::format("{}: {}", name, parts));
  }
  if (left_out_paths_added > 0) append(text, "; ", describe_left_out_paths_added());
  if (settings) append(text, "; ", "timers, limits or capabilities changed");
  if (routes) append(text, "; ", "routes changed");
  if (metrics_address) append(text, "; ", "metrics address changed");
  if (web_address) append(text, "; ", "web address changed");
  std::string table;
  if (nodes > 0) append(table, ", ", counted(nodes, "node", "nodes"));
  if (links > 0) append(table, ", ", counted(links, "link", "links"));
  if (domain) append(table, ", ", "its top-level settings");
  if (!table.empty()) append(text, "; ", fmt::format("SID table: {} changed", table));
  return text.empty() ? "no policy, PCE, headend, node or link changed" : text;
}

TlsContexts load_tls(const Config& config) {
  TlsContexts contexts;
  for (const config::Transport& transport : config.transports) {
    contexts.push_back(
        transport.tls ? std::make_shared<TlsContext>(*transport.tls, session::Role::pcc) : nullptr);
  }
  return contexts;
}

LoadedConfig load_config(const config::Sources& sources, const Config* running, bool keeps_edits,
                         const Workload& workload) {
  LoadedConfig loaded{config::load(sources)};
  if (running != nullptr && keeps_edits) carry_edits_over(*running, sources, loaded.config);
  // It served only to check the config. The running network is loaded from the topology.
  loaded.config.network.reset();
  loaded.tls = load_tls(loaded.config);
  ensure_descriptors(loaded.config);
  loaded.bytes_to_follow_large_paths = bytes_to_follow_large_paths(loaded.config);
  if (running != nullptr) {
    loaded.changes = compare(*running, loaded.config);
    loaded.has_ample_memory =
        require_room_for_change(bytes_to_apply(*running, loaded.config, workload));
  }
  return loaded;
}

LoadedConfig edit_config(const config::Sources& sources, const Config& running,
                         const config::PolicyEdit& edit, const Workload& workload) {
  // This config keeps its network, so that the next edit need not parse the SID table again.
  LoadedConfig loaded{.config = edited(running, sources, edit), .only_policies_differ = true};
  loaded.bytes_to_follow_large_paths = bytes_to_follow_large_paths(loaded.config);
  loaded.changes = compare(running, loaded.config);
  loaded.has_ample_memory =
      require_room_for_change(bytes_to_apply(running, loaded.config, workload));
  return loaded;
}

}  // namespace headend::runtime
