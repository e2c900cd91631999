#include "agent/runtime/footprint.h"

#include <algorithm>

#include "agent/runtime/memory.h"

namespace headend::runtime {
namespace {

constexpr size_t kBytesPerHeadend = 8 << 10;
constexpr size_t kBytesPerSession = 8 << 10;
constexpr size_t kBytesPerTlsSession = 64 << 10;
constexpr size_t kBytesPerPath = 1 << 10;
constexpr size_t kBytesPerFurtherList = 512;
constexpr size_t kBytesPerLabel = 64;
constexpr size_t kBytesPerOtherSegment = 256;
constexpr size_t kBytesPerBinding = 256;
constexpr size_t kBytesPerConstraints = 512;
constexpr size_t kBytesPerGroup = 256;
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
constexpr size_t kReportsInSessionHistory = 64;
// A session remembers each binding SID and disjoint group that it has reported.
constexpr size_t kBytesPerReportedBinding = 192;
constexpr size_t kBytesPerReportedGroup = 384;
// The reports of removed paths are made at once, and pass through several buffers.
constexpr size_t kBytesPerRemovalReport = 1 << 10;
constexpr size_t kBytesPerRemovalReportByte = 8;

size_t growth(size_t before, size_t after) { return after - std::min(before, after); }

// The parts of a path whose size varies: names, segments, binding SIDs and constraints.
struct Contents {
  explicit Contents(const lsp::ConfiguredPath& configured) {
    constexpr size_t kLabelInReport = 16;  // in the ERO and the RRO
    constexpr size_t kOtherSegmentInReport = 160;
    constexpr size_t kOtherPartInReport = 32;
    const policy::CandidatePath& path = configured.path;
    const pcep::Constraints& constraints = configured.constraints;
    const auto add = [&](size_t count, size_t each_in_memory, size_t each_in_report) {
      in_memory += count * each_in_memory;
      in_report += count * each_in_report;
    };
    add(path.name.size() + path.title().size(), 2, 2);
    add(growth(1, path.lists.size()), kBytesPerFurtherList, kOtherPartInReport);
    for (const policy::SegmentList& list : path.lists) {
      const fib::Segments segments = list.segments.unpack();
      const size_t labels = std::ranges::count_if(segments, &fib::Segment::is_plain_label);
      add(labels, kBytesPerLabel, kLabelInReport);
      add(segments.size() - labels, kBytesPerOtherSegment, kOtherSegmentInReport);
    }
    add(path.bindings->size(), kBytesPerBinding, kOtherPartInReport);
    add(constraints.empty() ? 0 : 1, kBytesPerConstraints, kOtherPartInReport);
    add(constraints.metrics.size() + constraints.via.size() + constraints.excluded.size(),
        sizeof(pcep::RouteElement), kOtherPartInReport);
    add(constraints.groups.size(), kBytesPerGroup, kOtherPartInReport);
  }

