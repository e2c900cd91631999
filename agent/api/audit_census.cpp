#include "agent/api/audit_census.h"

#include "agent/runtime/memory.h"

namespace headend::api {

void AuditCensus::refresh() {
  const AuditRevision revision = audit_revision(agent_);
  if (run_ || (counts_ && revision == revision_)) return;
  revision_ = revision;
  so_far_ = {};
  run_.emplace(agent_, PolicyCursor(agent_.drivers(), {}, false));
  take_turn();
}

void AuditCensus::take_turn() {
  const Time end = runtime::EventLoop::now() + kAuditTurn;
  const auto count = [this](const Driver& /*driver*/, policy::PathId /*id*/,
                            verify::Judgement&& judgement) { so_far_.add(judgement); };
  try {
    const runtime::MemoryCeiling ceiling;
    while (run_ && run_->step(count)) {
      if (runtime::EventLoop::now() >= end) return timer_.set(runtime::EventLoop::now());
    }
    counts_ = so_far_;
  } catch (const std::bad_alloc&) {
    counts_.reset();  // a lack of memory must cost no more than these counts
  }
  run_.reset();
}

}  // namespace headend::api
