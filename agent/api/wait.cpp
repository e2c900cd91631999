// Replies that come when a condition holds, or when the time is up.

#include <fmt/core.h>

#include "agent/api/bgp.h"
#include "agent/api/policy_cursor.h"
#include "agent/api/replies.h"
#include "agent/api/routes.h"
#include "agent/lsp/reasons.h"

namespace headend::api {
namespace {

using namespace std::chrono_literals;
using runtime::EventLoop;

// Returns why the condition does not hold yet, or nothing once it does.
using Obstacle = std::function<std::optional<std::string>(const Call&)>;

class Waiter {
 public:
  Waiter(runtime::Agent& agent, runtime::HttpRequest request, Obstacle obstacle, Time deadline,
         runtime::HttpFeed& feed)
      : request_(std::move(request)),
        call_(agent, request_),
        obstacle_(std::move(obstacle)),
        deadline_(deadline),
        feed_(feed),
        timer_(agent.loop(), [this] { look(); }) {
    look();
  }

 private:
  void look() {
    const Time start = EventLoop::now();
    std::optional<std::string> obstacle;
    try {
      obstacle = obstacle_(call_);
    } catch (const Refusal& refusal) {
      obstacle = refusal.what();  // a reload has taken away what was named
    }
    const Time now = EventLoop::now();
    if (obstacle && now < deadline_) {
      // Wait twenty times as long as the check took, so that a costly one cannot hog the loop.
      return timer_.set(std::min(deadline_, now + std::max<Duration>(5ms, 20 * (now - start))));
    }
    feed_.send(object_reply([&](JsonWriter& json) {
                 json.field("met", !obstacle).field("reason", obstacle);
               }).body);
    feed_.finish();
  }

  runtime::HttpRequest request_;
  Call call_;
  Obstacle obstacle_;
  Time deadline_;
  runtime::HttpFeed& feed_;
  runtime::Timer timer_;
};

HttpResponse wait_until_clear(const Call& call, const Obstacle& obstacle) {
  obstacle(call);  // throws for bad parameters before the status 200 is sent
  const Time deadline = EventLoop::now() + call.seconds("timeout").value_or(30s);
  return {.attach = [&agent = call.agent, request = call.request(), obstacle,
                     deadline](runtime::HttpFeed& feed) {
    return std::make_shared<Waiter>(agent, request, obstacle, deadline, feed);
  }};
}

std::optional<std::string> session_obstacle(const Call& call) {
  const bool wants_up = call.choice("state", {"up", "down"}) != "down";
  const auto name = call.text("name");
  if (call.agent.config().transports.empty()) return "no PCE is configured";
  for (const auto& driver : call.drivers()) {
    const lsp::PeerId only = name ? find_peer(*driver, *name) : lsp::kNoPeer;
    const lsp::Peer* late = nullptr;
    driver->database().for_each_peer([&](const lsp::Peer& peer) {
      const bool is_met = wants_up ? peer.is_synchronized() : !peer.is_up();
      if (late == nullptr && !is_met && (!name || peer.id == only)) late = &peer;
    });
    if (late == nullptr) continue;
    if (late->is_up()) {
      return fmt::format("session {} is {}", late->settings.name,
                         wants_up ? "still synchronizing" : "up");
    }
    if (const std::string_view reason = driver->waiting_for(late->id); !reason.empty()) {
      return fmt::format("session {} is {}", late->settings.name, reason);
    }
    return fmt::format("session {} is {}{}{}", late->settings.name, driver->session_state(late->id),
                       late->last_error.empty() ? "" : ": ", late->last_error);
  }
  return std::nullopt;
}

std::optional<std::string> bgp_obstacle(const Call& call) {
  const bool wants_up = call.choice("state", {"up", "down"}) != "down";
  const std::vector<const bgp::Peer*> peers = chosen_bgp_peers(call);
  if (peers.empty()) return "no BGP peer is configured";
  for (const bgp::Peer* peer : peers) {
    if (wants_up ? is_synchronized(call.agent, *peer) : !peer->is_up()) continue;
    const std::string& name = peer->settings().name;
    if (peer->is_up())
      return fmt::format("BGP peer {} is {}", name, wants_up ? "still synchronizing" : "up");
    return fmt::format("BGP peer {} is {}{}{}", name, call.agent.bgp().state_of(*peer),
                       peer->last_error().empty() ? "" : ": ", peer->last_error());
  }
  return std::nullopt;
}

std::string describe(const lsp::Database& database, policy::PolicyId id) {
  const policy::Store& store = database.store();
  const policy::Policy& policy = store.policy(id);
  const bool has_reason = policy.state != policy::State::up && policy.first != policy::kNoPath;
  return fmt::format(
      "policy {} is {}{}", policy.key.to_string(), name_of(policy.state),
      has_reason ? ": " + lsp::why_not_active(database, store.leading_path(id)) : "");
}

std::optional<std::string> policy_obstacle(const Call& call) {
  const std::string wanted = call.choice("state", {"up", "down", "drop", "absent"}).value_or("up");
  std::optional<std::string> obstacle;
  bool any = false;
  const PolicyCursor::Visit judge = [&](const Driver& driver, policy::PolicyId id) {
    any = true;
    const policy::Store& store = driver.database().store();
    if (name_of(store.policy(id).state) != wanted) obstacle = describe(driver.database(), id);
  };
  PolicyCursor cursor(call.drivers(), PolicyFilter(call), false);
  while (!obstacle && cursor.step(judge)) {
  }
  return any || wanted == "absent" ? obstacle : "there is no such policy";
}

}  // namespace

HttpResponse wait_for_session(const Call& call) { return wait_until_clear(call, session_obstacle); }
HttpResponse wait_for_bgp(const Call& call) { return wait_until_clear(call, bgp_obstacle); }
HttpResponse wait_for_policy(const Call& call) { return wait_until_clear(call, policy_obstacle); }

}  // namespace headend::api
