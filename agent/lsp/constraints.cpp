#include "agent/lsp/constraints.h"

#include <fmt/format.h>

namespace headend::lsp {
namespace {

void add_those_of_pce(const pcep::Constraints& added, pcep::Constraints& constraints) {
  if (!constraints.lspa) constraints.lspa = added.lspa;
  // RFC 9933 section 5.2: an algorithm from a PCE is reported back.
  if (constraints.lspa && !constraints.lspa->algorithm)
    constraints.lspa->algorithm = added.algorithm();
  if (!constraints.bandwidth) constraints.bandwidth = added.bandwidth;
  if (constraints.via.empty()) constraints.via = added.via;
  if (constraints.excluded.empty()) constraints.excluded = added.excluded;
  if (constraints.groups.empty()) constraints.groups = added.groups;
  // RFC 5440 section 7.8: one bound for each type. A second objective would change ours.
  const size_t own = constraints.metrics.size();
  for (const pcep::Metric& theirs : added.metrics) {
    const auto clashes = [&](const pcep::Metric& ours) {
      return ours.bound == theirs.bound && (!ours.bound || ours.type == theirs.type);
    };
    if (std::ranges::none_of(std::span(constraints.metrics).first(own), clashes)) {
      constraints.metrics.push_back(theirs);
    }
  }
}

// RFC 8664 section 4.5: with an MSD, we may ask for a SID depth only as a bound within it.
void bound_sid_depth(float depth, std::vector<pcep::Metric>& metrics) {
  const size_t asked = std::erase_if(metrics, [&](const pcep::Metric& metric) {
    if (metric.type != pcep::MetricType::sid_depth) return false;
    if (metric.bound) depth = std::min(depth, metric.value);
    return true;
  });
  if (asked > 0) metrics.push_back({pcep::MetricType::sid_depth, true, false, depth});
}

}  // namespace

pcep::Constraints constraints_of(const Database& database, PathId id) {
  const Lsp& lsp = database.lsp(id);
  if (!lsp.extras) return {};
  pcep::Constraints constraints = lsp.extras->constraints;
  if (lsp.is_initiated()) return constraints;
  add_those_of_pce(lsp.extras->from_pce, constraints);
  const policy::Store& store = database.store();
  bound_sid_depth(store.local_rules().msd(store.path(id).plane), constraints.metrics);
  return constraints;
}

pcep::Constraints constraints_to_meet(const Database& database, PathId id) {
  pcep::Constraints all = constraints_of(database, id);
  const Lsp& lsp = database.lsp(id);
  if (!lsp.extras) return all;
  const pcep::Constraints& added = lsp.extras->from_pce;
  if (all.lspa && added.lspa) {
    all.lspa->exclude_any |= added.lspa->exclude_any;
    all.lspa->include_all |= added.lspa->include_all;
    if (all.lspa->include_any == 0) all.lspa->include_any = added.lspa->include_any;
    all.lspa->flags |= added.lspa->flags;
  }
  all.bandwidth = std::max(all.bandwidth, added.bandwidth);
  if (all.excluded != added.excluded)
    all.excluded.insert(all.excluded.end(), added.excluded.begin(), added.excluded.end());
  std::ranges::copy_if(added.metrics, std::back_inserter(all.metrics), &pcep::Metric::bound);
  return all;
}

pcep::Constraints constraints_for(const Database& database, const Peer& peer, PathId id,
                                  pcep::MessageType type) {
  pcep::Constraints constraints = constraints_of(database, id);
  // RFC 9933 section 5, and RFC 8800 sections 5.1 and 5.2.
  if (constraints.lspa &&
      !peer.has(pcep::algorithm_capability_of(database.store().path(id).plane))) {
    constraints.lspa->algorithm.reset();
  }
  if (!peer.has(pcep::Capability::disjoint)) constraints.groups.clear();
  for (pcep::DisjointGroup& group : constraints.groups) group.achieved.reset();
  const auto is_sent = [&](RouteObject form) {
    return form == RouteObject::send ||
           (form == RouteObject::only_in_requests && type == pcep::MessageType::request);
  };
  if (!is_sent(peer.settings.dialect.xro())) constraints.excluded.clear();
  if (!is_sent(peer.settings.dialect.iro())) constraints.via.clear();
  return constraints;
}

std::string untold_constraints(const Database& database, PathId id) {
  const Lsp& lsp = database.lsp(id);
  const PeerId pce = lsp.control.owner() != kNoPeer ? lsp.control.owner() : lsp.control.asked();
  if (!lsp.extras || pce == kNoPeer || !database.peer(pce).is_up()) return "";
  const Peer& peer = database.peer(pce);
  const pcep::Constraints& all = lsp.extras->constraints;
  std::vector<std::string_view> untold;
  if (all.algorithm() &&
      !peer.has(pcep::algorithm_capability_of(database.store().path(id).plane))) {
    untold.emplace_back("the algorithm, which was not negotiated");
  }
  if (!all.groups.empty() && !peer.has(pcep::Capability::disjoint)) {
    untold.emplace_back("the disjoint group, which was not negotiated");
  }
  if (!all.excluded.empty() && peer.settings.dialect.xro() == RouteObject::omit) {
    untold.emplace_back("`exclude`, because of `xro: omit`");
  }
  if (!all.via.empty() && peer.settings.dialect.iro() == RouteObject::omit) {
    untold.emplace_back("`via`, because of `iro: omit`");
  }
  if (untold.empty()) return "";
  return fmt::format("PCE {} is not told of {}", peer.settings.name,
                     fmt::join(untold, ", nor of "));
}

}  // namespace headend::lsp
