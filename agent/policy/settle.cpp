// Verify, select, install. A path is announced only after its policy's forwarding entry stands.

#include "agent/policy/selection.h"
#include "agent/policy/store.h"

namespace headend::policy {
namespace {

// Each round carries a change one binding SID further, and real nesting ends before this. But
// policies can make each other's paths valid and invalid by turns, with no stable state. So from
// this round on an invalid list stays invalid, which guarantees that the rounds end.
constexpr size_t kRoundsBeforeHoldDown = 64;

Validity validity_of(const Path& path) {
  if (!path.administratively_up) return Validity::administratively_down;
  // RFC 9256 section 5.1: a path is valid while any of its lists is.
  for (const SegmentList& list : path.lists) {
    if (!list.reason) return Validity::valid;
  }
  const SegmentList* worst = path.worst_list();
  if (worst == nullptr) return Validity::no_path;
  return worst->reason->verification ? Validity::unverified : Validity::unusable;
}

}  // namespace

void Store::settle(Time now) {
  take_note_of_network();
  resolved_.path = kNoPath;
  for (size_t round = 0;; ++round) {
    holding_down_ = round >= kRoundsBeforeHoldDown;
    if (!woken_.empty()) queue_woken();
    if (queued_paths_.empty() && queued_policies_.empty()) return;
    for (const PathId id : queued_paths_) {
      if (paths_.contains(id) && paths_[id].queued) verify_path(id, now);
    }
    queued_paths_.clear();
    for (const PolicyId id : queued_policies_) {
      select(id, now);
      Policy& policy = policies_[id];
      if (std::exchange(policy.wakes_users, false) && policy.has_bindings) wake_users_of(id);
    }
    queued_policies_.clear();
  }
}

// Whether a binding SID closes a loop depends on every policy behind it. So paths that use it
// indirectly, through another policy, are verified again too.
void Store::queue_woken() {
  for (size_t next = 0; next < woken_.size(); ++next) {
    const PathId id = woken_[next];
    if (!paths_.contains(id) || paths_[id].queued) continue;
    const PolicyId policy = paths_[id].policy;
    // One binding SID can have any number of users, so those that affect no others wait their turn.
    if (is_catching_up_ && !policies_[policy].has_bindings) {
      mark_outdated(id);
      continue;
    }
    queue_path(id);
    if (!leads_into_.empty() && policies_[policy].active == id) wake_users_of(policy);
  }
  woken_.clear();
}

void Store::wake_users_of(PolicyId id) {
  const Policy& policy = policies_[id];
  if (!policy.has_bindings) return;
  HashSet<fib::Sid> sids;
  const auto wake = [&](const std::vector<fib::Sid>& named) {
    for (const fib::Sid& sid : named) {
      if (sids.insert(sid).second) dependencies_.collect_users(sid, woken_);
    }
  };
  if (policy.rules) wake(policy.rules->bindings);
  for (PathId path = policy.first; path != kNoPath; path = paths_[path].next) {
    wake(*paths_[path].bindings);
  }
}

void Store::verify_path(PathId id, Time now) {
  Path& path = paths_[id];
  Policy& policy = policies_[path.policy];
  path.queued = path.outdated = path.uses_bindings = false;
  if (++verifications_ % kStepsPerBusyCall == 0) listener_.on_busy();
  dependencies_.forget(id);
  begin_resolved(id);
  const bool had_unverified_list = path.has_unverified_list();
  bool lists_changed = false;
  for (SegmentList& list : path.lists) {
    verify::Resolution resolution = resolve(list.segments.unpack(), path, policy.key, path.policy);
    if (list.weight == 0 && !resolution.reason.verification) {
      resolution.reason = {verify::Cause::zero_weight};
    }
    if (holding_down_ && list.reason && !resolution.reason) resolution.reason = *list.reason;
    lists_changed |= static_cast<bool>(list.reason) != static_cast<bool>(resolution.reason);
    if (list.reason || resolution.reason) list.reason = resolution.reason;
    dependencies_.add(id, resolution.lookups);
    for (const fib::Sid& sid : resolution.possible_bindings) dependencies_.add(id, sid);
    path.uses_bindings |= !resolution.bindings.empty();
    if (!list.reason) add_resolved(std::move(resolution), list.weight);
  }
  lists_changed |= path.has_unverified_list() != had_unverified_list;

  const Validity before = path.validity;
  set_validity(path, validity_of(path));
  const Path::Edit pending_edit = std::exchange(path.pending_edit, Path::Edit::none);
  if (pending_edit != Path::Edit::none) {
    using enum Event::Kind;
    record(pending_edit == Path::Edit::added ? path_added : path_changed, path.policy, &path, now);
    policy.wakes_users = true;
  } else if (path.validity != before) {
    record(path.valid() ? Event::Kind::path_valid : Event::Kind::path_invalid, path.policy, &path,
           now);
  }
  if (path.validity != before || (lists_changed && path.valid())) listener_.on_path_state(id);
  policy.reinstall |= policy.active == id;
  queue_policy(path.policy);
}

void Store::set_validity(Path& path, Validity validity) {
  if (!path.valid()) --census_.invalid_paths;
  path.validity = validity;
  if (!path.valid()) ++census_.invalid_paths;
  if (!path.valid() || std::exchange(path.was_valid, true) || !path.bindings) return;
  kept_bindings_.erase(path.policy);
  policies_[path.policy].wakes_users = true;
}

// The best valid path, or else the best that can hold the drop state (RFC 9862 section 5.2.3.1).
PathId Store::best_path(const Policy& policy, bool valid) const {
  const bool sticks = valid && local_.prefer_installed && policy.state == State::up;
  const Path* installed = sticks && policy.active != kNoPath ? &paths_[policy.active] : nullptr;
  PathId best = kNoPath;
  for (PathId id = policy.first; id != kNoPath; id = paths_[id].next) {
    const Path& path = paths_[id];
    const bool competes =
        valid ? path.valid() : path.administratively_up && drops_upon_invalid(path);
    if (competes && (best == kNoPath || compare(path, paths_[best], installed).first_wins))
      best = id;
  }
  return best;
}

// A path is verified once more if the network may have changed under it, or if what another policy
// has installed since may make it close a loop.
PathId Store::best_valid_path(const Policy& policy, Time now) {
  for (;;) {
    const PathId best = best_path(policy, true);
    if (best == kNoPath) return best;
    const bool may_be_outdated =
        resolved_.path != best &&
        (paths_[best].outdated || !dependencies_.is_reviewed() || dependencies_.has_outdated());
    if (!paths_[best].uses_bindings && !may_be_outdated) return best;
    verify_path(best, now);
    if (paths_[best].valid()) return best;
  }
}

void Store::select(PolicyId id, Time now) {
  Policy& policy = policies_[id];
  if (policy.first == kNoPath && !policy.rules) return discard(id, now);

  PathId chosen = best_valid_path(policy, now);
  policy.queued = false;
  State state = State::up;
  if (chosen == kNoPath) {
    chosen = best_path(policy, false);
    const bool drops = chosen != kNoPath || (policy.rules && policy.rules->drop_upon_invalid);
    state = drops ? State::drop : State::down;
  }
  const PathId former = std::exchange(policy.active, chosen);
  const State former_state = std::exchange(policy.state, state);
  if (state == State::up) policy.last_carrier = chosen;
  if (state == State::up && paths_[chosen].bindings) last_bound_[id] = chosen;
  const bool switched = former != chosen || former_state != state;
  if (!std::exchange(policy.reinstall, false) && !switched) return;
  if (!install(id) && !switched) return;

  --census_.by_state[static_cast<size_t>(former_state)];
  ++census_.by_state[static_cast<size_t>(state)];
  if (former_state != state || (switched && state == State::up)) {
    record(Event::Kind::policy_state, id, state == State::up ? &paths_[chosen] : nullptr, now);
  }
  if (chosen != kNoPath) listener_.on_path_state(chosen);
  if (former != kNoPath && former != chosen) listener_.on_path_state(former);
  policy.wakes_users = true;
}

void Store::begin_resolved(PathId id) {
  resolved_.path = id;
  resolved_.lists.clear();
  resolved_.leads_into.clear();
}

void Store::add_resolved(verify::Resolution&& resolution, uint32_t weight) {
  resolved_.lists.emplace_back(std::move(resolution.installed)).weight = weight;
  for (const fib::Sid& sid : resolution.bindings) {
    resolved_.leads_into.push_back(bindings_.holder(sid));
  }
}

// Returns whether the forwarding entry changed.
bool Store::install(PolicyId id) {
  Policy& policy = policies_[id];
  fib::ForwardingEntry& entry = policy.installed;
  const Path* path = policy.active != kNoPath ? &paths_[policy.active] : nullptr;
  const bool forwards = policy.state == State::up;
  if (!forwards || resolved_.path != policy.active) begin_resolved(kNoPath);
  if (forwards && resolved_.path == kNoPath) {
    for (const SegmentList& list : path->lists) {
      if (list.reason) continue;
      add_resolved(resolve(list.segments.unpack(), *path, policy.key, id), list.weight);
    }
  }
  resolved_.path = kNoPath;
  if (!resolved_.leads_into.empty()) {
    policy.wakes_users |=
        std::exchange(leads_into_[id], resolved_.leads_into) != resolved_.leads_into;
  } else if (!leads_into_.empty()) {
    policy.wakes_users |= leads_into_.erase(id) > 0;
  }

  bool has_changed = entry.lists != resolved_.lists;
  if (has_changed) {
    entry.lists.clear();
    for (fib::InstalledList& list : resolved_.lists) entry.lists.push_back(std::move(list));
  }
  const auto set = [&](auto& field, auto value) {
    has_changed |= std::exchange(field, value) != value;
  };
  set(entry.action, forwards                      ? fib::Action::forward
                    : policy.state == State::drop ? fib::Action::drop
                                                  : fib::Action::none);
  set(entry.plane, path != nullptr ? path->plane : fib::Plane::mpls);
  set(entry.explicit_null,
      forwards ? explicit_null_of(*path, policy.rules.get()) : fib::ExplicitNull::unset);
  return has_changed;
}

void Store::discard(PolicyId id, Time now) {
  Policy& policy = policies_[id];
  --census_.by_state[static_cast<size_t>(std::exchange(policy.state, State::down))];
  record(Event::Kind::policy_removed, id, nullptr, now);
  if (policy.key.color != 0) by_key_.erase(hash_of(policy.key), id);
  leads_into_.erase(id);
  policies_.remove(id);
}

void Store::record(Event::Kind kind, PolicyId id, const Path* path, Time now) {
  Policy& policy = policies_[id];
  Event& event = history_.next();
  event.policy = id;
  event.at = now;
  event.kind = kind;
  event.state = policy.state;
  event.key = policy.key;
  event.path.clear();
  if (path != nullptr) event.path += path->shown_name();
  event.reason = {};
  if (path != nullptr && !path->valid() && kind != Event::Kind::path_removed)
    event.reason = path->reason();
  event.ted = &network_.ted();
  event.previous = std::exchange(policy.last_event, history_.last());
  listener_.on_event(event);
  if (history_.last() % kStepsPerBusyCall == 0) listener_.on_busy();
}

}  // namespace headend::policy
