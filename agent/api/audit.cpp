// The verdict on each path, and the wait until none fails.

#include <fmt/core.h>

#include "agent/api/audit_run.h"
#include "agent/api/replies.h"
#include "agent/api/routes.h"

namespace headend::api {
namespace {

using runtime::EventLoop;
using verify::Verdict;

// From the last change of the network or the config to the last path that a PCE has changed since.
// Time before the first session came up is not counted.
std::optional<double> convergence_of(const Call& call) {
  Time last;
  Time first_up = kNever;
  for (const auto& driver : call.drivers()) {
    last = std::max(last, driver->database().last_rerouting());
    driver->database().for_each_peer([&](const lsp::Peer& peer) {
      if (peer.is_up())
        first_up = std::min(first_up, peer.connection->established_at.value_or(kNever));
    });
  }
  const Time change = std::max(call.agent.last_change(), first_up <= last ? first_up : Time());
  return last > change ? std::optional(in_seconds(last - change)) : std::nullopt;
}

void write_audited_path(JsonWriter& json, const Driver& driver, policy::PathId id,
                        const verify::Judgement& judgement) {
  const policy::Store& store = driver.database().store();
  const policy::Path& path = store.path(id);
  const policy::PolicyKey& key = store.policy(path.policy).key;
  json.begin_object().field("headend", driver.name());
  json.field("color", key.color == 0 ? std::nullopt : std::optional(key.color));
  json.field("endpoint", key.endpoint.to_string()).field("name", path.shown_name());
  write_judgement(json.field("symbolic_name", path.name), judgement);
  json.end_object();
}

// Audits again and again. A pass ends at the first path that is not good enough, and the next
// begins once something has changed.
class AuditWaiter {
 public:
  AuditWaiter(runtime::Agent& agent, runtime::HttpRequest request, runtime::HttpFeed& feed)
      : request_(std::move(request)),
        call_(agent, request_),
        is_strict_(call_.flag("strict")),
        deadline_(EventLoop::now() + call_.seconds("timeout").value_or(std::chrono::seconds(30))),
        feed_(feed),
        timer_(agent.loop(), [this] { look_or_give_up(feed_, [this] { take_turn(); }); }) {
    timer_.set(EventLoop::now());
  }

 private:
  void take_turn() {
    const Time start = EventLoop::now();
    try {
      if (!run_) begin_pass();
    } catch (const Refusal& refusal) {
      return answer(refusal.what());  // a reload has taken away what was named
    }
    while (run_ && EventLoop::now() < start + kAuditTurn) {
      const bool has_more = run_->step(std::bind_front(&AuditWaiter::take, this));
      if (has_more && !has_failed_) continue;
      run_.reset();
      if (!has_failed_ && !has_judged_) obstacle_ = "no path could be judged";
      // A path that passed early may have failed since.
      if (!has_failed_ && has_judged_ && call_.agent.last_change() == revision_.second)
        return answer(std::nullopt);
    }
    const Time now = EventLoop::now();
    // A first pass is always finished, however short the time.
    if (now >= deadline_ && !(run_ && passes_ == 1)) return answer(obstacle_);
    // After a pass that has failed, the sessions get as much time as it took.
    timer_.set(run_ ? now
                    : std::min(deadline_, now + std::clamp<Duration>(now - pass_began_, kAuditTurn,
                                                                     std::chrono::seconds(1))));
  }

  void begin_pass() {
    const AuditRevision revision = audit_revision(call_.agent);
    if (call_.agent.is_behind() || (passes_ > 0 && revision == revision_)) {
      pass_began_ = EventLoop::now();
      return;
    }
    revision_ = revision;
    pass_began_ = EventLoop::now();
    ++passes_;
    has_failed_ = has_judged_ = false;
    run_.emplace(call_.agent, PolicyCursor(call_.drivers(), PolicyFilter(call_), false));
  }

  void take(const Driver& driver, policy::PathId id, verify::Judgement&& judgement) {
    const Verdict verdict = judgement.verdict();
    has_judged_ |= verdict != Verdict::unknown;
    if (verdict == Verdict::pass || (verdict != Verdict::fail && !is_strict_)) return;
    has_failed_ = true;
    obstacle_ = fmt::format(
        "{} of {}: {}", driver.database().store().path(id).name, driver.name(),
        std::ranges::find(judgement.problems, verdict, &verify::Problem::verdict)->text);
  }

  void answer(const std::optional<std::string>& obstacle) {
    feed_.send(object_reply([&](JsonWriter& json) {
                 json.field("met", !obstacle).field("reason", obstacle);
               }).body);
    feed_.finish();
  }

  runtime::HttpRequest request_;
  Call call_;
  bool is_strict_;
  Time deadline_;
  runtime::HttpFeed& feed_;
  runtime::Timer timer_;
  // It keeps what the passes have worked out about the network.
  std::shared_ptr<lsp::PathAudit> audit_ = call_.agent.path_audit();
  std::optional<AuditRun> run_;
  AuditRevision revision_;
  Time pass_began_;
  size_t passes_ = 0;
  bool has_failed_ = false;
  bool has_judged_ = false;
  std::string obstacle_ = "the network is still changing";
};

}  // namespace

HttpResponse get_audit(const Call& call) {
  const auto counts = std::make_shared<AuditCounts>();
  auto next = [counts, only_problems = call.flag("problems"),
               run = AuditRun(call.agent, PolicyCursor(call.drivers(), PolicyFilter(call)))](
                  JsonWriter& json) mutable {
    return run.step([&](const Driver& driver, policy::PathId id, verify::Judgement&& judgement) {
      counts->add(judgement);
      if (!only_problems || !judgement.problems.empty())
        write_audited_path(json, driver, id, judgement);
    });
  };
  return list_reply(
      "paths", std::move(next),
      [&](JsonWriter& json) { json.field("convergence_seconds", convergence_of(call)); },
      [counts](JsonWriter& json) {
        json.field("rightly_without_path", counts->rightly_without_path);
        json.key("summary").begin_object();
        for (const Verdict verdict : verify::kVerdicts)
          json.field(name_of(verdict), counts->of(verdict));
        json.end_object();
      });
}

HttpResponse wait_for_audit(const Call& call) {
  // Bad parameters must be refused before the status 200 is sent.
  const PolicyCursor checked(call.drivers(), PolicyFilter(call));
  call.seconds("timeout");
  call.flag("strict");
  return {.attach = [&agent = call.agent, request = call.request()](runtime::HttpFeed& feed) {
    return std::make_shared<AuditWaiter>(agent, request, feed);
  }};
}

}  // namespace headend::api
