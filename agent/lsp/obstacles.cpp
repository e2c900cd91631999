#include "agent/lsp/obstacles.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "agent/base/text.h"
#include "agent/lsp/intent.h"
#include "fib/hash_table.h"

namespace headend::lsp {
namespace {

// A configured path and its policy.
struct PlacedPath {
  policy::PolicyKey key;
  const ConfiguredPath* configured;

  // What it does for its policy, whatever it is called.
  using Role = std::tuple<policy::PolicyKey, uint32_t, Intent>;
  using Name = std::pair<policy::PolicyKey, std::string_view>;
  using NamedRole = std::pair<Name, Role>;

  Role role() const { return {key, configured->path.preference, Intent(*configured)}; }
  Name name() const { return {key, configured->path.name}; }
  NamedRole named_role() const { return {name(), role()}; }
  bool is_up() const { return configured->path.administratively_up; }
};
using PlacedPaths = std::vector<PlacedPath>;
using NamedRoles = std::unordered_set<PlacedPath::NamedRole, absl::Hash<PlacedPath::NamedRole>>;

enum class Standing : uint8_t { running, left_out };

PlacedPaths present_paths(const Database& database, Standing standing) {
  const bool left_out = standing == Standing::left_out;
  PlacedPaths paths;
  if (left_out && database.left_out().empty()) return paths;
  for (const ConfiguredPolicy* policy : policies_of(database.settings(), database.identity())) {
    for (const ConfiguredPath& path : policy->paths) {
      if (database.is_left_out(policy->key, path.path.name) == left_out)
        paths.push_back({policy->key, &path});
    }
  }
  return paths;
}

std::string why_no_room(const Database& database, const ConfiguredPolicy& wanted,
                        const policy::Policy& present, size_t limit, const NamedRoles& left_out) {
  if (present.path_count + wanted.paths.size() <= limit) return "";
  size_t of_pces = 0;
  for (PathId id = present.first; id != kNoPath; id = database.store().path(id).next) {
    if (database.lsp(id).is_initiated()) ++of_pces;
  }
  const Clashes clashes(database, wanted.key);
  // A path that is left out already can stay so, and must not hold up every other change.
  const auto takes_room = [&](const ConfiguredPath& one) {
    return clashes.of(one).empty() && !left_out.contains(PlacedPath{wanted.key, &one}.named_role());
  };
  const size_t total = of_pces + std::ranges::count_if(wanted.paths, takes_room);
  // A policy that does not grow may stay above a limit that has been lowered.
  if (total <= std::max<size_t>(limit, present.path_count)) return "";
  return fmt::format(
      "policy {} would have {} candidate paths with the {} from a PCE, and "
      "limits.paths-per-policy allows {}",
      wanted.key.to_string(), total, of_pces, limit);
}

// Pairs paths off, one from each list, where `key_of` gives both the same. Leaves the others.
template <typename KeyOf>
void remove_pairs(PlacedPaths& before, PlacedPaths& after, KeyOf key_of) {
  struct Count {
    size_t unpaired = 0;
    size_t paired = 0;
  };
  NodeHashMap<std::invoke_result_t<KeyOf, PlacedPath>, Count> counts;
  for (const PlacedPath& path : before) ++counts[key_of(path)].unpaired;
  std::erase_if(after, [&](const PlacedPath& path) {
    Count& count = counts[key_of(path)];
    if (count.unpaired == 0) return false;
    --count.unpaired;
    ++count.paired;
    return true;
  });
  std::erase_if(before, [&](const PlacedPath& path) {
    Count& count = counts[key_of(path)];
    if (count.paired == 0) return false;
    --count.paired;
    return true;
  });
}

std::string describe_loss(const Database& database, const PlacedPath& lost,
                          const PlacedPath& blocked) {
  return fmt::format("policy {} would lose path {}, while path {} cannot be added: {}",
                     lost.key.to_string(), printable(lost.configured->path.name),
                     printable(blocked.configured->path.name),
                     Clashes(database, blocked.key).of(*blocked.configured));
}

// A path that is merely new can be left out at no cost, but one that replaces a running path
// cannot. A file does not say which replaces which. So this pairs off what the two configs have in
// common, and looks at the rest.
std::string why_a_path_is_lost(const Database& database, const ConfiguredPolicies& wanted,
                               PlacedPaths left_out) {
  PlacedPaths addable;
  PlacedPaths blocked;
  for (const ConfiguredPolicy* policy : wanted) {
    const Clashes clashes(database, policy->key);
    for (const ConfiguredPath& path : policy->paths)
      (clashes.of(path).empty() ? addable : blocked).push_back({policy->key, &path});
  }
  remove_pairs(left_out, blocked,
               [](const PlacedPath& path) { return std::pair(path.named_role(), path.is_up()); });
  if (blocked.empty()) return "";
  PlacedPaths running = present_paths(database, Standing::running);
  remove_pairs(running, addable, [](const PlacedPath& path) { return path.named_role(); });

  // A blocked path in the role of a running one is that path, under another name or identifier.
  NodeHashMap<PlacedPath::Role, const PlacedPath*> blocked_by_role;
  for (const PlacedPath& path : blocked) blocked_by_role.try_emplace(path.role(), &path);
  for (const PlacedPath& path : running) {
    if (const auto twin = blocked_by_role.find(path.role()); twin != blocked_by_role.end())
      return describe_loss(database, path, *twin->second);
  }

  // Paths that are only renamed or only edited live on. Any other may have become a blocked one.
  remove_pairs(running, addable,
               [](const PlacedPath& path) { return std::pair(path.role(), path.is_up()); });
  remove_pairs(running, addable, [](const PlacedPath& path) {
    return std::pair(path.name(), path.configured->dynamic);
  });
  return running.empty() ? "" : describe_loss(database, running.front(), blocked.front());
}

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
  const PlacedPaths left_out = present_paths(database, Standing::left_out);
  NamedRoles left_out_roles;
  for (const PlacedPath& path : left_out) left_out_roles.insert(path.named_role());
  for (const ConfiguredPolicy* wanted : policies) {
    const policy::PolicyId id = store.find(wanted->key);
    if (id == policy::kNoPolicy) continue;
    std::string cause = why_no_room(database, *wanted, store.policy(id),
                                    settings.limits.paths_per_policy, left_out_roles);
    if (!cause.empty()) return cause;
  }
  return why_a_path_is_lost(database, policies, left_out);
}

}  // namespace headend::lsp
