#include "agent/runtime/footprint.h"

#include <algorithm>

#include "agent/runtime/memory.h"

namespace headend::runtime {
namespace {

constexpr size_t kBytesPerHeadend = 8 << 10;
constexpr size_t kBytesPerSession = 8 << 10;
constexpr size_t kBytesPerTlsSession = 64 << 10;
constexpr size_t kBytesPerPath = 1 << 10;
constexpr size_t kBytesPerSegment = 64;
constexpr size_t kBytesPerComparedPath = 256;
constexpr size_t kBytesPerPredecessor = 1 << 10;
constexpr size_t kBytesPerLoadedNodeOrLink = 2 << 10;
constexpr size_t kBytesPerChangedNodeOrLink = 256;

// A path's reason for being invalid, and its events in the headend's history, which is bounded.
constexpr size_t kBytesPerChangedPath = 128;
constexpr size_t kHistoryPerPath = 768;
constexpr size_t kLargestHistory = 1 << 20;
// Reports are pulled a turn at a time, so a session buffers only so many.
constexpr size_t kBytesPerReport = 768;
constexpr size_t kLargestBufferedReports = 256 << 10;
// The reports of removed paths are made at once, and pass through several buffers.
constexpr size_t kBytesPerRemovalReport = 1 << 10;
constexpr size_t kBytesPerRemovedNameByte = 16;
constexpr size_t kBytesPerRemovedSegment = 256;

size_t growth(size_t before, size_t after) { return after - std::min(before, after); }

size_t segments_of(const lsp::ConfiguredPath& path) {
  size_t count = 0;
  for (const auto& list : path.path.lists) count += list.segments.unpack().size();
  return count;
}

size_t headends_with(const lsp::ConfiguredPolicy& policy, const config::Config& config) {
  return policy.headends ? policy.headends->size() : config.members.size();
}

struct Footprint {
  explicit Footprint(const config::Config& config) {
    const std::vector<lsp::ConfiguredPolicy>& policies = config.settings->policies;
    size_t paths_of_each = 0;
    for (const lsp::ConfiguredPolicy& policy : policies) {
      paths += policy.paths.size();
      if (!policy.headends) paths_of_each += policy.paths.size();
      for (const lsp::ConfiguredPath& path : policy.paths) {
        bytes_of_paths +=
            (kBytesPerPath + kBytesPerSegment * segments_of(path)) * headends_with(policy, config);
      }
    }
    const auto& own_policies = config.settings->policies_by_headend;
    for (const config::Member& member : config.members) {
      size_t count = paths_of_each;
      if (const auto own = own_policies.find(member.identity.name); own != own_policies.end()) {
        for (const uint32_t position : own->second) count += policies[position].paths.size();
      }
      workload.add_headend(count, config.transports.size());
      bytes_of_headends += kBytesPerHeadend;
      for (const config::Transport& transport : config.transports)
        bytes_of_headends += transport.tls ? kBytesPerTlsSession : kBytesPerSession;
    }
  }

  size_t paths = 0;  // in the config, however many headends have each
  size_t bytes_of_paths = 0;
  size_t bytes_of_headends = 0;
  Workload workload;
};

// Whether the LSP of the policy's path at that position surely lives on. One that has only moved
// within the policy counts as withdrawn.
bool lives_on(const lsp::ConfiguredPolicy& policy, size_t position,
              const lsp::ConfiguredPolicy* successor) {
  if (successor == nullptr || position >= successor->paths.size()) return false;
  const lsp::ConfiguredPath& old = policy.paths[position];
  const lsp::ConfiguredPath& now = successor->paths[position];
  return old.path.name == now.path.name && old.has_identifiers_of(now);
}

size_t bytes_to_withdraw(const config::Config& before, const config::Config& after) {
  HashMap<lsp::ConfiguredPolicy::FleetKey, const lsp::ConfiguredPolicy*> successors;
  for (const lsp::ConfiguredPolicy& policy : after.settings->policies)
    successors.emplace(policy.fleet_key(), &policy);
  size_t bytes = 0;
  for (const lsp::ConfiguredPolicy& policy : before.settings->policies) {
    const auto found = successors.find(policy.fleet_key());
    const bool stays = found != successors.end() && policy.has_headends_of(*found->second);
    for (size_t i = 0; i < policy.paths.size(); ++i) {
      if (lives_on(policy, i, stays ? found->second : nullptr)) continue;
      const lsp::ConfiguredPath& path = policy.paths[i];
      const size_t report = kBytesPerRemovalReport +
                            kBytesPerRemovedNameByte * path.path.name.size() +
                            kBytesPerRemovedSegment * segments_of(path);
      bytes += (report * before.transports.size() + (path.dynamic ? kBytesPerPredecessor : 0)) *
               headends_with(policy, before);
    }
  }
  return bytes;
}

size_t bytes_for_frugal_searches(size_t nodes) {
  constexpr size_t kBytesPerPairOfNodes = 128;
  return std::min(kBytesPerPairOfNodes * nodes * nodes, fib::ShortestPaths::kFrugalCacheBytes);
}

}  // namespace

void Workload::add_headend(size_t paths, size_t sessions) {
  const size_t queue = 2 * sizeof(policy::PathId) * paths;
  bytes_to_follow +=
      kBytesPerChangedPath * paths + std::min(kHistoryPerPath * paths, kLargestHistory) +
      sessions * (queue + std::min(kBytesPerReport * paths, kLargestBufferedReports));
}

size_t bytes_to_change_network(const Workload& running) {
  return kBytesPerChangedNodeOrLink * (running.nodes + running.links) + running.bytes_to_follow +
         bytes_for_frugal_searches(running.nodes);
}

size_t bytes_to_apply(const config::Config& before, const config::Config& after,
                      const Workload& running) {
  const Footprint old(before);
  const Footprint wanted(after);
  const size_t nodes = after.topology ? after.topology->nodes.size() : 0;
  const size_t links = after.topology ? after.topology->links.size() : 0;
  return growth(old.bytes_of_paths, wanted.bytes_of_paths) +
         growth(old.bytes_of_headends, wanted.bytes_of_headends) +
         growth(old.workload.bytes_to_follow, wanted.workload.bytes_to_follow) +
         running.bytes_to_follow + bytes_to_withdraw(before, after) +
         kBytesPerComparedPath * (old.paths + wanted.paths) +
         kBytesPerLoadedNodeOrLink * (nodes + links) +
         bytes_for_frugal_searches(std::max(nodes, running.nodes));
}

bool require_room_for_change(size_t bytes) {
  try {
    require_free_memory(bytes + fib::ShortestPaths::kFullCacheBytes);
    return true;
  } catch (const std::bad_alloc&) {
    require_free_memory(bytes);
    return false;
  }
}

}  // namespace headend::runtime
