#include "agent/lsp/predecessors.h"

namespace headend::lsp {
namespace {

// A path that no PCE controls, such as one from a PCRep, may have no state timer.
std::optional<Duration> state_time_left(const Database& database, const Lsp& lsp) {
  if (lsp.expires != kNever) return lsp.expires - database.now();
  return lsp.owner != kNoPeer ? database.settings().timers.state : std::nullopt;
}

bool differ_only_in_number(ConfiguredPath one, const ConfiguredPath& other) {
  if (!one.has_default_discriminator || !other.has_default_discriminator) return false;
  one.path.name = other.path.name;
  one.path.identity = other.path.identity;
  return one == other;
}

}  // namespace

// As in a diff, what the two lists have in common at their start and at their end is the same.
Renames renumbered_paths(const ConfiguredPolicy& before, const ConfiguredPolicy& after) {
  Renames renames;
  if (before.paths.size() == after.paths.size()) return renames;
  const auto [old_rest, new_rest] = std::ranges::mismatch(before.paths, after.paths);
  for (auto old = before.paths.end(), now = after.paths.end();
       old != old_rest && now != new_rest && differ_only_in_number(*--old, *--now);) {
    if (old->path.name != now->path.name) renames.emplace(old->path.name, now->path.name);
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
