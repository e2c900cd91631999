#include "agent/grade/grader.h"

#include <fmt/core.h>

#include "agent/base/text.h"
#include "agent/base/unicode.h"
#include "agent/lsp/peer.h"
#include "agent/session/negotiation.h"

namespace headend::grade {

using namespace std::chrono_literals;

constexpr size_t kLongestText = 2000;

Testbed::Testbed(Host& world, const fib::Network& network, Settings given)
    : host(world), settings(std::move(given)), referee(network) {
  const fib::NodeId from = settings.headends.front();
  const policy::LocalRules rules =
      lsp::rules_of(*settings.headend, {.msd = network.ted().node(from).msd});
  for (const fib::Plane plane : {fib::Plane::mpls, fib::Plane::srv6}) {
    routes[static_cast<size_t>(plane)] = referee.routes_from(from, plane, rules.msd(plane));
  }
}

bool Report::is_good() const {
  const auto breaks_a_must = [](const Result& one) {
    return one.verdict == Verdict::fail && one.of->level == Level::must;
  };
  return why_stopped.empty() && has_judged() && std::ranges::none_of(results, breaks_a_must);
}

void Grader::tell(std::string sentence) {
  progress_.on_set_up(report_.set_up.emplace_back(std::move(sentence)));
}

std::string Grader::attempt(absl::FunctionRef<void(Trial&)> dialogue) {
  Trial trial(testbed_);
  std::string trouble;
  try {
    dialogue(trial);
  } catch (const Outcome& outcome) {
    trouble = outcome.text;
  }
  trial.clean_up();
  return trouble;
}

void Grader::await_announcement() {
  if (!testbed_.settings.topology_delay) return;
  Trial idle(testbed_);
  const auto has_left = [&] { return testbed_.host.why_not_announced().empty(); };
  if (!idle.wait_for(has_left, 2s))
    progress_.on_set_up("Waiting for BGP-LS: " + testbed_.host.why_not_announced());
  if (!idle.wait_for(has_left, ready_by_ - testbed_.host.now())) {
    throw Stopped{"the network could not be announced: " + testbed_.host.why_not_announced()};
  }
  idle.pause(*testbed_.settings.topology_delay);
  tell("The network is announced by BGP-LS.");
}

bool Grader::await_session() {
  const Time deadline = testbed_.host.now() + testbed_.settings.ready_wait;
  std::string last_cause;
  for (Duration delay = 100ms;; delay = std::min<Duration>(2 * delay, 2s)) {
    std::string cause;
    try {
      cause = attempt([&](Trial& trial) {
        Pcc& pcc = trial.pcc();
        pcc.establish();
        testbed_.survey.open = pcc.pce_open().message.open.value();
        testbed_.survey.negotiated =
            session::negotiate(session::Role::pcc, pcc.open, testbed_.survey.open);
        testbed_.survey.is_echo = session::is_echo(pcc.open, testbed_.survey.open);
        testbed_.survey.timers = {pcc.open.keepalive, pcc.open.dead_timer};
      });
    } catch (const NoSession& failure) {
      cause = failure.cause;
    }
    if (cause.empty()) return !last_cause.empty();
    if (testbed_.host.now() >= deadline) {
      throw Stopped{fmt::format("the PCE gave no session for {:g} s: {}",
                                in_seconds(testbed_.settings.ready_wait), cause)};
    }
    if (std::exchange(last_cause, cause) != cause)
      progress_.on_set_up("Waiting for a session with the PCE: " + cause);
    Trial(testbed_).pause(delay);
  }
}

// A PCE may give paths in reply to requests, or in updates of delegated paths, or in both ways.
void Grader::try_computing() {
  Survey& survey = testbed_.survey;
  const auto try_one = [&](bool& gives_paths, auto obtain) {
    await_session();
    try {
      return attempt([&](Trial& trial) {
        Pcc& pcc = trial.session();
        const Time start = testbed_.host.now();
        const PceItem answer = obtain(pcc, pcc.add(trial.usual().question));
        survey.slowest_answer = std::max(survey.slowest_answer, answer.heard.at - start);
        const auto& eros = answer.item.eros;
        gives_paths =
            answer.item.fault ||
            (!eros.empty() && (eros.front().foreign_hops || !eros.front().segments.empty()));
      });
    } catch (const NoSession& failure) {
      return failure.cause;
    }
  };
  if (testbed_.settings.dialect().path_requests() == lsp::When::never) {
    survey.why_no_replies = "the dialect sent no PCReq";
  } else if (survey.forbids_requests()) {
    survey.why_no_replies = "its SRPOLICY-CAPABILITY had no L flag";
  } else if (survey.is_echo && testbed_.settings.dialect().path_requests() != lsp::When::always) {
    // An echoed L flag says nothing about the PCE, and such a PCE may crash on a PCReq.
    survey.why_no_replies =
        "its Open echoed ours, so it got no PCReq; `path-requests: always` sends them";
  } else {
    const auto ask = [](Pcc& pcc, Lsp& lsp) { return pcc.ask(pcc.request_for(lsp)); };
    survey.was_asked = survey.takes_lsp_in_requests = true;
    survey.why_no_replies = try_one(survey.replies_with_paths, ask);
    // RFC 8231 section 6.4: the LSP object is optional, and has a case of its own.
    if (!survey.why_no_replies.empty() && survey.has(pcep::Capability::stateful)) {
      survey.takes_lsp_in_requests = false;
      if (try_one(survey.replies_with_paths, ask).empty()) survey.why_no_replies.clear();
    }
  }
  survey.why_no_updates = !survey.has(pcep::Capability::update)
                              ? "it did not advertise updates"
                              : try_one(survey.updates_with_paths, [&](Pcc& pcc, Lsp& lsp) {
                                  survey.may_acknowledge_first = true;
                                  const PceItem update = pcc.delegate(lsp);
                                  survey.may_acknowledge_first =
                                      &update.heard != &lsp.updates.front().heard;
                                  return update;
                                });
}

void Grader::try_closing() {
  try {
    attempt([&](Trial& trial) {
      Pcc& pcc = trial.session();
      pcc.send_close();
      testbed_.survey.ignores_close = !trial.wait_for([&] { return pcc.is_disconnected(); });
    });
  } catch (const NoSession&) {
    await_session();
  }
}

void Grader::set_up() {
  Survey& survey = testbed_.survey;
  ready_by_ = testbed_.host.now() + testbed_.settings.ready_wait;
  await_announcement();
  await_session();
  // A PCE may need a while to take in the network, and may keep the one with which a session began.
  ready_by_ = testbed_.host.now() + testbed_.settings.ready_wait;
  for (bool is_first = true;; is_first = false) {
    try_computing();
    const bool gives_paths = survey.replies_with_paths || survey.updates_with_paths;
    // One way may have come too early, if the other has only just begun to work.
    if (gives_paths && !is_first) try_computing();
    if (gives_paths || !testbed_.settings.topology_delay || testbed_.host.now() >= ready_by_) break;
    if (is_first) progress_.on_set_up("Waiting for the PCE to compute on the network.");
    Trial(testbed_).pause(2s);
  }
  const auto finding = [](std::string_view subject, bool gives_paths, const std::string& why_not) {
    return fmt::format("{}: {}.", subject,
                       gives_paths       ? "the PCE gives paths"
                       : why_not.empty() ? "the PCE answers, but has no path on this network"
                                         : why_not);
  };
  tell(finding("Requests", survey.replies_with_paths, survey.why_no_replies));
  tell(finding("Delegations", survey.updates_with_paths, survey.why_no_updates));
  report_.has_seen_a_path = survey.replies_with_paths || survey.updates_with_paths;
  try_closing();
  if (!survey.has(pcep::Capability::stateful)) return;
  await_session();
  try {
    survey.why_no_reports = attempt([](Trial& trial) {
      Pcc& pcc = trial.session();
      pcc.report(pcc.add(trial.usual()));
      trial.wait_for([&] { return pcc.has_ended(); }, trial.long_quiet_time());
      pcc.stays_up();
    });
  } catch (const NoSession& failure) {
    survey.why_no_reports = failure.cause;
  }
  if (!survey.why_no_reports.empty()) tell(finding("Reports", false, survey.why_no_reports));
  await_session();
}

namespace {

void play(const Case& one, Trial& trial) {
  const auto require_capabilities = [&] {
    for (const pcep::Capability capability : one.capabilities) trial.require(capability);
  };
  trial.binds_any_pce = one.binds_any_pce;
  if (!one.binds_any_pce) require_capabilities();
  try {
    one.run(trial);
  } catch (const Outcome& outcome) {
    if (outcome.verdict != Verdict::fail) require_capabilities();
    throw;
  }
  require_capabilities();
}

}  // namespace

Result Grader::run_once(const Case& one, Trial& trial) {
  const Time start = testbed_.host.now();
  Result result{&one, Verdict::pass};
  try {
    play(one, trial);
    result.text = trial.remark.empty() ? one.expected : trial.remark;
  } catch (const Outcome& outcome) {
    result.verdict = outcome.verdict;
    result.text = outcome.text;
  } catch (const NoSession&) {
    trial.clean_up();
    throw;
  }
  result.text = printable(truncated(result.text, kLongestText));
  if (result.verdict == Verdict::fail || result.verdict == Verdict::inconclusive)
    result.dialogue = trial.take_dialogue();
  trial.clean_up();
  result.duration = testbed_.host.now() - start;
  return result;
}

// If an earlier case has made the PCE restart, this one waits until it is back.
Result Grader::run(const Case& one) {
  for (int attempts = 1;; ++attempts) {
    Trial trial(testbed_);
    try {
      return run_once(one, trial);
    } catch (Stopped& stopped) {
      if (const std::string left = trial.paths_left_at_pce(); !left.empty())
        stopped.cause += fmt::format("; delete {} at the PCE", left);
      throw;
    } catch (const NoSession& failure) {
      await_session();
      if (attempts == 2)
        return {&one, Verdict::inconclusive, "its session did not come up: " + failure.cause};
    }
  }
}

// What upset the PCE must not count against the next case.
void Grader::recover_from(Result& result) {
  if (result.dialogue.empty()) return;
  const std::string text = result.text;
  result.text += "; then the PCE gave no new session";
  result.text = await_session() ? text + "; then the PCE was away for a while" : text;
}

Report Grader::run(std::span<const Case* const> cases) {
  std::vector<Result>& results = report_.results;
  try {
    set_up();
    for (const Case* one : cases) {
      Result& result = results.emplace_back(run(*one));
      try {
        if (one != cases.back()) recover_from(result);
      } catch (const Stopped&) {
        progress_.on_result(result);
        throw;
      }
      progress_.on_result(result);
    }
  } catch (const Stopped& stopped) {
    report_.why_stopped = stopped.cause;
  }
  for (const Case* one : cases.subspan(results.size())) {
    results.push_back({one, Verdict::inconclusive, "not run: " + report_.why_stopped});
  }
  return std::move(report_);
}

}  // namespace headend::grade
