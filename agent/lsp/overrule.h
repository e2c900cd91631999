#pragma once

// What a PCE has set on a dynamic path outlives a reload, unless the reload changes that same
// attribute. In that case the PCE's value is dropped. PCEs repeat what we report, so it may be just
// the config's old value, which would hide the new one.

#include "agent/lsp/database.h"

namespace headend::lsp {

// For the attributes that the config sets on the path itself.
policy::CandidatePath merged(policy::CandidatePath present, const policy::CandidatePath& before,
                             const policy::CandidatePath& wanted);
void forget_overruled(pcep::Constraints& from_pce, const pcep::Constraints& before,
                      const pcep::Constraints& wanted);

// What a path takes from its policy and its headend.
struct SharedRules {
  const policy::PolicyRules& of_policy;
  const policy::LocalRules& of_headend;
};
// `configured` is the path in the config before the reload.
void forget_overruled(Database& database, PathId id, const policy::CandidatePath& configured,
                      const SharedRules& before, const SharedRules& wanted);

}  // namespace headend::lsp
