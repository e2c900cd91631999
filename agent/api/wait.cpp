// Replies that come when a condition holds, or when the time is up.

#include <fmt/format.h>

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
using Obstacle = std::function<std::optional<std::string>(const Call&, const Drivers&)>;
// Whether it keeps the condition from holding.
using IsLate = std::function<bool(const Call&, const std::shared_ptr<Driver>&)>;

struct Condition {
  Obstacle obstacle;
  IsLate is_late;  // empty for a condition of the whole agent
};

std::vector<std::string> late_headends(const Call& call, const IsLate& is_late) {
  std::vector<std::string> names;
  if (!is_late || !call.agent.config().is_fleet) return names;
  for (const auto& driver : call.drivers()) {
    if (is_late(call, driver)) names.push_back(driver->name());
  }
  return names;
}

// "still waiting for pe1, p2 and 40 more; at pe1, ". The obstacle is that of the first.
std::string introduce(const std::vector<std::string>& late) {
  constexpr size_t kMostNamed = 10;
  if (late.empty()) return "";
  const auto named = std::span(late).first(std::min(late.size(), kMostNamed));
  const size_t more = late.size() - named.size();
  return fmt::format("still waiting for {}{}; at {}, ", fmt::join(named, ", "),
                     more == 0 ? "" : fmt::format(" and {} more", more), late.front());
}

class Waiter {
 public:
  Waiter(runtime::Agent& agent, runtime::HttpRequest request, Condition condition, Time deadline,
         runtime::HttpFeed& feed)
      : request_(std::move(request)),
        call_(agent, request_),
        condition_(std::move(condition)),
        deadline_(deadline),
        feed_(feed),
        timer_(agent.loop(), [this] { look_or_give_up(feed_, [this] { look(); }); }) {
    look_or_give_up(feed_, [this] { look(); });
  }

 private:
  void look() {
    const Time start = EventLoop::now();
    std::optional<std::string> obstacle;
    std::vector<std::string> late;
    try {
      obstacle = condition_.obstacle(call_, call_.drivers());
      if (obstacle && start >= deadline_) late = late_headends(call_, condition_.is_late);
    } catch (const Refusal& refusal) {
      obstacle = refusal.what();  // a reload has taken away what was named
    }
    const Time now = EventLoop::now();
    if (obstacle && start < deadline_) {
      // Wait twenty times as long as the check took, so that a costly one cannot hog the loop.
      return timer_.set(std::min(deadline_, now + std::max<Duration>(5ms, 20 * (now - start))));
    }
    if (obstacle) obstacle->insert(0, introduce(late));
    feed_.send(
        object_reply([&](JsonWriter& json) {
          json.field("met", !obstacle).field("reason", obstacle).key("waiting_for").begin_array();
          for (const std::string& name : late) json.value(name);
          json.end_array();
        }).body);
    feed_.finish();
  }

  runtime::HttpRequest request_;
  Call call_;
  Condition condition_;
  Time deadline_;
  runtime::HttpFeed& feed_;
  runtime::Timer timer_;
};

HttpResponse wait_until_clear(const Call& call, const Condition& condition) {
  condition.obstacle(call,
                     call.drivers());  // throws for bad parameters before the status 200 is sent
  const Time deadline = EventLoop::now() + call.seconds("timeout").value_or(30s);
  return {.attach = [&agent = call.agent, request = call.request(), condition,
                     deadline](runtime::HttpFeed& feed) {
    return std::make_shared<Waiter>(agent, request, condition, deadline, feed);
  }};
}

