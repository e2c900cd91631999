// What a PCE says that a path is asked to do, and what it costs.

#include <fmt/core.h>

#include "agent/lsp/plan.h"

namespace headend::lsp {
namespace {

namespace error = pcep::error;

// RFC 8231 section 6.1: a metric to optimize has the value 0, so any other is what the path costs.
bool is_result(const pcep::Metric& metric) { return !metric.bound && metric.value != 0; }

// With the C flag, the value 0 is either an objective or a cost of 0.
bool may_be_result(const pcep::Metric& metric) {
  return is_result(metric) || (!metric.bound && metric.computed);
}

void add_cost(std::vector<pcep::Metric>& costs, const pcep::Metric& metric) {
  if (std::ranges::count(costs, metric.type, &pcep::Metric::type) == 0) {
    costs.push_back({metric.type, false, true, metric.value});
  }
}

// An update that the PCE sent before it saw our report of a reload still repeats the old
// constraints. This removes them, so that they are not kept as constraints that the PCE has added.
void forget_echo(pcep::Constraints& from_pce, const pcep::Constraints& former) {
  if (from_pce.lspa == former.lspa) from_pce.lspa.reset();
  if (from_pce.bandwidth == former.bandwidth) from_pce.bandwidth.reset();
  if (from_pce.via == former.via) from_pce.via.clear();
  if (from_pce.excluded == former.excluded) from_pce.excluded.clear();
  std::erase_if(from_pce.metrics, [&](const pcep::Metric& metric) {
    return std::ranges::count(former.metrics, metric) > 0;
  });
  std::erase_if(from_pce.groups, [&](const pcep::DisjointGroup& group) {
    return std::ranges::count(former.groups, group.id, &pcep::DisjointGroup::id) > 0;
  });
}

}  // namespace

bool Planner::advertises_algorithm() const {
  return peer_.session().local().capabilities.has(pcep::algorithm_capability_of(plan_.path.plane));
}

// RFC 9933 sections 5 and 5.2: the TLV is ignored if we did not advertise it, and an error if the
// PCE did not.
bool Planner::check_algorithm() {
  return !item_.constraints.algorithm() || !advertises_algorithm() ||
         peer_.has(pcep::algorithm_capability_of(plan_.path.plane)) ||
         refuse(error::kAlgorithmNotNegotiated, pcep::rule::kAlgorithmCapability,
                "the LSPA has an SR-Algorithm TLV, which was not negotiated");
}

bool Planner::check_groups() {
  // The objective functions that minimize what paths share.
  constexpr uint16_t kFirstObjective = 15;
  constexpr uint16_t kLastObjective = 17;
  for (const pcep::DisjointGroup& group : item_.constraints.groups) {
    if (!peer_.has(pcep::Capability::disjoint)) {
      return refuse(error::kAssociationType, pcep::rule::kDisjointGroup,
                    "a Disjoint Association is sent, but association type 2 was not negotiated");
    }
    if (!group.wanted) {
      return refuse(error::kNoDisjointness, pcep::rule::kDisjointTlvs,
                    "a Disjoint Association has no DISJOINTNESS-CONFIGURATION TLV");
    }
    if (const uint16_t code = group.objective_function.value_or(kFirstObjective);
        code < kFirstObjective || code > kLastObjective) {
      return refuse(error::kIncompatibleObjective, pcep::rule::kDisjointObjective,
                    fmt::format("a Disjoint Association has objective function {}", code));
    }
    if (group.remove && !database_.groups().contains(group.id)) {
      return refuse(
          error::kUnknownAssociation, pcep::rule::kAssociationProcessing,
          fmt::format("a request leaves disjoint group {}, which is not known", group.id.number));
    }
  }
  return true;
}

// RFC 8800 section 5.1.
bool Planner::check_membership(const pcep::Constraints& kept) {
  if (kept.groups.empty()) return true;
  const pcep::DisjointGroup& group = kept.groups.front();
  const pcep::DisjointGroup& own = *extras().group();
  if (kept.groups.size() > 1 || own.id != group.id) {
    return refuse(error::kCannotJoin, pcep::rule::kDisjointGroup,
                  "a path can be in only one disjoint group here");
  }
  const pcep::DisjointGroup* model = &own;
  if (const auto members = database_.groups().find(group.id); members != database_.groups().end()) {
    const auto other =
        std::ranges::find_if(members->second, [&](PathId id) { return id != existing_; });
    if (other != members->second.end()) model = database_.lsp(*other).group();
  }
  return group.wanted.value().agrees_with(model->wanted.value()) ||
         refuse(error::kAssociationMismatch, pcep::rule::kDisjointGroup,
                fmt::format("disjoint group {} has other T, S, N and L flags", group.id.number));
}

// Whether the PCE may have sent this request before it heard that these were replaced.
bool Planner::may_have_crossed(const FormerConstraints& former) const {
  return peer_.connection->established_at <= former.replaced_at &&
         (former.is_recent_at(database_.now()) || database_.lsp(existing_).is_stale_for(peer_));
}

// What the config asks for is the user's intent, so a PCE's values are only kept beside it.
bool Planner::take_constraints() {
  if (!plan_.extras && item_.constraints.empty()) return true;
  if (!check_algorithm() || !check_groups()) return false;
  const pcep::Constraints& given = item_.constraints;
  Lsp::Extras& extras = this->extras();
  const bool is_author = creating() || database_.lsp(existing_).is_initiated();
  pcep::Constraints& kept = is_author ? extras.constraints : extras.from_pce;
  // A cost lasts until the segments change or the PCE gives another.
  if ((!creating() && plan_.path.lists != store_.path(existing_).lists) ||
      std::ranges::any_of(given.metrics, is_result)) {
    extras.computed.clear();
    std::erase_if(kept.metrics, is_result);
  }
  // RFC 5440 section 7.8: in a reply, a bound too has the path's value.
  if (operation_ == Operation::reply) {
    if (!given.metrics.empty()) extras.computed.clear();
    for (const pcep::Metric& metric : given.metrics) add_cost(extras.computed, metric);
    return true;
  }

  if (given.lspa) kept.lspa = given.lspa;
  if (kept.lspa && !advertises_algorithm()) kept.lspa->algorithm.reset();
  if (!given.via.empty()) kept.via = given.via;
  if (!given.excluded.empty()) kept.excluded = given.excluded;
  for (const pcep::DisjointGroup& group : given.groups) {
    std::erase_if(kept.groups, [&](const pcep::DisjointGroup& old) { return old.id == group.id; });
    if (!group.remove) kept.groups.push_back(group);
  }
  if (given.bandwidth) kept.bandwidth = given.bandwidth;
  // An update that only says what its path costs leaves the bounds and the objective alone.
  if (!std::ranges::all_of(given.metrics, may_be_result)) kept.metrics.clear();
  for (const pcep::Metric& metric : given.metrics) {
    // RFC 5440 section 7.8: one METRIC for each type and B flag.
    const bool is_taken = std::ranges::any_of(kept.metrics, [&](const pcep::Metric& old) {
      return old.type == metric.type && old.bound == metric.bound;
    });
    // A PCE gets the metrics of its own path back as it gave them, unless it has marked them as
    // computed.
    if (is_result(metric) && (metric.computed || !is_author || is_taken)) {
      add_cost(extras.computed, metric);
    } else if (!is_taken) {
      kept.metrics.push_back({metric.type, metric.bound, false, metric.value});
    }
  }
  std::erase_if(extras.former,
                [&](const FormerConstraints& one) { return !may_have_crossed(one); });
  for (const FormerConstraints& one : extras.former) forget_echo(kept, one.constraints);
  return check_membership(kept);
}

}  // namespace headend::lsp
