#include "agent/lsp/overrule.h"

#include <algorithm>

namespace headend::lsp {
namespace {

fib::ExplicitNull explicit_null_of(const SharedRules& rules) {
  return rules.of_policy.explicit_null.value_or(rules.of_headend.explicit_null);
}

}  // namespace

policy::CandidatePath merged(policy::CandidatePath present, const policy::CandidatePath& before,
                             const policy::CandidatePath& wanted) {
  using policy::CandidatePath;
  const auto follow = [&](auto... attributes) {
    ((before.*attributes != wanted.*attributes ? void(present.*attributes = wanted.*attributes)
                                               : void()),
     ...);
  };
  if (before.title() != wanted.title())
    present.titles = policy::Titles{wanted.title(), present.policy_name()};
  follow(&CandidatePath::preference, &CandidatePath::priority, &CandidatePath::verify_always,
         &CandidatePath::administratively_up, &CandidatePath::drop_upon_invalid,
         &CandidatePath::transit_eligible);
  present.bindings = wanted.bindings;
  return present;
}

void forget_overruled(pcep::Constraints& from_pce, const pcep::Constraints& before,
                      const pcep::Constraints& wanted) {
  if (before.lspa != wanted.lspa) from_pce.lspa.reset();
  if (before.bandwidth != wanted.bandwidth) from_pce.bandwidth.reset();
  if (before.via != wanted.via) from_pce.via.clear();
  if (before.excluded != wanted.excluded) from_pce.excluded.clear();
  if (before.groups != wanted.groups) from_pce.groups.clear();
  for (const pcep::Metric& old : before.metrics) {
    if (std::ranges::count(wanted.metrics, old) > 0) continue;
    // RFC 8664 section 4.5: we report a SID depth only as a bound, so that is what comes back.
    const bool is_depth = old.type == pcep::MetricType::sid_depth;
    std::erase_if(from_pce.metrics, [&](const pcep::Metric& theirs) {
      return theirs.type == old.type && (theirs.bound == old.bound || is_depth);
    });
  }
}

void forget_overruled(Database& database, PathId id, const policy::CandidatePath& configured,
                      const SharedRules& before, const SharedRules& wanted) {
  const bool null_changes = explicit_null_of(before) != explicit_null_of(wanted);
  if (!null_changes && before.of_policy == wanted.of_policy) return;
  policy::CandidatePath path = database.store().path(id);
  if (null_changes) path.explicit_null = configured.explicit_null;
  if (before.of_policy.drop_upon_invalid && !wanted.of_policy.drop_upon_invalid) {
    path.drop_upon_invalid = configured.drop_upon_invalid;
  }
  if (const auto& present = database.lsp(id).extras) {
    Lsp::Extras extras = *present;
    for (const fib::Sid& sid : before.of_policy.bindings) {
      if (std::ranges::count(wanted.of_policy.bindings, sid) > 0) continue;
      std::erase_if(extras.bindings, [&](const pcep::Binding& given) { return given.sid == sid; });
      if (std::ranges::count(*configured.bindings, sid) == 0) path.remove_binding(sid);
    }
    database.set_extras(id, std::move(extras));
  }
  database.change(id, std::move(path));
}

}  // namespace headend::lsp
