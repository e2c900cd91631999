#include "verify/audit/auditor.h"

#include <fmt/core.h>

#include <cmath>

#include "fib/forwarding/packet.h"
#include "verify/audit/breaches.h"
#include "verify/audit/words.h"

namespace headend::verify {

using fib::Measure;

class Auditor::PathCheck {
 public:
  PathCheck(Auditor& auditor, const Subject& subject)
      : auditor_(auditor),
        finder_(auditor.finder_),
        ted_(auditor.network_.ted()),
        subject_(subject),
        demand_(&subject.demands.back()) {}

  Judgement run() {
    if (!subject_.beyond_the_model.empty())
      add(Check::bound, Verdict::unknown, subject_.beyond_the_model);
    if (subject_.should_be_best && subject_.beyond_the_model.empty())
      result_.objective = subject_.demands.front().objective;
    if (!subject_.why_absent.empty()) {
      result_.has_path = false;
      check_missing();
      return std::move(result_);
    }
    graph_ = &auditor_.branches_of(subject_);
    check_delivery();
    check_destination();
    if (ted_.is_mesh()) {
      note_lack_of_links();
    } else {
      check_links();
      check_disjoint();
      check_bounds();
      if (subject_.should_be_best) check_optimal();
    }
    check_claims();
    std::ranges::stable_sort(result_.problems, {}, &Problem::check);
    return std::move(result_);
  }

 private:
  void add(Check check, Verdict verdict, std::string text) {
    result_.problems.push_back({check, verdict, std::move(text)});
  }
  std::string words(const std::vector<fib::NodeId>& branch) const {
    return branch_text(ted_, branch);
  }

  // The worst branch of a path that we have computed.
  std::string route_of(const fib::ComputedPath& path, fib::NodeId from, Measure measure) {
    const fib::SidList sids = path.sids();
    return words(auditor_.spare_expander_.expand(from, {&sids, 1})
                     .worst_branch(ted_, demand_->routed_family(), measure));
  }
  std::string worst_branch(Measure measure) const {
    return words(graph_->worst_branch(ted_, demand_->routed_family(), measure));
  }

  void check_delivery() {
    if (const auto& loss = graph_->loss) {
      return add(Check::delivery, Verdict::fail,
                 fmt::format("the branch {} is lost at {}: {}", words(graph_->branch_to(loss->at)),
                             ted_.name(graph_->nodes[loss->at]), loss->why));
    }
    if (!subject_.why_unused.empty())
      add(Check::delivery, Verdict::fail, "the headend cannot use it: " + subject_.why_unused);
    if (const auto& gap = graph_->gap) {
      return add(Check::delivery, Verdict::unknown,
                 fmt::format("the branch {} cannot be followed further: {}",
                             words(graph_->branch_to(gap->at)), gap->why));
    }
    if (graph_->ends.empty()) return;
    const fib::Cost cost = graph_->worst_cost(ted_, demand_->routed_family());
    if (cost.at_least(Measure::hops) >= fib::kInitialTtl) {
      add(Check::delivery, Verdict::fail,
          fmt::format("the branch {} has {} hops, so its TTL runs out", worst_branch(Measure::hops),
                      cost.at_least(Measure::hops)));
    }
    result_.cost = cost;
  }

  void check_destination() {
    if (subject_.destination.is_unspecified() || graph_->ends.empty()) return;
    if (demand_->to.empty())
      return add(Check::destination, Verdict::unknown, unknown_destination());
    for (const fib::BranchGraph::Place end : graph_->ends) {
      if (fib::contains(demand_->to, graph_->nodes[end])) continue;
      return add(Check::destination, subject_.was_asked_for ? Verdict::fail : Verdict::warn,
                 fmt::format("the branch {} ends at {}, but {} is {}",
                             words(graph_->branch_to(end)), ted_.name(graph_->nodes[end]),
                             subject_.destination.to_string(), ted_.name(demand_->to.front())));
    }
    arrives_ = result_.cost.has_value();
  }

  std::string unknown_destination() const {
    return "no node of the network has the address " + subject_.destination.to_string();
  }

  void note_lack_of_links() {
    const fib::Demand& demand = subject_.demands.front();
    const bool has_bounds = std::ranges::any_of(demand.bounds, &std::optional<float>::has_value);
    if (subject_.should_be_best || has_bounds || demand.rules != fib::LinkRules() ||
        !demand.via.empty() || subject_.group != nullptr) {
      add(Check::optimal, Verdict::unknown,
          "the SID table has no links, so constraints and costs cannot be judged");
    }
  }

  static bool has_failure(const Problems& problems, std::optional<Check> check = std::nullopt) {
    return std::ranges::any_of(problems, [&](const Problem& one) {
      return one.verdict == Verdict::fail && (!check || one.check == check);
    });
  }

