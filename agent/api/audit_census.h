#pragma once

// The audit's counts for /metrics. They are made in turns, only when asked for, and kept for as
// long as nothing changes.

#include "agent/api/audit_run.h"

namespace headend::api {

class AuditCensus {
 public:
  explicit AuditCensus(runtime::Agent& agent)
      : agent_(agent), timer_(agent.loop(), [this] { take_turn(); }) {}

  // Begins to count, unless the counts still hold or a count is under way. It takes one turn at
  // once.
  void refresh();
  bool is_counting() const { return run_.has_value(); }
  // The result of the last finished count, if there is one.
  const std::optional<AuditCounts>& counts() const { return counts_; }

 private:
  void take_turn();

  runtime::Agent& agent_;
  runtime::Timer timer_;
  std::optional<AuditRun> run_;
  AuditRevision revision_;  // when the last count began
  AuditCounts so_far_;
  std::optional<AuditCounts> counts_;
};

}  // namespace headend::api
