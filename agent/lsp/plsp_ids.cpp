#include "agent/lsp/plsp_ids.h"

#include "agent/pcep/numbers.h"

namespace headend::lsp {

// An ID is reused as late as possible, so that a PCE's stale request cannot hit a new path.
uint32_t PlspIds::next() const {
  if (!has_wrapped_) return last_ + 1;
  if (used_ == pcep::kMaxPlspId) return 0;
  while (find(last_ % pcep::kMaxPlspId + 1) != policy::kNoPath)
    last_ = last_ % pcep::kMaxPlspId + 1;
  return last_ % pcep::kMaxPlspId + 1;
}

uint32_t PlspIds::take(policy::PathId path) {
  last_ = next();
  has_wrapped_ |= last_ == pcep::kMaxPlspId;
  Page& page = pages_[last_ / kPageSize];
  page.paths[last_ % kPageSize] = path;
  ++page.used;
  ++used_;
  return last_;
}

void PlspIds::release(uint32_t plsp_id) {
  const auto page = pages_.find(plsp_id / kPageSize);
  page->second.paths[plsp_id % kPageSize] = policy::kNoPath;
  --used_;
  if (--page->second.used == 0) pages_.erase(page);
}

policy::PathId PlspIds::find(uint32_t plsp_id) const {
  const auto page = pages_.find(plsp_id / kPageSize);
  return page == pages_.end() ? policy::kNoPath : page->second.paths[plsp_id % kPageSize];
}

}  // namespace headend::lsp
