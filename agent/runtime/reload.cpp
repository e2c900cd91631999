#include "agent/runtime/reload.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/config/running.h"
#include "agent/runtime/memory.h"
#include "agent/runtime/sockets.h"

namespace headend::runtime {
namespace {

using config::Config;

constexpr size_t kSpareDescriptors = 32;
// Generous estimates of what applying a config allocates.
constexpr size_t kBytesPerHeadend = 8 << 10;
constexpr size_t kBytesPerPath = 1 << 10;
constexpr size_t kBytesPerSegment = 64;
constexpr size_t kBytesPerComparedPath = 256;
// The reports of removed paths are made at once, and pass through several buffers.
constexpr size_t kBytesPerRemovalReport = 1 << 10;
constexpr size_t kBytesPerReportedSegment = 256;
constexpr size_t kBytesPerPredecessor = 1 << 10;
constexpr size_t kBytesPerNodeOrLink = 2 << 10;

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

// A fleet may have several policies of one color and endpoint, for different headends.
std::pair<policy::PolicyKey, std::string> key_of_policy(const lsp::ConfiguredPolicy& policy) {
  return {policy.key, policy.headends ? policy.headends->front() : ""};
}

bool has_same_headends(const lsp::ConfiguredPolicy& one, const lsp::ConfiguredPolicy& other) {
  return one.headends && other.headends ? *one.headends == *other.headends
                                        : one.headends == other.headends;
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
  return {.policies = compare(old.policies, wanted.policies, key_of_policy,
                              [&](size_t i, size_t j) {
                                return *old.policies[i].rules == *wanted.policies[j].rules &&
                                       has_same_headends(old.policies[i], wanted.policies[j]) &&
                                       has_same_paths(old.policies[i], wanted.policies[j]);
                              }),
          .pces = compare(
              old.peers, wanted.peers, [](const lsp::PeerSettings& peer) { return peer.name; },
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

struct Footprint {
  explicit Footprint(const Config& config) {
    bytes = kBytesPerHeadend * config.members.size();
    for (const lsp::ConfiguredPolicy& policy : config.settings->policies) {
      paths += policy.paths.size();
      size_t each = kBytesPerPath * policy.paths.size();
      for (const lsp::ConfiguredPath& path : policy.paths) {
        for (const auto& list : path.path.lists)
          each += kBytesPerSegment * list.segments.unpack().size();
      }
      bytes += each * (policy.headends ? policy.headends->size() : config.members.size());
    }
  }

  size_t paths = 0;  // of one headend
  size_t bytes = 0;  // of all headends
};

size_t bytes_to_withdraw(const lsp::ConfiguredPath& path, size_t pces) {
  size_t report = kBytesPerRemovalReport + 16 * path.path.name.size();
  for (const auto& list : path.path.lists)
    report += kBytesPerReportedSegment * list.segments.unpack().size();
  return pces * report + (path.dynamic ? kBytesPerPredecessor : 0);
}

// It assumes that all paths of a policy are withdrawn if any of them changes.
size_t bytes_to_withdraw(const Config& before, const Config& after) {
  HashMap<std::pair<policy::PolicyKey, std::string>, const lsp::ConfiguredPolicy*> successors;
  for (const lsp::ConfiguredPolicy& policy : after.settings->policies)
    successors.emplace(key_of_policy(policy), &policy);
  size_t bytes = 0;
  for (const lsp::ConfiguredPolicy& policy : before.settings->policies) {
    const auto successor = successors.find(key_of_policy(policy));
    const bool stays =
        successor != successors.end() && has_same_headends(policy, *successor->second);
    if (stays && policy.paths == successor->second->paths) continue;
    size_t each = 0;
    for (const lsp::ConfiguredPath& path : policy.paths)
      each += bytes_to_withdraw(path, before.settings->peers.size());
    bytes += each * (policy.headends ? policy.headends->size() : before.members.size());
  }
  return bytes;
}

size_t bytes_to_apply(const Config& before, const Config& after) {
  const Footprint old(before);
  const Footprint wanted(after);
  const size_t table =
      after.topology ? after.topology->nodes.size() + after.topology->links.size() : 0;
  return wanted.bytes - std::min(old.bytes, wanted.bytes) + bytes_to_withdraw(before, after) +
         kBytesPerComparedPath * (old.paths + wanted.paths) + kBytesPerNodeOrLink * table;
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

LoadedConfig load_config(const config::Sources& sources, const Config* running, bool keeps_edits) {
  LoadedConfig loaded{config::load(sources)};
  if (running != nullptr && keeps_edits) carry_edits_over(*running, sources, loaded.config);
  // It served only to check the config. The running network is loaded from the topology.
  loaded.config.network.reset();
  loaded.tls = load_tls(loaded.config);
  ensure_descriptors(loaded.config);
  if (running != nullptr) {
    loaded.changes = compare(*running, loaded.config);
    require_free_memory(bytes_to_apply(*running, loaded.config));
  }
  return loaded;
}

LoadedConfig edit_config(const config::Sources& sources, const Config& running,
                         const config::PolicyEdit& edit) {
  // This config keeps its network, so that the next edit need not parse the SID table again.
  LoadedConfig loaded{.config = edited(running, sources, edit), .only_policies_differ = true};
  loaded.changes = compare(running, loaded.config);
  require_free_memory(bytes_to_apply(running, loaded.config));
  return loaded;
}

}  // namespace headend::runtime