std::optional<std::string> session_obstacle(const Call& call, const Drivers& drivers) {
  const bool wants_up = call.choice("state", {"up", "down"}) != "down";
  const auto name = call.text("name");
  if (call.agent.config().transports.empty()) return "no PCE is configured";
  for (const auto& driver : drivers) {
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

std::optional<std::string> bgp_obstacle(const Call& call, const Drivers& /*drivers*/) {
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
  const std::vector<std::string> left_out = lsp::left_out_of(database, policy.key);
  const bool has_reason = policy.state != policy::State::up && policy.first != policy::kNoPath;
  return fmt::format("policy {} is {}{}", policy.key.to_string(), name_of(policy.state),
                     has_reason ? ": " + lsp::why_not_active(database, store.leading_path(id))
                     : left_out.empty() ? ""
                                        : ": " + left_out.front());
}

std::string wanted_policy_state(const Call& call) {
  return call.choice("state", {"up", "down", "drop", "absent"}).value_or("up");
}

// The first matching policy that is in another state. `any` is set if a policy matches.
std::optional<std::string> first_policy_astray(const Call& call, const Drivers& drivers,
                                               bool& any) {
  const std::string wanted = wanted_policy_state(call);
  std::optional<std::string> obstacle;
  const PolicyCursor::Visit judge = [&](const Driver& driver, policy::PolicyId id) {
    any = true;
    const policy::Store& store = driver.database().store();
    if (name_of(store.policy(id).state) != wanted) obstacle = describe(driver.database(), id);
  };
  PolicyCursor cursor(drivers, PolicyFilter(call), false);
  while (!obstacle && cursor.step(judge)) {
  }
  return obstacle;
}

std::optional<std::string> policy_obstacle(const Call& call, const Drivers& drivers) {
  bool any = false;
  std::optional<std::string> obstacle = first_policy_astray(call, drivers, any);
  return any || wanted_policy_state(call) == "absent" ? obstacle : "there is no such policy";
}

std::string wanted_path_state(const Call& call) {
  return call.choice("state", {"active", "valid", "invalid", "absent"}).value_or("active");
}

// Says why the path is not as wanted, if it is not. An active path is also valid.
std::optional<std::string> path_astray(const lsp::Database& database, policy::PathId id,
                                       const std::string& wanted) {
  const policy::Path& path = database.store().path(id);
  const bool is_active = path.valid() && database.store().policy(path.policy).active == id;
  const std::string_view state = is_active ? "active" : path.valid() ? "valid" : "invalid";
  if (state == wanted || (is_active && wanted == "valid")) return std::nullopt;
  return fmt::format("path {} is {}{}", path.name, state,
                     is_active ? "" : ": " + lsp::why_not_active(database, id));
}

// `any` is set if a path matches.
std::optional<std::string> first_path_astray(const Call& call, const Drivers& drivers, bool& any) {
  const std::string wanted = wanted_path_state(call);
  const auto name = call.text("name");
  if (!name) throw Refusal(kBadRequest, "give the name of a path");
  std::optional<std::string> obstacle;
  const PolicyCursor::Visit judge = [&](const Driver& driver, policy::PolicyId policy) {
    const policy::Store& store = driver.database().store();
    for (const policy::PathId id : store.ranked_paths(policy)) {
      if (obstacle || (store.path(id).name != name && store.path(id).title() != name)) continue;
      any = true;
      obstacle = path_astray(driver.database(), id, wanted);
    }
  };
  PolicyCursor cursor(drivers, PolicyFilter(call), false);
  while (!obstacle && cursor.step(judge)) {
  }
  return obstacle;
}

std::optional<std::string> path_obstacle(const Call& call, const Drivers& drivers) {
  bool any = false;
  std::optional<std::string> obstacle = first_path_astray(call, drivers, any);
  return any || wanted_path_state(call) == "absent" ? obstacle : "there is no such path";
}

}  // namespace

HttpResponse wait_for_path(const Call& call) {
  return wait_until_clear(call, {path_obstacle, [](const Call& same, const auto& driver) {
                                   bool any = false;
                                   return first_path_astray(same, {driver}, any).has_value();
                                 }});
}

HttpResponse wait_for_session(const Call& call) {
  return wait_until_clear(call, {session_obstacle, [](const Call& same, const auto& driver) {
                                   return session_obstacle(same, {driver}).has_value();
                                 }});
}

HttpResponse wait_for_bgp(const Call& call) { return wait_until_clear(call, {bgp_obstacle}); }

HttpResponse wait_for_policy(const Call& call) {
  return wait_until_clear(call, {policy_obstacle, [](const Call& same, const auto& driver) {
                                   bool any = false;
                                   return first_policy_astray(same, {driver}, any).has_value();
                                 }});
}

}  // namespace headend::api
