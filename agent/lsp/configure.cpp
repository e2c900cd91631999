#include "agent/lsp/configure.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/lsp/delegation.h"
#include "agent/lsp/obstacles.h"
#include "agent/lsp/overrule.h"
#include "agent/lsp/predecessors.h"
#include "agent/lsp/reports.h"

namespace headend::lsp {
namespace {

struct Configured {
  policy::PolicyKey key;
  const ConfiguredPath* path;
};

using PathsByName =
    HashMap<std::string_view, Configured, std::hash<std::string_view>, std::equal_to<>>;
using PoliciesByKey = HashMap<policy::PolicyKey, const ConfiguredPolicy*>;

PathsByName paths_of(Database& database, const ConfiguredPolicies& policies) {
  PathsByName paths;
  paths.reserve(policies.size());
  for (const ConfiguredPolicy* policy : policies) {
    for (const ConfiguredPath& path : policy->paths) {
      database.count_step();
      paths[path.path.name] = {policy->key, &path};
    }
  }
  return paths;
}

PoliciesByKey policies_by_key(Database& database, const ConfiguredPolicies& policies) {
  PoliciesByKey by_key;
  by_key.reserve(policies.size());
  for (const ConfiguredPolicy* policy : policies) {
    database.count_step();
    by_key[policy->key] = policy;
  }
  return by_key;
}

bool is_same_lsp(const Configured& one, const Configured& other) {
  return one.key == other.key && one.path->has_identifiers_of(*other.path);
}

void alert(Database& database, const std::string& text) {
  database.notify(Notice::Kind::alert, text);
}

void mark_policy_stale(Database& database, const policy::PolicyKey& key) {
  const policy::Store& store = database.store();
  for (PathId id = store.policy(store.find(key)).first; id != kNoPath; id = store.path(id).next) {
    database.mark_stale(id);
  }
}

// `successor` is the policy in the new config, or null.
void remove_paths_that_are_gone(Database& database, const Settings& before,
                                const ConfiguredPolicy& policy, const ConfiguredPolicy* successor,
                                const PathsByName& paths, Predecessors& predecessors) {
  const Renames renames = successor != nullptr ? renumbered_paths(policy, *successor) : Renames();
  HashSet<std::string> taken_over;
  for (const auto& [old_name, new_name] : renames) taken_over.insert(new_name);
  for (const ConfiguredPath& path : policy.paths) {
    database.count_step();
    const std::string& name = path.path.name;
    const PathId id = database.store().find_path(name);
    if (id == kNoPath || database.lsp(id).is_initiated()) continue;
    const bool may_live_on = path.dynamic && successor != nullptr;
    if (may_live_on) {
      forget_overruled(database, id, path.path, {*policy.rules, before.rules},
                       {*successor->rules, database.settings().rules});
    }
    const auto renamed = renames.find(name);
    const bool loses_name = renamed != renames.end() || taken_over.contains(name);
    const auto namesake = loses_name ? paths.end() : paths.find(name);
    if (namesake == paths.end() || !is_same_lsp(namesake->second, {policy.key, &path})) {
      const std::string heir = renamed != renames.end()  ? renamed->second
                               : namesake != paths.end() ? name
                                                         : "";
      if (may_live_on) predecessors.add(database, id, path, heir);
      withdraw(database, id);
    } else if (namesake->second.path->path.bindings != path.path.bindings) {
      policy::CandidatePath unbound = database.store().path(id);
      unbound.bindings = {};
      database.change(id, std::move(unbound));
    }
  }
}

// Everything that goes is released first, so that a binding SID can move to another policy.
Predecessors remove_what_is_gone(Database& database, const Settings& before,
                                 const ConfiguredPolicies& old_policies, const PathsByName& paths,
                                 const PoliciesByKey& policies) {
  Predecessors predecessors;
  for (const ConfiguredPolicy* old : old_policies) {
    const auto found = policies.find(old->key);
    const ConfiguredPolicy* successor = found != policies.end() ? found->second : nullptr;
    remove_paths_that_are_gone(database, before, *old, successor, paths, predecessors);
    if (successor == nullptr || *successor->rules != *old->rules) {
      database.set_rules(old->key, nullptr);
      mark_policy_stale(database, old->key);
    }
  }
  return predecessors;
}

PathId add_path(Database& database, const policy::PolicyKey& key, const ConfiguredPath& wanted) {
  const PathId id = database.add(key, policy::CandidatePath(wanted.path),
                                 wanted.dynamic ? Source::dynamic_config : Source::explicit_config);
  database.set_shut_down(id, !wanted.path.administratively_up);
  database.set_extras(id, {wanted.constraints});
  return id;
}

void change_path(Database& database, PathId id, const ConfiguredPath& before,
                 const ConfiguredPath& wanted) {
  const Lsp& lsp = database.lsp(id);
  policy::CandidatePath path =
      wanted.dynamic ? merged(database.store().path(id), before.path, wanted.path) : wanted.path;
  Lsp::Extras extras = lsp.extras ? *lsp.extras : Lsp::Extras();
  extras.constraints = wanted.constraints;
  forget_overruled(extras.from_pce, before.constraints, wanted.constraints);
  if (before.constraints != wanted.constraints && !before.constraints.empty()) {
    std::erase_if(extras.former,
                  [&](const auto& one) { return !one.is_recent_at(database.now()); });
    extras.former.push_back({before.constraints, database.now()});
  }
  for (const pcep::Binding& binding : extras.bindings) path.add_binding(binding.sid);
  database.set_shut_down(id, !wanted.path.administratively_up);
  database.set_extras(id, std::move(extras));
  database.change(id, std::move(path));
  database.mark_stale(id);
  if (wanted.path.administratively_up)
    database.for_each_peer([&](Peer& peer) { peer.harmful.release_path(lsp.plsp_id); });
  if (before.constraints != wanted.constraints) ask_again(database, id);
}

void inherit(Database& database, PathId id, const Predecessor& predecessor,
             const ConfiguredPath& wanted) {
  policy::CandidatePath path = predecessor.path;
  // A PCE may have echoed the policy's old name.
  if (std::exchange(path.name, wanted.path.name) != wanted.path.name)
    path.titles = policy::Titles{path.title()};
  path.identity = wanted.path.identity;
  path.bindings = wanted.path.bindings;
  database.change(id, std::move(path));
  database.set_extras(id, Lsp::Extras(predecessor.extras));
  change_path(database, id, *predecessor.configured, wanted);
  // Delegating it stops the timer.
  database.start_state_timer(id, predecessor.time_left);
}

// Returns why the path is left out, if it is.
std::string apply_path(Database& database, const policy::PolicyKey& key,
                       const ConfiguredPath& wanted, const PathsByName& before,
                       const Clashes& clashes, const Predecessors& predecessors) {
  const PathId id = database.store().find_path(wanted.path.name);
  if (id != kNoPath && !database.lsp(id).is_initiated()) {
    const ConfiguredPath& earlier = *before.at(wanted.path.name).path;
    if (earlier != wanted) change_path(database, id, earlier, wanted);
    return "";
  }
  if (std::string clash = clashes.of(wanted); !clash.empty()) return clash;
  if (database.next_plsp_id() == 0) return "no PLSP-ID is free";
  const PathId added = add_path(database, key, wanted);
  if (const Predecessor* predecessor = predecessors.find(key, wanted))
    inherit(database, added, *predecessor, wanted);
  return "";
}

std::string describe_left_out(const Database::LeftOutPaths::value_type& path) {
  return fmt::format("path {} is left out: {}", printable(path.first.second), path.second);
}

bool is_full(const Database& database, const policy::PolicyKey& key) {
  const policy::Store& store = database.store();
  return store.policy(store.find(key)).path_count >= database.settings().limits.paths_per_policy;
}

// RFC 9256 section 6.2: a binding SID that is not available raises an alert.
void check_bindings(Database& database, const policy::PolicyKey& key,
                    const std::vector<fib::Sid>& sids) {
  const policy::Store& store = database.store();
  for (const fib::Sid& sid : sids) {
    const policy::PolicyId holder = store.binding_table().holder(sid);
    if (holder == policy::kNoPolicy || store.policy(holder).key == key) continue;
    alert(database,
          fmt::format("policy {} goes without binding SID {}: policy {} holds it", key.to_string(),
                      sid.to_string(), store.policy(holder).key.to_string()));
  }
}

}  // namespace

LeftOut apply_policies(Database& database, const Settings& before,
                       const Identity& former_identity) {
  const ConfiguredPolicies old_policies = policies_of(before, former_identity);
  const ConfiguredPolicies policies = policies_of(database.settings(), database.identity());
  const PathsByName old_paths = paths_of(database, old_policies);
  const PoliciesByKey old_by_key = policies_by_key(database, old_policies);
  const Predecessors predecessors =
      old_policies.empty()
          ? Predecessors()
          : remove_what_is_gone(database, before, old_policies, paths_of(database, policies),
                                policies_by_key(database, policies));
  Database::LeftOutPaths left_out;
  size_t added_now = 0;
  for (const ConfiguredPolicy* wanted : policies) {
    const ConfiguredPolicy& policy = *wanted;
    const auto old = old_by_key.find(policy.key);
    if (old == old_by_key.end() || *old->second->rules != *policy.rules) {
      database.set_rules(policy.key, policy.rules);
      mark_policy_stale(database, policy.key);
    }
    check_bindings(database, policy.key, policy.rules->bindings);
    const Clashes clashes(database, policy.key);
    // A path that was left out is tried last, as it gets only the room that the others leave.
    for (const bool is_retry : {false, true}) {
      for (const ConfiguredPath& path : policy.paths) {
        if (database.is_left_out(policy.key, path.path.name) != is_retry) continue;
        database.count_step();
        std::string obstacle =
            is_retry && is_full(database, policy.key)
                ? "its policy has as many paths as limits.paths-per-policy allows"
                : apply_path(database, policy.key, path, old_paths, clashes, predecessors);
        if (is_retry && obstacle.empty()) ++added_now;
        if (!obstacle.empty()) left_out[{policy.key, path.path.name}] = std::move(obstacle);
        check_bindings(database, policy.key, *path.path.bindings);
      }
    }
  }
  for (const auto& path : left_out) alert(database, describe_left_out(path));
  LeftOut summary{left_out.size(), left_out.empty() ? "" : describe_left_out(*left_out.begin()),
                  added_now};
  database.set_left_out(std::move(left_out));
  return summary;
}

std::vector<std::string> left_out_of(const Database& database, const policy::PolicyKey& key) {
  std::vector<std::string> sentences;
  for (auto path = database.left_out().lower_bound({key, ""});
       path != database.left_out().end() && path->first.first == key; ++path) {
    // The PCE may since have deleted the path that was in the way.
    sentences.push_back(describe_left_out(*path) + "; `reload` tries again");
  }
  return sentences;
}

void revert_to_config(Database& database, const std::vector<PathId>& ids) {
  if (ids.empty()) return;
  const PathsByName paths =
      paths_of(database, policies_of(database.settings(), database.identity()));
  for (const PathId id : ids) {
    database.count_step();
    const ConfiguredPath& wanted = *paths.at(database.store().path(id).name).path;
    policy::CandidatePath path = wanted.path;
    // The I flag of a PLSP-ID must never change once it has been reported.
    path.include_endpoint_sid = database.store().path(id).include_endpoint_sid;
    if (database.store().path(id).has_segments()) database.control(id).forget_answer();
    if (path != database.store().path(id)) database.mark_stale(id);
    database.change(id, std::move(path));
    database.set_extras(id, {wanted.constraints});
    database.control(id).allow_another_request();
    place(database, id);
  }
}

}  // namespace headend::lsp
