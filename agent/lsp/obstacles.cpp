#include "agent/lsp/obstacles.h"

#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>

#include "agent/base/text.h"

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

// A configured path of the policy whose name the new config drops, or cannot add again.
PathId find_lost_path(const Database& database, const ConfiguredPolicy& wanted,
                      const policy::Policy& present, const Clashes& clashes) {
  absl::flat_hash_set<PathId> kept;
  for (const ConfiguredPath& one : wanted.paths) {
    if (clashes.of(one).empty()) kept.insert(database.store().find_path(one.path.name));
  }
  for (PathId id = present.first; id != kNoPath; id = database.store().path(id).next) {
    if (!database.lsp(id).is_initiated() && !kept.contains(id)) return id;
  }
  return kNoPath;
}

// A path that is merely new can be left out at no cost. One that replaces another cannot.
std::string why_a_path_is_lost(const Database& database, const ConfiguredPolicy& wanted,
                               const policy::Policy& present) {
  const Clashes clashes(database, wanted.key);
  const auto blocked = std::ranges::find_if(wanted.paths, [&](const ConfiguredPath& one) {
    return !clashes.of(one).empty() && !database.is_left_out(wanted.key, one.path.name);
  });
  if (blocked == wanted.paths.end()) return "";
  const PathId lost = find_lost_path(database, wanted, present, clashes);
  if (lost == kNoPath) return "";
  return fmt::format("policy {} would lose path {}, and path {} cannot take its place: {}",
                     wanted.key.to_string(), printable(database.store().path(lost).name),
                     printable(blocked->path.name), clashes.of(*blocked));
}

}  // namespace

Clashes::Clashes(const Database& database, const policy::PolicyKey& key) : database_(database) {
  const policy::Store& store = database.store();
  for (PathId id = store.policy(store.find(key)).first; id != kNoPath; id = store.path(id).next) {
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
  for (const ConfiguredPolicy* wanted : policies_of(settings, identity)) {
    const policy::PolicyId id = store.find(wanted->key);
    if (id == policy::kNoPolicy) continue;
    std::string cause =
        why_no_room(database, *wanted, store.policy(id), settings.limits.paths_per_policy);
    if (cause.empty()) cause = why_a_path_is_lost(database, *wanted, store.policy(id));
    if (!cause.empty()) return cause;
  }
  return "";
}

}  // namespace headend::lsp
