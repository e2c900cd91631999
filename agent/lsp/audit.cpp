#include "agent/lsp/audit.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/lsp/constraints.h"
#include "agent/lsp/reasons.h"
#include "agent/pcep/demand.h"

namespace headend::lsp {
namespace {

using verify::Check;

bool is_placed(const policy::Store& store) {
  return store.self() != fib::kNoNode && store.network().ted().has_node(store.self());
}

// The whole list, as its author gave it. None if a hop cannot be turned into a SID.
std::optional<fib::SidList> sids_of(const policy::Store& store, const policy::Path& path,
                                    const fib::Segments& segments) {
  fib::SidList sids;
  for (const fib::Segment& hop : segments) {
    if (hop.sid) {
      sids.push_back(hop.sid);
      continue;
    }
    verify::Resolution resolved = store.resolve(segments, verify::Rules(), path.policy);
    if (resolved.refusal || resolved.reason.is_conversion_failure()) return std::nullopt;
    return std::move(resolved.installed.sids);
  }
  return sids;
}

void add_lists(const policy::Store& store, const policy::Path& path, verify::Subject& subject) {
  const policy::PolicyKey& key = store.policy(path.policy).key;
  const bool may_shrink = path.plane == fib::Plane::srv6 &&
                          store.rules_for(path, key, path.policy).exclude_endpoint_sid;
  for (const policy::SegmentList& list : path.lists) {
    if (list.weight == 0 && path.valid()) continue;
    const fib::Segments segments = list.segments.unpack();
    if (auto sids = sids_of(store, path, segments); sids && !sids->empty())
      subject.lists.push_back(std::move(*sids));
    const size_t depth = may_shrink
                             ? store.resolve(segments, path, key, path.policy).installed.sids.size()
                             : segments.size();
    subject.depth = std::max(subject.depth, depth);
    if (list.reason && list.reason->cause != verify::Cause::too_deep &&
        subject.why_unused.empty()) {
      subject.why_unused = explain(*list.reason, store.network().ted(), segments);
    }
  }
}

// A PCE may give the cost of its own path as the metric to optimize.
void add_claims(const Lsp& lsp, verify::Subject& subject) {
  if (!lsp.extras) return;
  const auto add = [&](const pcep::Metric& metric) {
    const auto measure = pcep::measure_of(metric.type);
    if (measure || metric.type == pcep::MetricType::sid_depth)
      subject.claims.emplace_back(measure, metric.value);
  };
  for (const pcep::Metric& metric : lsp.extras->computed) add(metric);
  for (const pcep::Metric& metric : lsp.extras->constraints.metrics) {
    if (!metric.bound && metric.value != 0) add(metric);
  }
}

// RFC 8664 section 4.5 lets us send that only as a bound, so the PCE is told of no objective.
bool asks_for_fewest_sids(const Lsp& lsp) {
  return lsp.extras && std::ranges::count(lsp.extras->constraints.metrics,
                                          pcep::Metric{pcep::MetricType::sid_depth}) > 0;
}

verify::Subject subject_of(const Database& database, PathId id) {
  const policy::Store& store = database.store();
  const policy::Path& path = store.path(id);
  const Lsp& lsp = database.lsp(id);
  pcep::Interpretation asked = pcep::interpret(constraints_to_meet(database, id),
                                               {store.self(), database.end_points(id).destination,
                                                path.plane, store.local_rules().msd(path.plane)},
                                               store.network().ted());
  verify::Subject subject{
      .policies = &store,
      .destination = database.end_points(id).destination,
      .demands = std::move(asked.demands),
      .beyond_the_model = std::move(asked.beyond_the_model),
      .was_asked_for = lsp.is_dynamic(),
      .should_be_best = lsp.is_dynamic() || (asked.names_objective && !path.explicit_path),
      .names_objective = asked.names_objective};
  if (asks_for_fewest_sids(lsp)) subject.should_be_best = false;
  if (!path.has_segments()) {
    subject.why_absent = what_it_waits_for(database, id);
    subject.has_pce = false;
    database.for_each_peer([&](const Peer& peer) { subject.has_pce |= peer.is_synchronized(); });
  }
  add_lists(store, path, subject);
  add_claims(lsp, subject);
  return subject;
}

}  // namespace

// An auditor that runs out of memory may have cached half of a result, so it is replaced.
template <typename Work>
auto PathAudit::with_auditor(Work work) {
  if (!auditor_) auditor_.emplace(network_);
  try {
    return work(*auditor_);
  } catch (const std::bad_alloc&) {
    auditor_.reset();
    throw;
  }
}

const fib::BranchGraph& PathAudit::branches_of(const verify::Subject& subject) {
  return *with_auditor([&](verify::Auditor& auditor) { return &auditor.branches_of(subject); });
}

verify::Judgement PathAudit::judge(const Database& database, PathId id, const AuditedGroup* group) {
  if (!is_placed(database.store())) {
    const bool has_table = database.store().network().ted().has_table();
    return {{{Check::delivery, verify::Verdict::unknown,
              has_table ? "its headend is not a node of the network" : "there is no SID table"}}};
  }
  verify::Subject subject = subject_of(database, id);
  if (const pcep::DisjointGroup* own = database.lsp(id).group();
      own != nullptr && group != nullptr) {
    const auto number = group->numbers.find({&database, database.lsp(id).plsp_id});
    subject.group = group;
    subject.member = {number == group->numbers.end() ? UINT32_MAX : number->second,
                      own->wanted.value().shortest_first};
  }
  verify::Judgement judgement =
      with_auditor([&](verify::Auditor& auditor) { return auditor.judge(subject); });
  for (verify::Problem& problem : judgement.problems) {
    const bool may_be_untold = problem.check == Check::algorithm ||
                               problem.check == Check::exclusion ||
                               problem.check == Check::disjoint;
    const std::string untold = may_be_untold ? untold_constraints(database, id) : "";
    if (!untold.empty()) problem.text += "; " + untold;
  }
  return judgement;
}

void PathAudit::add_to_group(const Database& database, PathId id, AuditedGroup& group) {
  const pcep::DisjointGroup* own = database.lsp(id).group();
  if (own == nullptr || !judges(database, id) || !is_placed(database.store())) return;
  const pcep::Disjointness flags = own->wanted.value();
  const fib::GroupUse::Member member{static_cast<uint32_t>(group.names.size()),
                                     flags.shortest_first};
  if (member.number == 0) {
    group.number = own->id.number;
    group.diversity = pcep::diversity_of(flags);
    group.is_strict = flags.strict;
  }
  verify::Subject subject = subject_of(database, id);
  group.use.add(member, subject.lists.empty()
                            ? fib::Footprint()
                            : footprint_of(branches_of(subject), database.store().network().ted(),
                                           group.diversity));
  group.numbers[{&database, database.lsp(id).plsp_id}] = member.number;
  group.names.push_back(
      fmt::format("{} of {}", printable(database.store().path(id).name), database.identity().name));
  if (group.members.size() < verify::Group::kLargestToSolve)
    group.members.push_back({std::move(subject.demands), member.goes_first});
}

// A list that would pass verification loses nothing, and that is much quicker to find out.
std::string PathAudit::loss_of(const Database& database, policy::PolicyId id) {
  const policy::Store& store = database.store();
  if (store.policy(id).state != policy::State::up || !is_placed(store)) return "";
  const policy::Path& path = store.path(store.policy(id).active);
  verify::Subject subject{.policies = &store};
  bool is_in_doubt = false;
  for (const policy::SegmentList& list : path.lists) {
    if (list.reason) continue;
    verify::Resolution verified = store.resolve(list.segments.unpack(), {.verify_all = true}, id);
    is_in_doubt |= static_cast<bool>(verified.reason);
    subject.lists.push_back(std::move(verified.installed.sids));
  }
  if (!is_in_doubt) return "";
  subject.demands.emplace_back().from = store.self();
  const fib::BranchGraph& graph = branches_of(subject);
  if (!graph.loss) return "";
  return fmt::format("{}lost at {}: {}", graph.ends.empty() && !graph.gap ? "" : "partly ",
                     store.network().ted().name(graph.nodes[graph.loss->at]), graph.loss->why);
}

}  // namespace headend::lsp
