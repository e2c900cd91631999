#pragma once

// One audit of the policies that a cursor finds, in steps that each judge one path at most.
// Policies and headends may come and go between the steps.

#include "agent/api/policy_cursor.h"
#include "agent/lsp/audit.h"

namespace headend::api {

// How long an audit runs before the sessions get their turn.
inline constexpr std::chrono::milliseconds kAuditTurn{5};

// Identifies the state that an audit has judged. While it stays equal, no verdict has changed.
using AuditRevision = std::pair<uint64_t, Time>;
AuditRevision audit_revision(const runtime::Agent& agent);

class AuditRun {
 public:
  using OnPath = absl::FunctionRef<void(const Driver&, policy::PathId, verify::Judgement&&)>;
  using OnPolicy = absl::FunctionRef<void(const Driver&, policy::PolicyId)>;

  AuditRun(runtime::Agent& agent, PolicyCursor cursor)
      : agent_(agent), audit_(agent.path_audit()), cursor_(std::move(cursor)) {}

  // Returns false at the end. `on_policy` follows the last path of each policy.
  bool step(OnPath on_path, OnPolicy on_policy);
  bool step(OnPath on_path) {
    return step(on_path, [](const Driver& /*driver*/, policy::PolicyId /*id*/) {});
  }

 private:
  struct Member {
    std::weak_ptr<const Driver> driver;
    uint32_t plsp_id;
  };
  struct PendingGroup {
    std::vector<Member> members;
    size_t added = 0;
    lsp::AuditedGroup group;
  };

  // Null while it takes more steps to gather the group.
  const lsp::AuditedGroup* gather(const pcep::GroupId& id);

  runtime::Agent& agent_;
  std::shared_ptr<lsp::PathAudit> audit_;
  PolicyCursor cursor_;

  // Of the policy that is being judged.
  std::weak_ptr<const Driver> driver_;
  policy::PolicyId policy_ = policy::kNoPolicy;
  policy::PolicyKey key_;
  std::vector<uint32_t> plsp_ids_;  // still to be judged, taken from the back

  // A disjoint group can span headends, so the first group that is met makes us index them all.
  size_t drivers_indexed_ = 0;
  uint32_t revision_of_groups_ = 0;
  NodeHashMap<pcep::GroupId, PendingGroup> groups_;
};

struct AuditCounts {
  std::array<uint64_t, verify::kVerdicts.size()> paths{};  // by verdict
  std::array<uint64_t, verify::kCheckCount> problems{};    // the paths that do not pass each check
  uint64_t rightly_without_path = 0;

  void add(const verify::Judgement& judgement);
  uint64_t of(verify::Verdict verdict) const { return paths[static_cast<size_t>(verdict)]; }
};

// Adds "verdict", "cost", "objective", "best" and "problems".
void write_judgement(JsonWriter& json, const verify::Judgement& judgement);

}  // namespace headend::api
