#include <fmt/core.h>

#include <algorithm>

#include "agent/policy/selection.h"
#include "agent/policy/store.h"
#include "fib/ted/nai.h"

namespace headend::policy {
namespace {

const PolicyRules kNoRules;

}  // namespace

class Store::BindingsSeenFrom : public verify::OwnBindings {
 public:
  BindingsSeenFrom(const Store& store, PolicyId viewer) : store_(store), viewer_(viewer) {}

  bool holds(const fib::Sid& sid) const override {
    return store_.bindings_.holder(sid) != kNoPolicy;
  }
  Target find(const fib::Sid& sid) const override {
    const PolicyId holder = store_.bindings_.holder(sid);
    const Policy& policy = store_.policy(holder);
    return {{holder, policy.key.color, policy.key.endpoint, &policy.installed},
            obstacle(sid, holder)};
  }
  const fib::ForwardingTable& installed() const override { return store_; }

 private:
  verify::Cause obstacle(const fib::Sid& sid, PolicyId holder) const {
    if (const auto cause = look_for_loop(holder); cause != verify::Cause::none) return cause;
    const Policy& policy = store_.policy(holder);
    if (policy.state != State::up || policy.active == kNoPath || !store_.bound_to(sid)) {
      return verify::Cause::binding_down;
    }
    Transit transit = store_.local_.transit;
    if (policy.rules) transit = policy.rules->transit.value_or(transit);
    const bool allowed =
        transit == Transit::any ||
        (transit == Transit::eligible && store_.is_transit_eligible(store_.path(policy.active)));
    return allowed ? verify::Cause::none : verify::Cause::binding_restricted;
  }

  verify::Cause look_for_loop(PolicyId start) const {
    constexpr size_t kMostPoliciesBehindOneSid = 32;
    absl::InlinedVector<PolicyId, 8> reached{start};
    for (size_t next = 0; next < reached.size(); ++next) {
      if (reached[next] == viewer_) return verify::Cause::binding_loop;
      // Policies that lead into it may not be verified yet, and must not keep each other valid.
      if (store_.policy(reached[next]).state != State::up) return verify::Cause::binding_down;
      const auto targets = store_.leads_into_.find(reached[next]);
      if (targets == store_.leads_into_.end()) continue;
      for (const PolicyId target : targets->second) {
        if (std::ranges::count(reached, target) == 0) reached.push_back(target);
      }
      if (reached.size() > kMostPoliciesBehindOneSid) return verify::Cause::binding_too_deep;
    }
    return verify::Cause::none;
  }

