#include "agent/lsp/predecessors.h"

namespace headend::lsp {
namespace {

// A path that no PCE controls, such as one from a PCRep, may have no state timer.
std::optional<Duration> state_time_left(const Database& database, const Lsp& lsp) {
  if (lsp.expires != kNever) return lsp.expires - database.now();
  return lsp.owner != kNoPeer ? database.settings().timers.state : std::nullopt;
}

}  // namespace

void Predecessors::add(const Database& database, PathId id, const ConfiguredPath& configured,
                       bool keeps_name) {
  const Lsp& lsp = database.lsp(id);
  const policy::Path& path = database.store().path(id);
  const policy::PolicyKey& key = database.store().policy(path.policy).key;
  all_.push_back({&configured, path, lsp.extras ? *lsp.extras : Lsp::Extras(),
                  state_time_left(database, lsp)});
  if (keeps_name) {
    by_name_.try_emplace({key, path.name}, &all_.back());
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
