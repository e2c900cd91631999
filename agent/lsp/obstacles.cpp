#include "agent/lsp/obstacles.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"
#include "agent/lsp/intent.h"
#include "fib/hash_table.h"

namespace headend::lsp {
namespace {

std::string why_no_room(const Database& database, const ConfiguredPolicy& wanted,
                        const policy::Policy& present, size_t limit) {
  if (present.path_count + wanted.paths.size() <= limit) return "";
  size_t of_pces = 0;
  for (PathId id = present.first; id != kNoPath; id = database.store().path(id).next) {
    if (database.lsp(id).is_initiated()) ++of_pces;
  }
  const Clashes clashes(database, wanted.key);
  // A path that is left out already can stay so, and must not hold up every other change.
  const auto takes_room = [&](const ConfiguredPath& one) {
    return clashes.of(one).empty() && !database.is_left_out(wanted.key, one.path.name);
  };
  const size_t total = of_pces + std::ranges::count_if(wanted.paths, takes_room);
  // A policy that does not grow may stay above a limit that has been lowered.
  if (total <= std::max<size_t>(limit, present.path_count)) return "";
  return fmt::format(
      "policy {} would have {} candidate paths with the {} from a PCE, and "
      "limits.paths-per-policy allows {}",
      wanted.key.to_string(), total, of_pces, limit);
}

// A new config, as what would be running after it and what would be left out. A path that is merely
// new can be left out at no cost. This finds one that was meant to replace a running path.
class Replacements {
 public:
  Replacements(const Database& database, const ConfiguredPolicies& wanted) : database_(database) {
    for (const ConfiguredPolicy* policy : wanted) {
      const Clashes clashes(database, policy->key);
      for (const ConfiguredPath& path : policy->paths) {
        if (std::string cause = clashes.of(path); !cause.empty())
          blocked_[&path] = {policy, &path, std::move(cause)};
      }
    }
    if (blocked_.empty()) return;
    present_ = policies_of(database.settings(), database.identity());
    const HashSet<Named> left_out = left_out_now();
    for (const ConfiguredPolicy* policy : wanted) {
      for (const ConfiguredPath& path : policy->paths) {
        if (!blocked_.contains(&path)) {
          add_running(policy->key, path);
        } else if (!left_out.contains(named(policy->key, path))) {
          add_newly_blocked(blocked_.at(&path));
        }
      }
    }
  }

  std::string why_a_path_is_lost() {
    for (const ConfiguredPolicy* policy : present_) {
      std::vector<const ConfiguredPath*> running;
      for (const ConfiguredPath& path : policy->paths) {
        if (!database_.is_left_out(policy->key, path.path.name)) running.push_back(&path);
      }
      const bool shrinks = count_by_policy_[policy->key] < running.size();
      // Among paths that ask for the same, those that keep their names are matched first.
      std::stable_partition(running.begin(), running.end(), [&](const ConfiguredPath* path) {
        return running_.contains(named(policy->key, *path));
      });
      for (const ConfiguredPath* path : running) {
        if (size_t& successors = count_by_intent_[{policy->key, Intent(*path)}]; successors > 0) {
          --successors;
        } else if (const Blocked* heir = find_heir(policy->key, *path, shrinks)) {
          return fmt::format("policy {} would lose path {}, and path {} cannot take its place: {}",
                             policy->key.to_string(), printable(path->path.name),
                             printable(heir->path->path.name), heir->cause);
        }
      }
    }
    return "";
  }

 private:
  struct Blocked {
    const ConfiguredPolicy* policy = nullptr;
    const ConfiguredPath* path = nullptr;
    std::string cause;
  };
  using Named = std::tuple<policy::PolicyKey, std::string_view, Intent>;

  static Named named(const policy::PolicyKey& key, const ConfiguredPath& path) {
    return {key, path.path.name, Intent(path)};
  }

