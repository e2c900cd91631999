#include "agent/grade/referee.h"

#include "verify/resolve.h"

namespace headend::grade {
namespace {

constexpr size_t kMostDestinations = 40;
constexpr size_t kMostTellingQuestions = 4;

}  // namespace

std::vector<Route> Referee::routes_from(fib::NodeId from, fib::Plane plane, size_t msd) {
  const fib::Family family =
      plane == fib::Plane::srv6 || !ted().node(from).router_id(fib::Family::v4) ? fib::Family::v6
                                                                                : fib::Family::v4;
  std::vector<Route> routes;
  if (!ted().node(from).router_id(family)) return routes;
  for (fib::NodeId node = 0; node < ted().node_limit() && routes.size() < kMostDestinations;
       ++node) {
    const fib::Address destination =
        ted().has_node(node) ? ted().node(node).router_id(family) : fib::Address();
    if (!destination) continue;
    if (auto route =
            best({from, destination, plane, msd, {.metrics = {least(pcep::MetricType::igp)}}})) {
      routes.push_back(std::move(*route));
    }
  }
  return routes;
}

std::optional<Route> Referee::best(const Question& question) {
  const verify::Subject subject = subject_of(question, {});
  const fib::Computation found = finder_.find(subject.demands);
  if (!found.path || found.was_cut_short) return std::nullopt;
  return follow(question, found.path->segments);
}

Route Referee::follow(const Question& question, const fib::Segments& segments) {
  const verify::Subject subject = subject_of(question, segments);
  const fib::BranchGraph& graph = expander_.expand(question.from, subject.lists);
  Route route{question, segments};
  const auto add_new = [](auto& list, auto one) {
    if (std::ranges::count(list, one) == 0) list.push_back(one);
  };
  for (const fib::BranchGraph::Reading& reading : graph.readings) {
    if (reading.entry->port) add_new(route.ports, reading.entry->port);
  }
  for (const fib::BranchGraph::Edge& edge : graph.edges) {
    if (!edge.hop.port) continue;
    add_new(route.ports, edge.hop.port);
    if (graph.nodes[edge.from] != question.from) add_new(route.transit, graph.nodes[edge.from]);
  }
  if (graph.ends.empty()) return route;
  const fib::Family family = subject.demands.front().routed_family();
  route.cost = graph.worst_cost(ted(), family);
  const std::vector<fib::NodeId> branch = graph.worst_branch(ted(), family, fib::Measure::hops);
  route.is_simple = std::set(branch.begin(), branch.end()).size() == branch.size();
  return route;
}

// A PCE may rightly refuse to pass a node twice, so no question needs that. The best answers cost
// more than any shortest route, so that no PCE solves them by its pick among equal costs.
std::vector<Question> Referee::telling_questions(std::span<const Route> usual, verify::Check check,
                                                 const Ideas& ideas) {
  std::vector<Question> found;
  std::vector<Question> weak;
  for (const Route& route : usual) {
    if (found.size() == kMostTellingQuestions) break;
    for (pcep::Constraints& idea : ideas(route)) {
      idea.metrics.insert(idea.metrics.begin(), least(pcep::MetricType::igp));
      Question question = route.question.with(std::move(idea));
      if (breach_of(judge(question, route.segments), check) == nullptr) continue;
      const auto answer = best(question);
      if (!answer || !answer->is_simple) continue;
      if (answer->cost.at_least(fib::Measure::igp) <= route.cost.at_least(fib::Measure::igp)) {
        if (weak.size() < kMostTellingQuestions) weak.push_back(std::move(question));
        continue;
      }
      found.push_back(std::move(question));
      break;
    }
  }
  found.insert(found.end(), weak.begin(), weak.end());
  found.resize(std::min(found.size(), kMostTellingQuestions));
  return found;
}

verify::Subject Referee::subject_of(const Question& question, const fib::Segments& segments) const {
  pcep::Interpretation asked =
      pcep::interpret(question.constraints,
                      {question.from, question.destination, question.plane, question.msd}, ted());
  verify::Subject subject{.destination = question.destination,
                          .demands = std::move(asked.demands),
                          .beyond_the_model = std::move(asked.beyond_the_model),
                          .depth = segments.size(),
                          .was_asked_for = true,
                          .should_be_best = true,
                          .names_objective = asked.names_objective};
  if (segments.empty()) {
    subject.why_absent = "it says that there is none";
  } else if (verify::Resolution resolved =
                 verify::sids_as_given(segments, {network_, question.from});
             resolved.reason) {
    subject.why_unused = explain(resolved.reason, ted(), segments);
  } else {
    subject.lists.push_back(std::move(resolved.installed.sids));
  }
  return subject;
}

verify::Problems Referee::judge(const Question& question, const fib::Segments& segments,
                                std::span<const pcep::Metric> claims, const GroupPeer* group_peer) {
  verify::Subject subject = subject_of(question, segments);
  for (const pcep::Metric& claim : claims) {
    if (const auto measure = pcep::measure_of(claim.type))
      subject.claims.emplace_back(measure, claim.value);
  }
  verify::Group group;
  if (group_peer != nullptr) {
    const pcep::DisjointGroup& asked = question.constraints.groups.front();
    group = {
        asked.id.number, pcep::diversity_of(asked.wanted.value()), true, {}, {group_peer->name}};
    const verify::Subject other = subject_of(group_peer->question, group_peer->segments);
    group.use.add({0}, footprint_of(auditor_.branches_of(other), ted(), group.diversity));
    subject.group = &group;
    subject.member = {1};
  }
  return auditor_.judge(subject).problems;
}

const verify::Problem* breach_of(const verify::Problems& problems, verify::Check check) {
  const auto found = std::ranges::find_if(problems, [&](const verify::Problem& problem) {
    return problem.check == check && problem.verdict >= verify::Verdict::warn;
  });
  return found == problems.end() ? nullptr : &*found;
}

}  // namespace headend::grade
