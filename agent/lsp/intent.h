#pragma once

#include "agent/lsp/settings.h"

namespace headend::lsp {

// What a configured path asks for: its segments or its constraints, whatever its names, identifier
// and preference are. A reload recognizes a renamed or renumbered path by it. It is a view of the
// path, and a key for hash tables.
class Intent {
 public:
  explicit Intent(const ConfiguredPath& path) : of_(&path) {}

  bool operator==(const Intent& other) const {
    return of_->dynamic == other.of_->dynamic && of_->path.plane == other.of_->path.plane &&
           of_->path.lists == other.of_->path.lists && of_->constraints == other.of_->constraints;
  }

  template <typename H>
  friend H AbslHashValue(H state, const Intent& intent) {
    const auto add = [&](const auto&... parts) { state = H::combine(std::move(state), parts...); };
    const pcep::Constraints& constraints = intent.of_->constraints;
    for (const policy::SegmentList& list : intent.of_->path.lists) add(list.segments, list.weight);
    for (const pcep::Metric& metric : constraints.metrics) add(metric.type, metric.value);
    for (const pcep::RouteElement& one : constraints.via) add(one.prefix, one.number);
    for (const pcep::RouteElement& one : constraints.excluded) add(one.prefix, one.number);
    for (const pcep::DisjointGroup& group : constraints.groups) add(group.id);
    if (const auto& lspa = constraints.lspa)
      add(lspa->exclude_any, lspa->include_any, lspa->include_all);
    add(constraints.bandwidth.value_or(0));
    return state;
  }

 private:
  const ConfiguredPath* of_;
};

}  // namespace headend::lsp
