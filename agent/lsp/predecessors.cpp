#include "agent/lsp/predecessors.h"

namespace headend::lsp {
namespace {

// A path that no PCE controls, such as one from a PCRep, may have no state timer.
std::optional<Duration> state_time_left(const Database& database, const Lsp& lsp) {
  if (lsp.expires != kNever) return lsp.expires - database.now();
  return lsp.control.owner() != kNoPeer ? database.settings().timers.state : std::nullopt;
}

bool asks_for_the_same(const ConfiguredPath& one, const ConfiguredPath& other) {
  return one.path.preference == other.path.preference && one.path.plane == other.path.plane &&
         one.constraints == other.constraints;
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
    const bool stays = namesake != unmatched.end() && asks_for_the_same(*old, *namesake->second);
    if (stays) unmatched.erase(namesake);
    return stays;
  });
  for (const ConfiguredPath* old : moved) {
    const auto heir = std::ranges::find_if(
        unmatched, [&](const auto& now) { return asks_for_the_same(*old, *now.second); });
    if (heir == unmatched.end()) continue;
    renames.emplace(old->path.name, heir->first);
    unmatched.erase(heir);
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