  // An optional constraint is checked only if some path could have met it.
  void check_links() {
    const Problems of_musts = find_breaches(*graph_, subject_.demands.back(), ted_);
    Problems found = of_musts;
    for (const fib::Demand& wishes :
         std::span(subject_.demands).first(subject_.demands.size() - 1)) {
      Problems of_wishes = find_breaches(*graph_, wishes, ted_);
      if (has_failure(of_wishes) && !finder_.find(among_others(wishes)).path) continue;
      demand_ = &wishes;
      found = std::move(of_wishes);
      break;
    }
    for (Problem& problem : found) {
      // RFC 5521 section 2.1.2: an exclusion with the X bit is a SHOULD.
      if (problem.check == Check::exclusion && !has_failure(of_musts, Check::exclusion))
        problem.verdict = Verdict::warn;
      result_.problems.push_back(std::move(problem));
    }
  }

  // The demand, with what the rest of its group has taken.
  fib::Demand among_others(fib::Demand demand) const {
    if (subject_.group != nullptr && !subject_.member.goes_first) {
      demand.rules.excluded.add(subject_.group->use.taken_from(subject_.member, demand, ted_));
    }
    return demand;
  }

  void check_disjoint() {
    const Group* group = subject_.group;
    if (group == nullptr) return;
    const auto meeting =
        group->use.first_meeting(subject_.member, footprint_of(*graph_, ted_, group->diversity));
    if (!meeting) return;
    may_meet_others_ = !group->is_strict;
    add(Check::disjoint, group->is_strict ? Verdict::fail : Verdict::warn,
        fmt::format("it shares {} with {}, which is also in disjoint group {}",
                    meeting->resource.to_string(ted_), group->names[meeting->other],
                    group->number));
  }

  const fib::Demand& demand_for_best() {
    if (subject_.group == nullptr || may_meet_others_) return *demand_;
    return in_group_ ? *in_group_ : in_group_.emplace(among_others(*demand_));
  }
  const fib::Computation& best_path() {
    return best_ ? *best_ : best_.emplace(finder_.find(demand_for_best()));
  }

  std::string unknown_delay() const {
    const auto edge = std::ranges::find_if(graph_->edges, [&](const fib::BranchGraph::Edge& one) {
      return one.hop.port && !ted_.end(one.hop.port).attributes.delay;
    });
    if (edge == graph_->edges.end()) return "its delay is not known";
    return fmt::format("the delay of {} is not known",
                       hop_text(ted_, graph_->nodes[edge->from], edge->hop));
  }

  void check_bounds() {
    if (subject_.depth > demand_->most_sids) {
      add(Check::bound, Verdict::fail,
          fmt::format("the list has {} SIDs, over the bound of {}", subject_.depth,
                      demand_->most_sids));
    }
    if (!result_.cost) return;
    const fib::Cost cost = *result_.cost;
    for (const Measure measure : fib::kMeasures) {
      if (demand_->exceeds_bound(measure, cost.at_least(measure))) {
        add(Check::bound, Verdict::fail, describe_excess(measure, cost));
      } else if (demand_->bound(measure) && !cost.in(measure)) {
        add(Check::bound, Verdict::unknown, unknown_delay());
      }
    }
  }

  std::string describe_excess(Measure measure, const fib::Cost& cost) {
    std::string text = fmt::format("{} is {}{}, over the bound of {}", measure_text(measure),
                                   cost.in(measure) ? "" : "at least ",
                                   cost_text(measure, static_cast<double>(cost.at_least(measure))),
                                   number_text(demand_->bound(measure).value_or(0)));
    if (const auto& better = best_path().path) {
      text += fmt::format("; {} has {}", route_of(*better, demand_->from, measure),
                          number_text(static_cast<double>(better->cost.at_least(measure))));
    }
    return fmt::format("{}; the path's worst branch is {}", text, worst_branch(measure));
  }

  void check_optimal() {
    if (!subject_.beyond_the_model.empty() || demand_->to.empty()) return;
    const Measure objective = demand_->objective;
    result_.objective = objective;
    const std::optional<uint64_t> cost =
        arrives_ && result_.cost ? result_.cost->in(objective) : std::nullopt;
    // A path that meets every constraint proves that its cost is achievable.
    const bool meets_demand = cost && result_.problems.empty();
    if (meets_demand && !(finder_.least_cost(demand_for_best()).value_or(UINT64_MAX) < cost)) {
      result_.best = cost;
      return;
    }
    const fib::Computation& found = best_path();
    const auto least = found.path ? found.path->cost.in(objective) : std::nullopt;
    const bool is_beaten = cost && least && least < cost;
    if (!found.was_cut_short) result_.best = meets_demand && !is_beaten ? cost : least;
    if (is_beaten && is_best_in_te_metric()) {
      result_.objective = Measure::te;
      result_.best = result_.cost.value_or(fib::Cost()).in(Measure::te);
    } else if (is_beaten && found.path) {
      add(Check::optimal, Verdict::warn,
          fmt::format("{} is {} on the branch {}; {} has {}", measure_text(objective),
                      cost_text(objective, static_cast<double>(cost.value_or(0))),
                      worst_branch(objective), route_of(*found.path, demand_->from, objective),
                      number_text(static_cast<double>(least.value_or(0)))));
    }
    if (found.was_cut_short) {
      add(Check::optimal, Verdict::unknown, "the search for the best route was cut short");
    } else if (arrives_ && !cost && !demand_->bound(objective)) {
      add(Check::optimal, Verdict::unknown, unknown_delay());
    } else if (graph_->loss && !found.path && !found.lacks_values) {
      const auto loss = std::ranges::find(result_.problems, Check::delivery, &Problem::check);
      loss->text += "; no route is left, so the PCE should take the path away with an empty ERO";
    }
  }

