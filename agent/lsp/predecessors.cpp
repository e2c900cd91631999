#include "agent/lsp/predecessors.h"

#include "agent/lsp/intent.h"

namespace headend::lsp {
namespace {

// A path that no PCE controls, such as one from a PCRep, may have no state timer.
std::optional<Duration> state_time_left(const Database& database, const Lsp& lsp) {
  if (lsp.expires != kNever) return lsp.expires - database.now();
  return lsp.control.owner() != kNoPeer ? database.settings().timers.state : std::nullopt;
}

using RankedIntent = std::pair<uint32_t, Intent>;  // with the preference

RankedIntent ranked_intent_of(const ConfiguredPath& path) {
  return {path.path.preference, Intent(path)};
}

// The dynamic paths that are named by their place in the policy.
std::vector<const ConfiguredPath*> numbered_paths_of(const ConfiguredPolicy& policy) {
  std::vector<const ConfiguredPath*> paths;
  for (const ConfiguredPath& one : policy.paths) {
    if (one.dynamic && one.has_default_discriminator && one.path.title().empty())
      paths.push_back(&one);
  }
  return paths;
}

}  // namespace

Renames renumbered_paths(const ConfiguredPolicy& before, const ConfiguredPolicy& after) {
  Renames renames;
  if (before.paths.size() + after.paths.size() < 3 || before.paths == after.paths) return renames;
  std::map<std::string_view, const ConfiguredPath*> unmatched;
  for (const ConfiguredPath* now : numbered_paths_of(after)) unmatched[now->path.name] = now;
  std::vector<const ConfiguredPath*> moved = numbered_paths_of(before);
  std::erase_if(moved, [&](const ConfiguredPath* old) {
    const auto namesake = unmatched.find(old->path.name);
    const bool stays = namesake != unmatched.end() &&
                       ranked_intent_of(*old) == ranked_intent_of(*namesake->second);
    if (stays) unmatched.erase(namesake);
    return stays;
  });
  // The last of each list is taken first.
  HashMap<RankedIntent, std::vector<std::string_view>> heirs;
  for (auto now = unmatched.rbegin(); now != unmatched.rend(); ++now)
    heirs[ranked_intent_of(*now->second)].push_back(now->first);
  for (const ConfiguredPath* old : moved) {
    const auto names = heirs.find(ranked_intent_of(*old));
    if (names == heirs.end() || names->second.empty()) continue;
    renames.emplace(old->path.name, names->second.back());
    names->second.pop_back();
  }
  return renames;
}

void Predecessors::add(const Database& database, PathId id, const ConfiguredPath& configured,
                       const std::string& heir) {
  const Lsp& lsp = database.lsp(id);
  const policy::Path& path = database.store().path(id);
  const policy::PolicyKey& key = database.store().policy(path.policy).key;
  all_.push_back({&configured, path, lsp.extras ? *lsp.extras : Lsp::Extras(),
                  state_time_left(database, lsp)});
  if (!heir.empty()) {
    by_name_.try_emplace({key, heir}, &all_.back());
  } else {
    by_discriminator_.try_emplace({key, path.identity.discriminator}, &all_.back());
    by_title_.try_emplace({key, configured.path.title()}, &all_.back());
  }
}

const Predecessor* Predecessors::find(const policy::PolicyKey& key,
                                      const ConfiguredPath& wanted) const {
  if (all_.empty() || !wanted.dynamic) return nullptr;
  const policy::CandidatePath& path = wanted.path;
  const auto look_up = [&](const auto& index, const auto& value) -> const Predecessor* {
    const auto found = index.find(std::pair(key, value));
    return found != index.end() && found->second->path.plane == path.plane ? found->second
                                                                           : nullptr;
  };
  if (const Predecessor* namesake = look_up(by_name_, path.name)) return namesake;
  for (const Predecessor* one : {look_up(by_discriminator_, path.identity.discriminator),
                                 look_up(by_title_, path.title())}) {
    if (one != nullptr && one->configured->constraints == wanted.constraints) return one;
  }
  return nullptr;
}

}  // namespace headend::lsp