  size_t in_memory = 0;
  size_t in_report = 0;
};

size_t headends_with(const lsp::ConfiguredPolicy& policy, const config::Config& config) {
  return policy.headends ? policy.headends->size() : config.members.size();
}

// What each headend of a config takes, without its paths' contents.
HashMap<std::string_view, size_t> bytes_by_headend(const config::Config& config) {
  const std::vector<lsp::ConfiguredPolicy>& policies = config.settings->policies;
  size_t paths_of_each = 0;
  for (const lsp::ConfiguredPolicy& policy : policies) {
    if (!policy.headends) paths_of_each += policy.paths.size();
  }
  size_t without_paths = kBytesPerHeadend;
  for (const config::Transport& transport : config.transports)
    without_paths += transport.tls ? kBytesPerTlsSession : kBytesPerSession;
  HashMap<std::string_view, size_t> bytes;
  const auto& own_policies = config.settings->policies_by_headend;
  for (const config::Member& member : config.members) {
    size_t paths = paths_of_each;
    if (const auto own = own_policies.find(member.identity.name); own != own_policies.end()) {
      for (const uint32_t position : own->second) paths += policies[position].paths.size();
    }
    Workload workload;
    workload.add_headend(paths, config.transports.size());
    bytes[member.identity.name] = without_paths + kBytesPerPath * paths + workload.bytes_to_follow;
  }
  return bytes;
}

// A headend keeps the memory of its removed paths, so what one gives up does not serve another.
size_t growth_of_headends(const config::Config& before, const config::Config& after) {
  auto old = bytes_by_headend(before);
  size_t sum = 0;
  for (const auto& [name, bytes] : bytes_by_headend(after)) sum += growth(old[name], bytes);
  return sum;
}

// However many headends have each.
size_t paths_in(const config::Config& config) {
  size_t count = 0;
  for (const lsp::ConfiguredPolicy& policy : config.settings->policies)
    count += policy.paths.size();
  return count;
}

// Calls `visit` with each path of `config` that `other` does not have unchanged, the number of its
// headends, and whether `other` surely has its LSP. A path that has only moved within its policy
// counts as another.
template <typename Visit>
void for_each_differing_path(const config::Config& config, const config::Config& other,
                             Visit visit) {
  HashMap<lsp::ConfiguredPolicy::FleetKey, const lsp::ConfiguredPolicy*> counterparts;
  for (const lsp::ConfiguredPolicy& policy : other.settings->policies)
    counterparts.emplace(policy.fleet_key(), &policy);
  for (const lsp::ConfiguredPolicy& policy : config.settings->policies) {
    const auto found = counterparts.find(policy.fleet_key());
    std::span<const lsp::ConfiguredPath> theirs;
    if (found != counterparts.end() && policy.has_headends_of(*found->second))
      theirs = found->second->paths;
    const size_t headends = headends_with(policy, config);
    const size_t shared = theirs.empty() ? 0 : std::min(headends, headends_with(policy, other));
    for (size_t i = 0; i < policy.paths.size(); ++i) {
      const lsp::ConfiguredPath& path = policy.paths[i];
      const bool is_same_lsp = i < theirs.size() && path.path.name == theirs[i].path.name &&
                               path.has_identifiers_of(theirs[i]);
      if (!is_same_lsp || path != theirs[i]) {
        visit(path, headends, is_same_lsp);
      } else if (headends > shared) {
        visit(path, headends - shared, true);
      }
    }
  }
}

size_t bytes_of_new_contents(const config::Config& before, const config::Config& after) {
  size_t bytes = 0;
  for_each_differing_path(after, before, [&](const auto& path, size_t headends, bool) {
    bytes += Contents(path).in_memory * headends;
  });
  return bytes;
}

// A dynamic path's old contents are copied, for its successor or for updates that still repeat
// them.
size_t bytes_to_give_up_old_paths(const config::Config& before, const config::Config& after) {
  size_t bytes = 0;
  for_each_differing_path(before, after, [&](const auto& path, size_t headends, bool lives_on) {
    const Contents contents(path);
    size_t each = path.dynamic ? contents.in_memory : 0;
    if (!lives_on) {
      each += (kBytesPerRemovalReport + kBytesPerRemovalReportByte * contents.in_report) *
                  before.transports.size() +
              (path.dynamic ? kBytesPerPredecessor : 0);
    }
    bytes += each * headends;
  });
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

size_t bytes_to_follow_large_paths(const config::Config& config) {
  constexpr size_t kUsualContentsInReport = 256;
  constexpr size_t kCopiesOfReport = 3;  // in the session's history and two buffers
  size_t of_headends = 0;
  size_t remembered = 0;  // by one PCE's sessions
  size_t reports = 0;
  size_t largest_report = 0;
  for (const lsp::ConfiguredPolicy& policy : config.settings->policies) {
    const size_t headends = headends_with(policy, config);
    const size_t shared_bindings = policy.rules->bindings.size();
    of_headends += kBytesPerBinding * shared_bindings * headends;
    for (const lsp::ConfiguredPath& path : policy.paths) {
      remembered += (kBytesPerReportedBinding * (shared_bindings + path.path.bindings->size()) +
                     kBytesPerReportedGroup * path.constraints.groups.size()) *
                    headends;
      const size_t report = growth(kUsualContentsInReport, Contents(path).in_report);
      of_headends += kBytesPerChangedPath * growth(1, path.path.lists.size()) * headends;
      reports += kCopiesOfReport * report * headends;
      largest_report = std::max(largest_report, report);
    }
  }
  const size_t most_in_session =
      kLargestBufferedReports + kReportsInSessionHistory * largest_report;
  const size_t buffered = std::min(reports, most_in_session * config.members.size());
  return of_headends + config.transports.size() * (remembered + buffered);
}

size_t bytes_to_change_network(const Workload& running) {
  return kBytesPerChangedNodeOrLink * (running.nodes + running.links) + running.bytes_to_follow +
         bytes_for_frugal_searches(running.nodes);
}

size_t bytes_to_apply(const config::Config& before, const config::Config& after,
                      const Workload& running) {
  const size_t nodes = after.topology ? after.topology->nodes.size() : 0;
  const size_t links = after.topology ? after.topology->links.size() : 0;
  return running.bytes_to_follow + growth_of_headends(before, after) +
         growth(bytes_to_follow_large_paths(before), bytes_to_follow_large_paths(after)) +
         bytes_of_new_contents(before, after) + bytes_to_give_up_old_paths(before, after) +
         kBytesPerComparedPath * (paths_in(before) + paths_in(after)) +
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
