#pragma once

// Audits the paths of headends with verify::Auditor. It changes nothing, and tells no PCE.

#include "agent/lsp/database.h"
#include "verify/audit/auditor.h"

namespace headend::lsp {

// A disjoint group, over all headends.
struct AuditedGroup : verify::Group {
  HashMap<std::pair<const Database*, uint32_t>, uint32_t> numbers;  // by PLSP-ID
};

class PathAudit {
 public:
  explicit PathAudit(const fib::Network& network) : network_(network) {}

  // A path that is shut down asks for nothing, and is not judged.
  static bool judges(const Database& database, PathId id) {
    return database.store().path(id).administratively_up;
  }
  // `group` has every member of the path's disjoint group, or is null if it is in none.
  verify::Judgement judge(const Database& database, PathId id, const AuditedGroup* group);
  void add_to_group(const Database& database, PathId id, AuditedGroup& group);
  // Where a policy that is up loses its traffic, and why; empty if it does not.
  std::string loss_of(const Database& database, policy::PolicyId id);

 private:
  template <typename Work>
  auto with_auditor(Work work);
  const fib::BranchGraph& branches_of(const verify::Subject& subject);

  const fib::Network& network_;
  std::optional<verify::Auditor> auditor_;
};

}  // namespace headend::lsp
