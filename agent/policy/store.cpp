// Taking changes in. settle.cpp works them through, catch_up.cpp follows the network, and
// queries.cpp answers questions.

#include "agent/policy/store.h"

namespace headend::policy {

Store::Store(const fib::Network& network, StoreListener& listener)
    : network_(network), listener_(listener), dependencies_(network) {}

PolicyId Store::find_or_add(const PolicyKey& key) {
  const size_t hash = hash_of(key);
  if (const PolicyId known = find(key, hash); known != kNoPolicy) return known;
  const PolicyId id = policies_.add();
  policies_[id].key = key;
  ++census_.by_state[static_cast<size_t>(State::down)];
  if (key.color != 0) by_key_.insert(hash, id);
  return id;
}

PathId Store::add(const PolicyKey& key, CandidatePath&& wanted) {
  const PolicyId policy_id = find_or_add(key);
  Policy& policy = policies_[policy_id];
  const PathId id = paths_.add();
  Path& path = paths_[id];
  static_cast<CandidatePath&>(path) = std::move(wanted);
  path.policy = policy_id;
  path.next = std::exchange(policy.first, id);
  if (path.next != kNoPath) paths_[path.next].previous = id;
  path.pending_edit = Path::Edit::added;
  ++policy.path_count;
  ++census_.invalid_paths;
  by_name_.insert(hash_of(path.name), id);
  if (path.bindings) hold_bindings(*path.bindings, policy_id);
  queue_path(id);
  return id;
}

void Store::change(PathId id, CandidatePath&& wanted) {
  Path& path = paths_[id];
  if (wanted == path) return;
  hold_bindings(*wanted.bindings, path.policy);
  release_bindings(*path.bindings, path.policy);
  static_cast<CandidatePath&>(path) = std::move(wanted);
  if (path.pending_edit == Path::Edit::none) path.pending_edit = Path::Edit::changed;
  queue_path(id);
}

void Store::remove(PathId id, Time now) {
  const Path& path = paths_[id];
  Policy& policy = policies_[path.policy];
  record(Event::Kind::path_removed, path.policy, &path, now);
  (path.previous == kNoPath ? policy.first : paths_[path.previous].next) = path.next;
  if (path.next != kNoPath) paths_[path.next].previous = path.previous;
  policy.wakes_users |= !path.bindings->empty();
  --policy.path_count;
  if (policy.active == id) policy.active = kNoPath;
  if (policy.last_carrier == id) policy.last_carrier = kNoPath;
  if (const auto bound = last_bound_.find(path.policy);
      bound != last_bound_.end() && bound->second == id) {
    last_bound_.erase(bound);
  }
  if (!path.valid()) --census_.invalid_paths;
  queue_policy(path.policy);
  release_bindings(*path.bindings, path.policy);
  dependencies_.forget(id);
  by_name_.erase(hash_of(path.name), id);
  paths_.remove(id);
}

void Store::set_rules(const PolicyKey& key, std::shared_ptr<const PolicyRules> rules) {
  const PolicyId id = find_or_add(key);
  Policy& policy = policies_[id];
  if (rules) hold_bindings(rules->bindings, id);
  if (policy.rules) release_bindings(policy.rules->bindings, id);
  policy.rules = std::move(rules);
  queue_policy(id);
  queue_paths_of(id);
  policy.wakes_users = true;
}

void Store::set_surroundings(const LocalRules& rules, fib::NodeId self) {
  if (rules == local_ && self == self_) return;
  local_ = rules;
  self_ = self;
  bindings_.forget_table();
  paths_.for_each_id([&](PathId id) { queue_path(id); });
}

void Store::hold_bindings(const std::vector<fib::Sid>& sids, PolicyId id) {
  for (const fib::Sid& sid : sids) {
    kept_bindings_.clear();
    bindings_.hold(sid, id);
    policies_[id].has_bindings = true;
    dependencies_.collect_users(sid, woken_);
  }
}

void Store::release_bindings(const std::vector<fib::Sid>& sids, PolicyId id) {
  for (const fib::Sid& sid : sids) {
    kept_bindings_.clear();
    const PolicyId heir = bindings_.release(sid, id);
    dependencies_.collect_users(sid, woken_);
    if (heir == kNoPolicy) continue;
    policies_[heir].wakes_users = true;
    queue_policy(heir);
    for (PathId path = policies_[heir].first; path != kNoPath; path = paths_[path].next) {
      listener_.on_path_state(path);
    }
  }
}

void Store::queue_path(PathId id) {
  if (!std::exchange(paths_[id].queued, true)) queued_paths_.push_back(id);
}

void Store::queue_policy(PolicyId id) {
  if (!std::exchange(policies_[id].queued, true)) queued_policies_.push_back(id);
}

void Store::queue_paths_of(PolicyId id) {
  for (PathId path = policies_[id].first; path != kNoPath; path = paths_[path].next) {
    queue_path(path);
  }
}

}  // namespace headend::policy