  const Store& store_;
  PolicyId viewer_;
};

PolicyId Store::find(const PolicyKey& key, size_t hash) const {
  const auto has_key = [&](PolicyId id) { return policies_[id].key == key; };
  return by_key_.find(hash, has_key).value_or(kNoPolicy);
}

PathId Store::find_path(std::string_view name) const {
  const auto has_name = [&](PathId id) { return paths_[id].name == name; };
  return by_name_.find(hash_of(name), has_name).value_or(kNoPath);
}

PathId Store::find_path(PolicyId policy, const PathIdentity& identity) const {
  PathId id = policies_[policy].first;
  while (id != kNoPath && paths_[id].identity != identity) id = paths_[id].next;
  return id;
}

verify::Rules Store::rules_for(const CandidatePath& path, const PolicyKey& key,
                               PolicyId policy) const {
  const PolicyRules* given = policy != kNoPolicy ? policies_[policy].rules.get() : nullptr;
  const PolicyRules& own = given != nullptr ? *given : kNoRules;
  verify::Rules rules{key.endpoint, local_.msd(path.plane)};
  rules.verify_all = path.verify_always.value_or(own.verify_always.value_or(local_.verify_always));
  if (path.plane == fib::Plane::mpls) {
    rules.null_is_local = path.explicit_null == fib::ExplicitNull::unset;
    rules.explicit_null = explicit_null_of(path, given);
    return rules;
  }
  const EndpointSid local = own.endpoint_sid.value_or(local_.endpoint_sid);
  const bool local_decides = local >= EndpointSid::always_include || !path.include_endpoint_sid;
  rules.exclude_endpoint_sid =
      local_decides ? local == EndpointSid::exclude || local == EndpointSid::always_exclude
                    : !*path.include_endpoint_sid;
  return rules;
}

verify::Resolution Store::resolve(std::span<const fib::Segment> segments, const CandidatePath& path,
                                  const PolicyKey& key, PolicyId policy) const {
  return resolve(segments, rules_for(path, key, policy), policy);
}

verify::Resolution Store::resolve(std::span<const fib::Segment> segments,
                                  const verify::Rules& rules, PolicyId policy) const {
  const BindingsSeenFrom bindings(*this, policy);
  return verify::resolve(segments, {network_, self_, &bindings}, rules);
}

bool Store::drops_upon_invalid(const Path& path) const {
  const auto& rules = policies_[path.policy].rules;
  return path.drop_upon_invalid || (rules && rules->drop_upon_invalid);
}

// A path from the config has taken its policy's setting already, unless it has its own.
bool Store::is_transit_eligible(const Path& path) const {
  const auto& rules = policies_[path.policy].rules;
  return path.transit_eligible ||
         (rules && rules->transit_eligible && path.identity.origin != kOriginConfig);
}

std::optional<uint8_t> Store::priority_of(const Path& path) const {
  const auto& rules = policies_[path.policy].rules;
  return path.priority || !rules ? path.priority : rules->priority;
}

// RFC 9256 section 6.2: the active path's. While that path names none, the policy keeps those that
// it had, or else takes those of a path that has been valid.
std::vector<fib::Sid> Store::bindings_of(PolicyId id) const {
  const Policy& policy = policies_[id];
  std::vector<fib::Sid> sids;
  if (!policy.has_bindings) return sids;
  const auto take = [&](const std::vector<fib::Sid>& named) {
    for (const fib::Sid& sid : named) {
      if (bindings_.holder(sid) == id && std::ranges::count(sids, sid) == 0) sids.push_back(sid);
    }
  };
  if (policy.active != kNoPath) take(*paths_[policy.active].bindings);
  if (policy.rules) take(policy.rules->bindings);
  if (const auto last = last_bound_.find(id); sids.empty() && last != last_bound_.end()) {
    take(*paths_[last->second].bindings);
  }
  if (!sids.empty()) return sids;
  if (const auto kept = kept_bindings_.find(id); kept != kept_bindings_.end()) return kept->second;
  for (PathId path = policy.first; path != kNoPath && sids.empty(); path = paths_[path].next) {
    if (paths_[path].was_valid) take(*paths_[path].bindings);
  }
  kept_bindings_.emplace(id, sids);
  return sids;
}

std::vector<PathId> Store::ranked_paths(PolicyId id) const {
  std::vector<PathId> ids;
  for (PathId path = policies_[id].first; path != kNoPath; path = paths_[path].next) {
    ids.push_back(path);
  }
  std::ranges::sort(ids, [&](PathId one, PathId other) {
    return compare(paths_[one], paths_[other], nullptr).first_wins;
  });
  return ids;
}

PathId Store::leading_path(PolicyId id) const {
  const Policy& policy = policies_[id];
  if (policy.last_carrier != kNoPath) return policy.last_carrier;
  if (policy.active != kNoPath || policy.first == kNoPath) return policy.active;
  return ranked_paths(id).front();
}

std::string Store::name_of(PolicyId id) const {
  const Policy& policy = policies_[id];
  if (policy.rules && !policy.rules->name.empty()) return policy.rules->name;
  const std::vector<PathId> ranked = ranked_paths(id);
  for (const PathId path : ranked) {
    if (!paths_[path].policy_name().empty()) return paths_[path].policy_name();
  }
  return policy.rules || ranked.empty() ? "" : paths_[ranked.front()].name;
}

std::string Store::why_not_active(PathId id) const {
  const Path& path = paths_[id];
  const Policy& policy = policies_[path.policy];
  if (path.valid()) {
    if (policy.active == id || policy.active == kNoPath) return "";
    return explain_loss(path, paths_[policy.active], local_.prefer_installed);
  }
  const SegmentList* list = path.worst_list();
  if (list == nullptr || !path.administratively_up)
    return verify::explain(path.reason(), network_.ted());
  std::string why = verify::explain(*list->reason, network_.ted(), list->segments.unpack());
  if (path.lists.size() == 1) return why;
  return fmt::format("no segment list is valid; list {}, {}", list - path.lists.data() + 1, why);
}

std::vector<verify::HopNote> Store::describe_hops(std::span<const fib::Segment> segments) const {
  const BindingsSeenFrom bindings(*this, kNoPolicy);
  return verify::describe_hops(segments, {network_, self_, &bindings});
}

std::vector<const Event*> Store::history_of(PolicyId id, size_t most) const {
  std::vector<const Event*> events;
  for (const Event* event = history_.find(policies_[id].last_event);
       event != nullptr && events.size() < most; event = history_.find(event->previous)) {
    events.insert(events.begin(), event);
  }
  return events;
}

std::optional<fib::InstalledPolicy> Store::if_installed(PolicyId id) const {
  if (id == kNoPolicy || policies_[id].state == State::down) return std::nullopt;
  const Policy& policy = policies_[id];
  return fib::InstalledPolicy{id, policy.key.color, policy.key.endpoint, &policy.installed};
}

std::optional<fib::InstalledPolicy> Store::installed(uint32_t color,
                                                     const fib::Address& endpoint) const {
  return if_installed(find({color, endpoint}));
}

// Only a traced packet of color-only type 2 asks this, so it may scan.
std::optional<fib::InstalledPolicy> Store::installed_to_any(uint32_t color,
                                                            fib::Family family) const {
  PolicyId best = kNoPolicy;
  // RFC 9256 section 8.8.1 asks for a valid policy, so one that drops comes after all of those.
  const auto rank = [](const Policy& policy) {
    return std::pair(policy.state != State::up, policy.key);
  };
  policies_.for_each_id([&](PolicyId id) {
    const Policy& policy = policies_[id];
    if (policy.key.color == color && policy.key.endpoint.family() == family &&
        policy.state != State::down &&
        (best == kNoPolicy || rank(policy) < rank(policies_[best]))) {
      best = id;
    }
  });
  return if_installed(best);
}

std::optional<fib::InstalledPolicy> Store::bound_to(const fib::Sid& binding_sid) const {
  const PolicyId holder = bindings_.holder(binding_sid);
  if (holder == kNoPolicy || std::ranges::count(bindings_of(holder), binding_sid) == 0) {
    return std::nullopt;
  }
  return if_installed(holder);
}

// The endpoint SID is taken from the active path again, so that no list has to keep it.
std::optional<fib::SidList> Store::with_endpoint_sid(const fib::InstalledPolicy& policy,
                                                     size_t list) const {
  const fib::InstalledList& installed = policy.entry->lists[list];
  const PathId active = policies_[policy.id].active;
  if (active == kNoPath) return std::nullopt;
  size_t valid_before = 0;
  for (const SegmentList& given : paths_[active].lists) {
    if (given.reason || valid_before++ != list || given.segments.empty()) continue;
    const fib::Segment last = given.segments.unpack().back();
    const fib::SidEntry* named = last.sid ? nullptr : sid_for(network_.ted(), last);
    const fib::Sid whole = named != nullptr ? named->sid : last.sid;
    if (whole.plane() != fib::Plane::srv6) break;
    fib::SidList sids = installed.sids;
    if (installed.endpoint_sid_was_compressed) sids.pop_back();
    sids.push_back(whole);
    if (sids.size() <= local_.srv6_msd) return sids;
  }
  return std::nullopt;
}

}  // namespace headend::policy
