// The paths themselves, judged by the audit.

#include "agent/base/text.h"
#include "agent/grade/cases/cases.h"
#include "agent/grade/cases/ideas.h"

namespace headend::grade {
namespace {

using verify::Check;

constexpr size_t kMostQuestions = 12;

[[noreturn]] void nothing_to_ask() { inconclusive("the network has nothing that would show it"); }

void ask_each(Trial& trial, const std::vector<Question>& questions,
              std::initializer_list<Check> checks) {
  trial.require_paths();
  if (questions.empty()) nothing_to_ask();
  Pcc& pcc = trial.session();
  for (const Question& question : questions)
    hold_to(trial, question, pcc.obtain(pcc.add(question)), checks);
}

// To each destination that has a route by that metric.
std::vector<Question> for_the_least(Trial& trial, MetricType type,
                                    std::optional<fib::Plane> plane = std::nullopt) {
  std::vector<Question> questions;
  for (const Route& route : trial.routes(plane)) {
    Question question = route.question.with({.metrics = {least(type)}});
    if (questions.size() < kMostQuestions && trial.referee().best(question))
      questions.push_back(std::move(question));
  }
  return questions;
}

std::vector<Question> telling_questions_of(Trial& trial, Check check, ideas::Idea idea) {
  return trial.referee().telling_questions(trial.routes(), check,
                                           std::bind_front(idea, std::ref(trial.referee())));
}

template <MetricType type>
void finds_the_least(Trial& trial) {
  ask_each(trial, for_the_least(trial, type), {Check::optimal});
}

template <Check check, ideas::Idea idea>
void solves(Trial& trial) {
  ask_each(trial, telling_questions_of(trial, check, idea), {check});
}

// The route by the TE metric that needs the most SIDs.
Route deepest_route(Trial& trial, std::optional<fib::Plane> plane = std::nullopt) {
  Route deepest;
  for (const Question& question : for_the_least(trial, MetricType::te, plane)) {
    Route route = trial.referee().best(question).value();
    if (route.segments.size() > deepest.segments.size()) deepest = std::move(route);
  }
  if (deepest.segments.size() < 2) nothing_to_ask();
  return deepest;
}

// NO-PATH is within any limit, as a PCE need not look for a worse path that fits.
void expect_depth(Trial& trial, const PceItem& answer, size_t most) {
  const size_t depth = answer.segments().size();
  fail_if(depth > most, fmt::format("the path has {} SIDs, and the limit is {}", depth, most));
  trial.remark = depth == 0 ? "The PCE gave no path rather than one that is too deep."
                            : fmt::format("The PCE gave a path of {}, within the limit of {}.",
                                          counted(depth, "SID", "SIDs"), most);
}

template <fib::Plane plane>
void keeps_to_the_msd(Trial& trial) {
  trial.require_paths();
  const Route deep = deepest_route(trial, plane);
  const fib::Msd& announced = trial.referee().ted().node(deep.question.from).msd;
  if (plane == fib::Plane::mpls ? announced.mpls : announced.srv6)
    inconclusive("the network gives the headend's MSD, which counts before that of the Open");
  const auto most = static_cast<uint8_t>(std::min<size_t>(deep.segments.size() - 1, 2));
  Pcc& pcc = trial.pcc();
  if (plane == fib::Plane::mpls) pcc.open.mpls_msd = most;
  for (auto& [type, depth] : pcc.open.srv6_msds) depth = plane == fib::Plane::srv6 ? most : depth;
  pcc.synchronize();
  expect_depth(trial, pcc.obtain(pcc.add(deep.question)), most);
}

void expect_no_path(Trial& trial, const Question& question) {
  trial.require_replies();
  if (!trial.survey().replies_with_paths)
    inconclusive("the PCE has given NO-PATH to every request, so this one would show nothing");
  Pcc& pcc = trial.session();
  const PceItem reply = pcc.ask(pcc.request_for(pcc.add(question)));
  fail_if(!reply.item.no_path, "the PCE sent " + pcc.describe(reply.heard));
}

Question in_undefined_algorithm(Trial& trial, bool is_strict) {
  uint8_t number = UINT8_MAX;
  while (trial.referee().ted().definition(number) != nullptr) --number;
  if (number < fib::kFirstFlexAlgo) nothing_to_ask();
  Question question = trial.usual().question;
  question.constraints.lspa = {.algorithm = {{number, is_strict}}};
  return question;
}

// The first path is reported as it is, and the second is asked for.
void keeps_apart(Trial& trial, pcep::Disjointness flags, size_t second_headend) {
  trial.require_paths();
  trial.require_reports();
  const std::vector<fib::NodeId>& headends = trial.testbed().settings.headends;
  if (second_headend >= headends.size()) nothing_to_ask();
  Pcc& first_pcc = trial.session();
  Pcc& second_pcc = second_headend == 0 ? first_pcc : trial.pcc(second_headend).synchronize();
  size_t asked = 0;
  for (const Route& route : trial.routes()) {
    Question second = route.question;
    second.from = headends[second_headend];
    const auto alone = trial.referee().best(second);
    if (!alone || route.transit.empty() || asked == 3) continue;
    Lsp& first = first_pcc.add(route);
    first.question.constraints.groups = second.constraints.groups = {strict_group(first, flags)};
    const GroupPeer group_peer{first.question, first.segments, first.object.name};
    // It would show a mistake if the usual route meets the first, and another does not.
    if (breach_of(trial.referee().judge(second, alone->segments, {}, &group_peer),
                  Check::disjoint) == nullptr ||
        breach_of(trial.referee().judge(second, {}, {}, &group_peer), Check::missing) == nullptr) {
      continue;
    }
    first_pcc.report(first);
    if (second_headend != 0) trial.pause(trial.quiet_time());
    hold_to(trial, second, second_pcc.obtain(second_pcc.add(second)), {Check::disjoint},
            &group_peer);
    ++asked;
  }
  if (asked == 0) nothing_to_ask();
}

// Fails a link of the path that the PCE has given, if that leaves another route.
void withdraw_link_under(Trial& trial, const Question& question, const fib::Segments& segments) {
  for (const fib::Port port : trial.referee().follow(question, segments).ports) {
    const fib::Ted& ted = trial.referee().ted();
    pcep::Constraints without = question.constraints;
    without.excluded = {{.kind = pcep::RouteElement::Kind::unnumbered,
                         .prefix = ted.node(ted.node_at(port)).main_prefix(),
                         .number = ted.interface_id(port)}};
    if (!ted.link(port.link).is_lan() && trial.referee().best(question.with(without)))
      return trial.withdraw(port);
  }
  nothing_to_ask();
}

void add_metric_cases(const Cases& cases) {
  cases.must(
      rule::kEndPointsObject, "destination", "Every branch of a path arrives at the destination.",
      [](Trial& t) {
        ask_each(t, for_the_least(t, MetricType::igp), {Check::delivery, Check::destination});
      });
  cases.with(Capability::srv6)
      .must(rule::kSrv6Ero, "destination",
            "Every branch of an SRv6 path arrives at the destination.", [](Trial& t) {
              ask_each(t, for_the_least(t, MetricType::igp, fib::Plane::srv6),
                       {Check::delivery, Check::destination});
            });

  cases.must(rule::kMetricObject, "igp-metric",
             "The path has the least IGP metric, in its own direction.",
             finds_the_least<MetricType::igp>);
  cases.must(rule::kMetricObject, "te-metric", "The path has the least TE metric.",
             finds_the_least<MetricType::te>);
  cases.must(rule::kMetricObject, "hop-count", "The path has the fewest hops.",
             finds_the_least<MetricType::hops>);
  cases.must(rule::kDelayMetric, "delay", "The path has the least delay.",
             finds_the_least<MetricType::delay>);
  cases.must(rule::kMetricObject, "bound", "No branch exceeds a bound on the TE metric.",
             solves<Check::bound, ideas::te_bound>);
  cases.must(rule::kDelayMetric, "bound", "No branch exceeds a bound on delay.",
             solves<Check::bound, ideas::delay_bound>);

  cases.must(rule::kMetricObject, "computed-metric",
             "With the C flag, the reply says what its path costs.", [](Trial& t) {
               t.require_replies();
               t.require_paths();
               Pcc& pcc = t.session();
               const Question& question = t.usual().question;
               const PceItem reply = pcc.ask(pcc.request_for(pcc.add(question)));
               if (reply.segments().empty()) inconclusive("the PCE gave no path");
               const auto is_cost = [](const pcep::Metric& metric) {
                 return metric.type == MetricType::igp && !metric.bound;
               };
               if (std::ranges::none_of(reply.item.constraints.metrics, is_cost))
                 inconclusive("the reply does not say, which the PCE's policy may forbid");
               hold_to(t, question, reply, {Check::metric});
             });

  cases.must(
      rule::kNoPathObject, "unknown-destination",
      "A destination that the network lacks gets NO-PATH.", [](Trial& t) {
        Question question = t.usual().question;
        question.destination =
            fib::Address::parse(question.destination.is_v6() ? "100::dead" : "198.19.255.254")
                .value();
        if (!t.referee().ted().nodes_with(question.destination).empty()) nothing_to_ask();
        expect_no_path(t, question);
      });

  cases.must(rule::kNoPathObject, "impossible-bound",
             "A bound that no route can keep gets NO-PATH.", [](Trial& t) {
               Question question = t.usual().question;
               question.constraints.metrics.push_back(
                   at_most(MetricType::igp, t.usual().cost.at_least(fib::Measure::igp) / 2));
               if (t.referee().best(question)) nothing_to_ask();
               expect_no_path(t, question);
             });
}

void add_link_cases(const Cases& cases) {
  cases.must(rule::kBandwidthObject, "bandwidth",
             "Every link has the bandwidth that was asked for.",
             solves<Check::bandwidth, ideas::bandwidth>);
  cases.must(rule::kLspaObject, "exclude-any", "No link has an excluded affinity.",
             solves<Check::affinity, ideas::exclude_any>);
  cases.must(rule::kLspaObject, "include-any", "Every link has one of the included affinities.",
             solves<Check::affinity, ideas::include_any>);
  cases.must(rule::kLspaObject, "include-all", "Every link has all of the included affinities.",
             solves<Check::affinity, ideas::include_all>);
  cases.must(rule::kIncludeRoute, "waypoint", "Every branch passes the node in the IRO.",
             solves<Check::exclusion, ideas::waypoint>);
  cases.must(rule::kExclusionProcessing, "node", "No branch passes an excluded node.",
             solves<Check::exclusion, ideas::excluded_node>);
  cases.must(rule::kExclusionProcessing, "link", "No branch uses an excluded interface.",
             solves<Check::exclusion, ideas::excluded_link>);
  cases.must(rule::kExclusionProcessing, "srlg", "No branch uses an excluded SRLG.",
             solves<Check::exclusion, ideas::excluded_srlg>);
  cases.should(rule::kExclusionProcessing, "desired",
               "An exclusion with the X bit is kept where that is possible.",
               solves<Check::exclusion, ideas::undesired_node>);
}

void add_depth_cases(const Cases& cases) {
  const Cases mpls = cases.with(Capability::sr_mpls);
  mpls.must(rule::kSrCapabilityExchange, "msd", "No path has more SIDs than the session's MSD.",
            keeps_to_the_msd<fib::Plane::mpls>);
  cases.with(Capability::srv6)
      .must(rule::kSrv6CapabilityExchange, "msd",
            "No SRv6 path has more SIDs than the session's MSD.",
            keeps_to_the_msd<fib::Plane::srv6>);

  mpls.must(rule::kSidDepthMetric, "sid-depth", "No path has more SIDs than a request's bound.",
            [](Trial& t) {
              t.require_replies();
              t.require_paths();
              Question question = deepest_route(t, fib::Plane::mpls).question;
              question.constraints.metrics.push_back(at_most(MetricType::sid_depth, 1));
              Pcc& pcc = t.session();
              expect_depth(t, pcc.ask(pcc.request_for(pcc.add(question))), 1);
            });
}

void add_algorithm_cases(const Cases& cases) {
  cases.must(rule::kFlexibleAlgorithms, "flex-algo",
             "A path in a Flex-Algo has its SIDs and links, and the least of its metric.",
             [](Trial& t) {
               ask_each(t, telling_questions_of(t, Check::algorithm, ideas::flex_algo),
                        {Check::algorithm, Check::optimal});
             });

  cases.must(rule::kAlgorithmTlv, "strict",
             "An algorithm that the network lacks gets no path, if it is strict.", [](Trial& t) {
               t.require_paths();
               Pcc& pcc = t.session();
               const PceItem answer = pcc.obtain(pcc.add(in_undefined_algorithm(t, true)));
               fail_if(!answer.segments().empty(), "the PCE sent " + pcc.describe(answer.heard));
             });

  cases.must(rule::kAlgorithmTlv, "fallback",
             "If it is not strict, the path is computed without it.", [](Trial& t) {
               t.require_paths();
               Pcc& pcc = t.session();
               fail_if(pcc.obtain(pcc.add(in_undefined_algorithm(t, false))).segments().empty(),
                       "the PCE gave no path");
             });

  cases.must(rule::kAlgorithmConstraint, "tlv-in-update",
             "An update repeats the SR-Algorithm TLV of the report.", [](Trial& t) {
               const Delegator d(t);
               d.lsp.question.constraints.lspa = {.algorithm = {{0}}};
               const auto algorithm = d.update().item.constraints.algorithm();
               fail_if(!algorithm || algorithm->number != 0,
                       algorithm ? "it has another algorithm" : "it has none");
             });

  cases.must(
      rule::kAlgorithmCapability, "only-if-negotiated",
      "A PCC without the S flag gets no algorithm.", [](Trial& t) {
        t.require_paths();
        Pcc& pcc = session_without(t, {Capability::sr_mpls_algorithm, Capability::srv6_algorithm});
        const PceItem answer = pcc.obtain(pcc.add(t.usual().question));
        if (answer.segments().empty()) inconclusive("the PCE gave no path");
        for (const fib::Segment& hop : answer.segments())
          fail_if(hop.algorithm.has_value(), "a hop has the A flag");
        fail_if(answer.item.constraints.algorithm().has_value(),
                "the LSPA has an SR-Algorithm TLV");
      });
}

void add_disjointness_cases(const Cases& cases) {
  cases.must(rule::kDisjointTlvs, "link", "Two paths of a group share no link.",
             [](Trial& t) { keeps_apart(t, {.link = true}, 0); });
  cases.must(rule::kDisjointTlvs, "node", "Two paths of a group share no node.",
             [](Trial& t) { keeps_apart(t, {.node = true}, 0); });
  cases.must(rule::kDisjointTlvs, "srlg", "Two paths of a group share no SRLG.",
             [](Trial& t) { keeps_apart(t, {.srlg = true}, 0); });
  cases.must(rule::kDisjointTlvs, "two-headends",
             "Paths of a group from two headends share no link.",
             [](Trial& t) { keeps_apart(t, {.link = true}, 1); });

  cases.must(rule::kDisjointFailure, "strict",
             "Where no path can be disjoint, a request gets NO-PATH.", [](Trial& t) {
               t.require_replies();
               t.require_reports();
               t.require_paths();
               const fib::Ted& ted = t.referee().ted();
               const auto has_one_link = [&](const Route& route) {
                 return ted.ports_of(ted.nodes_with(route.question.destination).front()).size() ==
                        1;
               };
               const auto route = std::ranges::find_if(t.routes(), has_one_link);
               if (route == t.routes().end()) nothing_to_ask();
               Pcc& pcc = t.session();
               Lsp& first = pcc.add(*route);
               first.question.constraints.groups = {strict_group(first, {.link = true})};
               pcc.report(first);
               const PceItem reply = pcc.ask(pcc.request_for(pcc.add(first.question)));
               fail_if(!reply.item.no_path, "the destination has one link, and the PCE sent " +
                                                pcc.describe(reply.heard));
             });
}

void add_change_cases(const Cases& cases) {
  cases.must(
      rule::kEndPointsObject, "after-withdrawal",
      "Once a link is withdrawn, a new request gets a path without it.", [](Trial& t) {
        t.require_replies();
        t.require_paths();
        Pcc& pcc = t.session();
        const Question question = deepest_route(t).question;
        const auto ask = [&] { return pcc.ask(pcc.request_for(pcc.add(question))); };
        const PceItem before = ask();
        if (before.segments().empty() || !t.referee().judge(question, before.segments()).empty())
          inconclusive("the PCE's path was not right before the withdrawal");
        withdraw_link_under(t, question, before.segments());
        if (t.referee().judge(question, before.segments()).empty()) nothing_to_ask();
        // BGP-LS may take a while to reach the part of the PCE that computes.
        for (int tries = 0; tries < 10 && !t.referee().judge(question, ask().segments()).empty();
             ++tries)
          t.pause(t.testbed().settings.timeout / 10);
        hold_to(t, question, ask(), {Check::delivery, Check::optimal});
      });

  // The text gives no keyword, but says of each delegated path that it "is to be recomputed".
  cases.with(Capability::association)
      .should(rule::kPriorityTlv, "recomputation",
              "A delegated path that a withdrawn link breaks gets a new one.", [](Trial& t) {
                const Delegator d(t, deepest_route(t).question);
                const auto is_lost = [&] {
                  return breach_of(t.referee().judge(d.lsp.question, d.lsp.segments),
                                   Check::delivery) != nullptr;
                };
                d.path();
                if (is_lost()) inconclusive("the PCE's path did not work before the withdrawal");
                const fib::Segments old = d.lsp.segments;
                withdraw_link_under(t, d.lsp.question, old);
                if (breach_of(t.referee().judge(d.lsp.question, old), Check::delivery) == nullptr)
                  inconclusive("the PCE's path survives the withdrawal, by the IGP's detour");
                if (is_lost()) {
                  d.lsp.object.error = pcep::LspError::unacceptable_parameters;
                  d.pcc.report(d.lsp);
                }
                t.wait_for(
                    [&] { return d.pcc.has_ended() || (!d.lsp.segments.empty() && !is_lost()); });
                if (d.pcc.has_ended()) inconclusive(d.pcc.why_ended());
                fail_if(d.lsp.segments.empty() || is_lost(),
                        "the PCE gave no path that works within " + t.timeout_text());
              });
}

}  // namespace

void add_computation_cases(const Cases& cases) {
  add_metric_cases(cases);
  add_link_cases(cases);
  add_depth_cases(cases);
  add_algorithm_cases(cases.with(Capability::sr_mpls_algorithm));
  add_disjointness_cases(cases.with(Capability::disjoint));
  add_change_cases(cases.announcing());
}

}  // namespace headend::grade