  HashSet<Named> left_out_now() const {
    HashSet<Named> paths;
    for (const ConfiguredPolicy* policy : present_) {
      for (const ConfiguredPath& path : policy->paths) {
        if (database_.is_left_out(policy->key, path.path.name))
          paths.insert(named(policy->key, path));
      }
    }
    return paths;
  }

  void add_running(const policy::PolicyKey& key, const ConfiguredPath& path) {
    running_.insert(named(key, path));
    ++count_by_intent_[{key, Intent(path)}];
    ++count_by_policy_[key];
  }

  void add_newly_blocked(const Blocked& one) {
    blocked_by_intent_.try_emplace({one.policy->key.endpoint, Intent(*one.path)}, &one);
    blocked_by_name_.try_emplace(one.path->path.name, &one);
    blocked_by_policy_.try_emplace(one.policy->key, &one);
  }

  // The heir may be in another policy, as when a color changes. If a path is both renamed and
  // edited, only the loss of a path in its policy shows that.
  const Blocked* find_heir(const policy::PolicyKey& key, const ConfiguredPath& gone,
                           bool policy_shrinks) const {
    const auto look_up = [](const auto& index, const auto& value) -> const Blocked* {
      const auto found = index.find(value);
      return found == index.end() ? nullptr : found->second;
    };
    if (const Blocked* one = look_up(blocked_by_intent_, std::pair(key.endpoint, Intent(gone))))
      return one;
    if (const Blocked* one = look_up(blocked_by_name_, gone.path.name)) return one;
    return policy_shrinks ? look_up(blocked_by_policy_, key) : nullptr;
  }

  const Database& database_;
  ConfiguredPolicies present_;  // empty if no path is blocked
  HashMap<const ConfiguredPath*, Blocked> blocked_;
  // Those that were not left out already.
  HashMap<std::pair<fib::Address, Intent>, const Blocked*> blocked_by_intent_;
  HashMap<std::string, const Blocked*> blocked_by_name_;
  HashMap<policy::PolicyKey, const Blocked*> blocked_by_policy_;
  // Those that can be added.
  HashSet<Named> running_;
  HashMap<std::pair<policy::PolicyKey, Intent>, size_t> count_by_intent_;
  HashMap<policy::PolicyKey, size_t> count_by_policy_;
};

}  // namespace

Clashes::Clashes(const Database& database, const policy::PolicyKey& key) : database_(database) {
  const policy::Store& store = database.store();
  const policy::PolicyId policy = store.find(key);
  if (policy == policy::kNoPolicy) return;
  for (PathId id = store.policy(policy).first; id != kNoPath; id = store.path(id).next) {
    if (database.lsp(id).is_initiated() &&
        store.path(id).identity.origin == policy::kOriginConfig) {
      of_config_origin_.push_back(id);
    }
  }
}

std::string Clashes::of(const ConfiguredPath& wanted) const {
  const policy::Store& store = database_.store();
  // RFC 8231 section 7.3.2.
  const PathId namesake = store.find_path(wanted.path.name);
  if (namesake != kNoPath && database_.lsp(namesake).is_initiated())
    return "a PCE has created a path of that name";
  // RFC 9862 section 4.2.
  for (const PathId rival : of_config_origin_) {
    if (store.path(rival).identity != wanted.path.identity) continue;
    return fmt::format("a PCE has created \"{}\" with its identifier",
                       printable(store.path(rival).name));
  }
  return "";
}

std::string why_refused(const Database& database, const Settings& settings,
                        const Identity& identity) {
  if (database.initiated_count() == 0) return "";
  const policy::Store& store = database.store();
  const ConfiguredPolicies policies = policies_of(settings, identity);
  for (const ConfiguredPolicy* wanted : policies) {
    const policy::PolicyId id = store.find(wanted->key);
    if (id == policy::kNoPolicy) continue;
    std::string cause =
        why_no_room(database, *wanted, store.policy(id), settings.limits.paths_per_policy);
    if (!cause.empty()) return cause;
  }
  return Replacements(database, policies).why_a_path_is_lost();
}

}  // namespace headend::lsp
