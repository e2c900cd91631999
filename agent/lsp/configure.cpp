#include "agent/lsp/configure.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/lsp/delegation.h"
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
    absl::flat_hash_map<std::string_view, Configured, std::hash<std::string_view>, std::equal_to<>>;
using PoliciesByKey = absl::flat_hash_map<policy::PolicyKey, const ConfiguredPolicy*>;

PathsByName paths_of(Database& database, const ConfiguredPolicies& policies) {
  PathsByName paths(policies.size());
  for (const ConfiguredPolicy* policy : policies) {
    for (const ConfiguredPath& path : policy->paths) {
      database.count_step();
      paths[path.path.name] = {policy->key, &path};
    }
  }
  return paths;
}

PoliciesByKey policies_by_key(Database& database, const ConfiguredPolicies& policies) {
  PoliciesByKey by_key(policies.size());
  for (const ConfiguredPolicy* policy : policies) {
    database.count_step();
    by_key[policy->key] = policy;
  }
  return by_key;
}

// An LSP's identifiers never change (RFC 9862 sections 4.1 and 4.2): other ones make a new LSP.
bool is_same_lsp(const Configured& one, const Configured& other) {
  return one.key == other.key && one.path->dynamic == other.path->dynamic &&
         one.path->path.identity == other.path->path.identity &&
         one.path->path.plane == other.path->path.plane;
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
  absl::flat_hash_set<std::string> taken_over;
  for (const auto& [old_name, new_name] : renames) taken_over.insert(new_name);
  for (const ConfiguredPath& path : policy.paths) {
    database.count_step();
    const std::string& name = path.path.name;
    const PathId id = database.store().find_path(name);
    if (id == kNoPath || database.lsp(id).initiated) continue;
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

// The paths of the policy that a PCE has created with the config's Protocol-Origin. Only those can
// have the identifier of a path from the config.
std::vector<PathId> pce_paths_of_config_origin(const Database& database,
                                               const policy::PolicyKey& key) {
  const policy::Store& store = database.store();
  std::vector<PathId> ids;
  for (PathId id = store.policy(store.find(key)).first; id != kNoPath; id = store.path(id).next) {
    if (database.lsp(id).initiated && store.path(id).identity.origin == policy::kOriginConfig) {
      ids.push_back(id);
    }
  }
  return ids;
}

// Why the config's path cannot be added. It is empty if it can.
std::string obstacle_to(const Database& database, const ConfiguredPath& wanted,
                        const std::vector<PathId>& rivals) {
  const policy::Store& store = database.store();
  if (database.next_plsp_id() == 0) return "no PLSP-ID is free";
  // RFC 9862 section 4.2.
  for (const PathId rival : rivals) {
    if (store.path(rival).identity != wanted.path.identity) continue;
    return fmt::format("a PCE has created \"{}\" with its identifier",
                       printable(store.path(rival).name));
  }
  return "";
}

PathId add_path(Database& database, const policy::PolicyKey& key, const ConfiguredPath& wanted) {
  const PathId id = database.add(key, policy::CandidatePath(wanted.path), false);
  database.lsp(id).dynamic = wanted.dynamic;
  database.lsp(id).shut_down = !wanted.path.administratively_up;
  database.set_extras(id, {wanted.constraints});
  return id;
}

void change_path(Database& database, PathId id, const ConfiguredPath& before,
                 const ConfiguredPath& wanted) {
  Lsp& lsp = database.lsp(id);
  policy::CandidatePath path =
      wanted.dynamic ? merged(database.store().path(id), before.path, wanted.path) : wanted.path;
  Lsp::Extras extras = lsp.extras ? *lsp.extras : Lsp::Extras();
  extras.constraints = wanted.constraints;
  forget_overruled(extras.from_pce, before.constraints, wanted.constraints);
  if (before.constraints != wanted.constraints)
    extras.former = std::make_shared<pcep::Constraints>(before.constraints);
  for (const pcep::Binding& binding : extras.bindings) path.add_binding(binding.sid);
  lsp.shut_down = !wanted.path.administratively_up;
  database.set_extras(id, std::move(extras));
  database.change(id, std::move(path));
  database.mark_stale(id);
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
                       const std::vector<PathId>& rivals, const Predecessors& predecessors) {
  const PathId id = database.store().find_path(wanted.path.name);
  if (id == kNoPath) {
    if (std::string obstacle = obstacle_to(database, wanted, rivals); !obstacle.empty())
      return obstacle;
    const PathId added = add_path(database, key, wanted);
    if (const Predecessor* predecessor = predecessors.find(key, wanted))
      inherit(database, added, *predecessor, wanted);
    return "";
  }
  if (database.lsp(id).initiated) return "a PCE has created a path of that name";
  const ConfiguredPath& earlier = *before.at(wanted.path.name).path;
  if (earlier != wanted) change_path(database, id, earlier, wanted);
  return "";
}

std::string describe_left_out(const Database::LeftOutPaths::value_type& path) {
  return fmt::format("path {} is left out: {}", printable(path.first.second), path.second);
}

bool was_left_out(const Database& database, const policy::PolicyKey& key,
                  const ConfiguredPath& path) {
  return !database.left_out().empty() && database.left_out().contains({key, path.path.name});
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

std::string why_no_room(const Database& database, const Settings& settings,
                        const Identity& identity) {
  const policy::Store& store = database.store();
  const size_t limit = settings.limits.paths_per_policy;
  for (const ConfiguredPolicy* wanted : policies_of(settings, identity)) {
    const policy::PolicyId id = store.find(wanted->key);
    if (id == policy::kNoPolicy || store.policy(id).path_count + wanted->paths.size() <= limit)
      continue;
    size_t of_pces = 0;
    for (PathId path = store.policy(id).first; path != kNoPath; path = store.path(path).next) {
      if (database.lsp(path).initiated) ++of_pces;
    }
    const std::vector<PathId> rivals = pce_paths_of_config_origin(database, wanted->key);
    // A path that is left out already can stay so, and must not hold up every other change.
    const auto takes_room = [&](const ConfiguredPath& one) {
      const PathId namesake = store.find_path(one.path.name);
      return (namesake == kNoPath || !database.lsp(namesake).initiated) &&
             obstacle_to(database, one, rivals).empty() &&
             !was_left_out(database, wanted->key, one);
    };
    // A policy that does not grow may stay above a limit that has been lowered.
    const size_t total = of_pces + std::ranges::count_if(wanted->paths, takes_room);
    if (total <= std::max<size_t>(limit, store.policy(id).path_count)) continue;
    return fmt::format(
        "policy {} would have {} candidate paths with the {} from a PCE, and "
        "limits.paths-per-policy allows {}",
        wanted->key.to_string(), total, of_pces, limit);
  }
  return "";
}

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
    const std::vector<PathId> rivals = pce_paths_of_config_origin(database, policy.key);
    // A path that was left out is tried last, as it gets only the room that the others leave.
    for (const bool is_retry : {false, true}) {
      for (const ConfiguredPath& path : policy.paths) {
        if (was_left_out(database, policy.key, path) != is_retry) continue;
        database.count_step();
        std::string obstacle =
            is_retry && is_full(database, policy.key)
                ? "its policy has as many paths as limits.paths-per-policy allows"
                : apply_path(database, policy.key, path, old_paths, rivals, predecessors);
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
    if (database.store().path(id).has_segments()) database.lsp(id).answer = NoPathAnswer::none;
    if (path != database.store().path(id)) database.mark_stale(id);
    database.change(id, std::move(path));
    database.set_extras(id, {wanted.constraints});
    database.lsp(id).was_requested = false;
    place(database, id);
  }
}

}  // namespace headend::lsp
