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

// A path that is merely new can be left out at no cost, but one that replaces a running path
// cannot. A file does not say which replaces which. So this looks for any running path that is lost
// by a config which also leaves a new path out.
class Replacements {
 public:
  Replacements(const Database& database, const ConfiguredPolicies& wanted) : database_(database) {
    for (const ConfiguredPolicy* policy : wanted) {
      const Clashes clashes(database, policy->key);
      for (const ConfiguredPath& path : policy->paths) {
        if (std::string cause = clashes.of(path); !cause.empty())
          blocked_[&path] =
              fmt::format("path {} cannot be added: {}", printable(path.path.name), cause);
      }
    }
    if (blocked_.empty()) return;
    present_ = policies_of(database.settings(), database.identity());
    for_each_path(present_, [&](const policy::PolicyKey& key, const ConfiguredPath& path) {
      if (database.is_left_out(key, path.path.name)) left_out_.insert(role_of(key, path));
    });
    for_each_path(wanted, [&](const policy::PolicyKey& key, const ConfiguredPath& path) {
      const auto blocked = blocked_.find(&path);
      if (blocked == blocked_.end()) {
        ++added_roles_[role_of(key, path)];
        added_names_.emplace({key, path.path.name}, &path);
      } else if (!left_out_.contains(role_of(key, path))) {
        blocked_by_intent_.try_emplace(Intent(path), &blocked->second);
        if (newly_blocked_ == nullptr && !database.is_left_out(key, path.path.name))
          newly_blocked_ = &blocked->second;
      }
    });
  }

  std::string why_a_path_is_lost() {
    std::string why;
    // Among paths of one role, those that keep their names are matched first.
    for (const bool with_name : {true, false}) {
      for_each_path(present_, [&](const policy::PolicyKey& key, const ConfiguredPath& path) {
        if (!why.empty() || database_.is_left_out(key, path.path.name)) return;
        const auto namesake = added_names_.find({key, path.path.name});
        const bool keeps_name = namesake != added_names_.end();
        const bool stays = keeps_name && role_of(key, *namesake->second) == role_of(key, path);
        if (stays != with_name || take_successor(key, path)) return;
        // If its name lives on, it is only edited, unless a blocked path is what it was.
        const auto twin = blocked_by_intent_.find(Intent(path));
        const std::string* heir = twin != blocked_by_intent_.end() ? twin->second
                                  : keeps_name                     ? nullptr
                                                                   : newly_blocked_;
        if (heir == nullptr) return;
        why = fmt::format("policy {} would lose path {}, while {}", key.to_string(),
                          printable(path.path.name), *heir);
      });
    }
    return why;
  }

 private:
  // What a path does for its policy, whatever it is called.
  using Role = std::pair<std::pair<policy::PolicyKey, bool>, Intent>;

  static Role role_of(const policy::PolicyKey& key, const ConfiguredPath& path) {
    return {{key, path.path.administratively_up}, Intent(path)};
  }

  template <typename Visit>
  static void for_each_path(const ConfiguredPolicies& policies, Visit visit) {
    for (const ConfiguredPolicy* policy : policies) {
      for (const ConfiguredPath& path : policy->paths) visit(policy->key, path);
    }
  }

  bool take_successor(const policy::PolicyKey& key, const ConfiguredPath& path) {
    size_t& unmatched = added_roles_[role_of(key, path)];
    if (unmatched == 0) return false;
    --unmatched;
    return true;
  }

  const Database& database_;
  ConfiguredPolicies present_;  // empty if no path is blocked
  HashSet<Role> left_out_;      // by the present config
  // The new config's paths that can be added.
  HashMap<Role, size_t> added_roles_;
  HashMap<std::pair<policy::PolicyKey, std::string_view>, const ConfiguredPath*> added_names_;
  // Those that cannot, each with a sentence on why.
  HashMap<const ConfiguredPath*, std::string> blocked_;
  HashMap<Intent, const std::string*> blocked_by_intent_;
  const std::string* newly_blocked_ = nullptr;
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
