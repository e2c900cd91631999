#include "agent/runtime/event_publisher.h"

#include <fmt/core.h>

#include "agent/bgp/messages.h"
#include "agent/pcep/names.h"

namespace headend::runtime {
namespace {

using Kind = lsp::Notice::Kind;

Log::Level level_of(bool is_bad) { return is_bad ? Log::Level::warning : Log::Level::info; }

}  // namespace

std::string EventPublisher::prefix(std::string_view headend) const {
  return is_fleet_ && !headend.empty() ? fmt::format("{}: ", headend) : "";
}

void EventPublisher::publish(std::string_view headend, const policy::Event& event) {
  for (Watcher* watcher : watchers_) watcher->on_policy_event(headend, event);
  const bool is_bad =
      (event.reason && event.reason.cause != verify::Cause::no_path) ||
      (event.kind == policy::Event::Kind::policy_state && event.state != policy::State::up);
  if (!log_.shows(level_of(is_bad)) || !log_.admits(Log::Topic::policies, event.at)) return;
  const std::string line =
      fmt::format("{}policy {}: {}", prefix(headend), event.key.to_string(), event.sentence());
  is_bad ? log_.warn(line) : log_.info(line);
}

void EventPublisher::publish(std::string_view headend, const lsp::Notice& notice) {
  for (Watcher* watcher : watchers_) watcher->on_notice(headend, notice);
  if (is_fleet_ && notice.kind == Kind::session_up) return;
  const bool is_bad = notice.kind != Kind::session_up && notice.kind != Kind::info;
  if (!log_.shows(level_of(is_bad))) return;
  const bool is_per_message = notice.kind == Kind::refusal || notice.kind == Kind::from_pce;
  if (!log_.admits(is_per_message ? Log::Topic::refusals : Log::Topic::sessions, EventLoop::now()))
    return;
  const std::string line = prefix(headend) +
                           (notice.pce.empty() ? "" : fmt::format("PCE {}: ", notice.pce)) +
                           std::string(notice.text);
  is_bad ? log_.warn(line) : log_.info(line);
}

void EventPublisher::log_message(std::string_view headend, std::string_view pce,
                                 session::Direction direction, ByteView message) {
  if (!log_.shows(Log::Level::debug)) return;
  log_.debug(fmt::format("{}{} PCE {}: {} {}", prefix(headend),
                         direction == session::Direction::sent ? "sent to" : "received from", pce,
                         pcep::name_of(pcep::MessageType{message[1]}), to_hex(message)));
}

void EventPublisher::publish(const bgp::Notice& notice) {
  using enum bgp::Notice::Kind;
  for (Watcher* watcher : watchers_) watcher->on_bgp_notice(notice);
  const bool is_bad = notice.kind == down || notice.kind == finding || notice.kind == alert;
  const Log::Topic topic = notice.kind == network ? Log::Topic::network : Log::Topic::sessions;
  if (!log_.shows(level_of(is_bad)) || !log_.admits(topic, EventLoop::now())) return;
  const std::string line = notice.peer.empty()
                               ? fmt::format("BGP-LS: {}", notice.text)
                               : fmt::format("BGP peer {}: {}", notice.peer, notice.text);
  is_bad ? log_.warn(line) : log_.info(line);
}

void EventPublisher::log_bgp_message(std::string_view peer, wire::Direction direction,
                                     ByteView message) {
  if (!log_.shows(Log::Level::debug)) return;
  log_.debug(fmt::format("{} BGP peer {}: {} {}",
                         direction == wire::Direction::sent ? "sent to" : "received from", peer,
                         name_of(bgp::type_of(message)), to_hex(message)));
}

void EventPublisher::announce(std::string_view text) { publish("", {Kind::info, "", text}); }

}  // namespace headend::runtime