  bool is_best_in_te_metric() {
    if (subject_.names_objective || !result_.cost) return false;
    fib::Demand demand = demand_for_best();
    demand.objective = Measure::te;
    const uint64_t cost = result_.cost->at_least(Measure::te);
    const auto found = finder_.find(demand).path;
    return found && found->cost.at_least(Measure::te) >= cost;
  }

  // A METRIC's value is a float, which has 24 bits.
  void check_claims() {
    for (const auto& [measure, claimed] : subject_.claims) {
      std::optional<uint64_t> actual =
          subject_.lists.empty() ? std::nullopt : std::optional(subject_.lists.front().size());
      if (measure) actual = result_.cost ? result_.cost->in(*measure) : std::nullopt;
      if (!actual) continue;
      const auto value = static_cast<double>(*actual);
      if (std::abs(value - claimed) <= value / (1 << 23)) continue;
      add(Check::metric, Verdict::warn,
          fmt::format("the PCE gives {} as {}, but it is {}",
                      measure ? measure_text(*measure) : "the SID depth",
                      cost_text(measure.value_or(Measure::hops), claimed), number_text(value)));
    }
  }

  void check_missing() {
    if (!subject_.beyond_the_model.empty()) return;
    if (demand_->to.empty()) return add(Check::missing, Verdict::unknown, unknown_destination());
    if (ted_.is_mesh())
      return add(Check::missing, Verdict::unknown,
                 "it has no path, and the SID table has no links");
    const bool must_avoid_others = subject_.group != nullptr && subject_.group->is_strict;
    fib::Computation found;
    for (const fib::Demand& demand : subject_.demands) {
      demand_ = &demand;
      found = finder_.find(must_avoid_others ? among_others(demand) : demand);
      if (found.path) break;
    }
    if (found.path) {
      result_.objective = demand_->objective;
      if (!found.was_cut_short) result_.best = found.path->cost.in(demand_->objective);
      return add_missing(route_of(*found.path, demand_->from, demand_->objective) +
                         " meets the constraints");
    }
    if (must_avoid_others && !found.was_cut_short && check_group_could_be_served()) return;
    if (found.was_cut_short) {
      add(Check::missing, Verdict::unknown, "it has no path, and the search for one was cut short");
    } else if (found.lacks_values) {
      add(Check::missing, Verdict::unknown,
          "it has no path, and whether one exists depends on links whose delay or bandwidth is not "
          "known");
    } else if (!subject_.has_pce) {
      add(Check::missing, Verdict::unknown,
          "no route meets the constraints, but there is no answer to judge: " +
              subject_.why_absent);
    }
  }

  void add_missing(std::string_view proof) {
    add(Check::missing, Verdict::fail,
        fmt::format("the PCE has given no path, though {}; {}", proof, subject_.why_absent));
  }

  // The others' present paths may leave no room, where other paths would. Returns whether it has
  // added a problem.
  bool check_group_could_be_served() {
    const Group& group = *subject_.group;
    if (group.members.size() != group.names.size() ||
        subject_.member.number >= group.members.size())
      return false;
    const fib::DisjointPaths found =
        find_disjoint(finder_, auditor_.spare_expander_, group.members, group.diversity);
    if (found.was_cut_short)
      add(Check::missing, Verdict::unknown,
          "it has no path, and the search for disjoint ones was cut short");
    if (found.paths.empty()) return found.was_cut_short;
    std::string routes;
    for (size_t i = 0; i < found.paths.size(); ++i) {
      const fib::Demand& demand = group.members[i].demands.front();
      routes.append(i == 0 ? "" : " and ")
          .append(route_of(found.paths[i], demand.from, demand.objective));
    }
    add_missing(fmt::format("disjoint group {} could have {}", group.number, routes));
    return true;
  }

  Auditor& auditor_;
  fib::PathFinder& finder_;
  const fib::Ted& ted_;
  const Subject& subject_;
  const fib::Demand* demand_;  // the one of the subject's that it is held to
  const fib::BranchGraph* graph_ = nullptr;
  bool arrives_ = false;  // every branch, at the destination
  bool may_meet_others_ = false;
  std::optional<fib::Demand> in_group_;
  std::optional<fib::Computation> best_;
  Judgement result_;
};

Judgement Auditor::judge(const Subject& subject) { return PathCheck(*this, subject).run(); }

const fib::BranchGraph& Auditor::branches_of(const Subject& subject) {
  return expander_.expand(subject.demands.front().from, subject.lists, subject.policies);
}

}  // namespace headend::verify
