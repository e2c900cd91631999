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

// A configured path and its policy.
struct PlacedPath {
  policy::PolicyKey key;
  const ConfiguredPath* configured;

  // What it does for its policy, whatever it is called.
  using Role = std::tuple<policy::PolicyKey, uint32_t, Intent>;
  using Name = std::pair<policy::PolicyKey, std::string_view>;

  Role role() const { return {key, configured->path.preference, Intent(*configured)}; }
  Name name() const { return {key, configured->path.name}; }
  bool is_up() const { return configured->path.administratively_up; }
};
using PlacedPaths = std::vector<PlacedPath>;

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

// A path that is merely new can be left out at no cost, but one that replaces a running path
// cannot. A file does not say which replaces which. So this pairs off what the two configs have in
// common, and looks at the rest.
class Replacements {
 public:
  Replacements(const Database& database, const ConfiguredPolicies& wanted) : database_(database) {
    for (const ConfiguredPolicy* policy : wanted) {
      const Clashes clashes(database, policy->key);
      for (const ConfiguredPath& path : policy->paths)
        (clashes.of(path).empty() ? addable_ : blocked_).push_back({policy->key, &path});
    }
    if (blocked_.empty()) return;
    for (const ConfiguredPolicy* policy : policies_of(database.settings(), database.identity())) {
      for (const ConfiguredPath& path : policy->paths) {
        (database.is_left_out(policy->key, path.path.name) ? left_out_ : running_)
            .push_back({policy->key, &path});
      }
    }
  }

  std::string why_a_path_is_lost() {
    if (blocked_.empty()) return "";
    const auto unchanged = [](const PlacedPath& path) {
      return std::pair(path.name(), path.role());
    };
    remove_pairs(running_, addable_, unchanged);
    remove_pairs(left_out_, blocked_, unchanged);
    remove_pairs(left_out_, blocked_, [](const PlacedPath& path) { return path.role(); });

    // A blocked path in the role of a running one is that path, under another name or identifier.
    NodeHashMap<PlacedPath::Role, const PlacedPath*> blocked_by_role;
    for (const PlacedPath& path : blocked_) blocked_by_role.try_emplace(path.role(), &path);
    for (const PlacedPath& path : running_) {
      if (const auto twin = blocked_by_role.find(path.role()); twin != blocked_by_role.end())
        return describe_loss(path, *twin->second);
    }

    // Paths that are only renamed or only edited live on. Any other may have become a blocked one.
    remove_pairs(running_, addable_,
                 [](const PlacedPath& path) { return std::pair(path.role(), path.is_up()); });
    remove_pairs(running_, addable_, [](const PlacedPath& path) {
      return std::pair(path.name(), path.configured->dynamic);
    });
    remove_pairs(left_out_, blocked_, [](const PlacedPath& path) { return path.name(); });
    return running_.empty() || blocked_.empty() ? ""
                                                : describe_loss(running_.front(), blocked_.front());
  }

 private:
  std::string describe_loss(const PlacedPath& lost, const PlacedPath& blocked) const {
    return fmt::format("policy {} would lose path {}, while path {} cannot be added: {}",
                       lost.key.to_string(), printable(lost.configured->path.name),
                       printable(blocked.configured->path.name),
                       Clashes(database_, blocked.key).of(*blocked.configured));
  }

  const Database& database_;
  // Of the present config.
  PlacedPaths running_;
  PlacedPaths left_out_;
  // Of the new one.
  PlacedPaths addable_;
  PlacedPaths blocked_;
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
