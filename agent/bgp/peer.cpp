#include "agent/bgp/peer.h"

#include <fmt/core.h>

#include "agent/bgp/learn/intake.h"

namespace headend::bgp {
namespace {

using namespace std::chrono_literals;

constexpr size_t kOutputPerTurn = 64 << 10;

// The delay doubles with each failure, and starts again after a session that has lasted.
constexpr Duration kShortestRetry = 250ms;
constexpr Duration kLongestRetry = 8s;
constexpr Duration kLastingSession = 10s;
constexpr Duration kRetryAfterLimit = 30s;
constexpr Duration kTimeForPcep = 10s;

// Without an End-of-RIB, a table counts as whole after a silence. The silence must be longer if
// stale routes would then be removed, because removing them too early takes paths down.
constexpr Duration kSilence = 2s;
constexpr Duration kSilenceWithCause = 5s;
constexpr Duration kSilenceWithBothCauses = 60s;
constexpr Duration kLongestSynchronization = 10min;

}  // namespace

Peer::Peer(PeerSettings settings, Context context, SourceId source, Time now)
    : settings_(std::move(settings)),
      context_(context),
      source_(source),
      last_transition_(now),
      awaited_since_(now) {}

void Peer::tell(Notice::Kind kind, std::string_view text) const {
  context_.observer.on_notice({kind, settings_.name, text});
}

void Peer::follow(const fib::Changes& changes) {
  if (announcer_) announcer_->follow(changes);
}

NlriCounts Peer::counts() const {
  if (learns()) return context_.rib.counts(source_);
  return announcer_ ? announcer_->counts() : NlriCounts();
}

void Peer::connect(const fib::Address& local_address, Time now) {
  output_.clear();
  local_address_ = local_address;
  session_.emplace(settings_, local_address, static_cast<Session::Listener&>(*this), output_, now);
}

void Peer::receive(ByteView bytes, Time now) {
  if (session_) session_->receive(bytes, now);
}

void Peer::close(ErrorCode code, std::string cause) {
  if (session_) session_->close({code}, std::move(cause));
}

Time Peer::deadline() const {
  return session_ ? std::min(session_->deadline(), is_up() ? table_is_whole_at_ : kNever) : kNever;
}

void Peer::tick(Time now) {
  if (session_) session_->tick(now);
  if (is_up() && table_is_whole_at_ <= now) synchronize(", and then the peer fell silent", now);
}

void Peer::on_message(wire::Direction direction, ByteView message) {
  ++(direction == wire::Direction::sent ? statistics_.messages_sent
                                        : statistics_.messages_received);
  context_.observer.on_wire(*this, direction, message);
}

void Peer::on_broken_rule(const Rule& rule, std::string text, ByteView message) {
  context_.findings.add(settings_.name, rule, std::move(text), message);
}

void Peer::on_established(Time now) {
  if (!session_) return;
  up_since_ = now;
  note_transition(now);
  ++statistics_.sessions;
  awaits_end_of_rib_ = session_->peer().graceful_restart || has_sent_end_of_rib_;
  if (!learns()) announcer_.emplace(*announced_, settings_.announcement, session_->terms());
  tell(Notice::Kind::up, fmt::format("session up, with {} in AS {}",
                                     session_->peer().identifier.to_string(), settings_.asn));
}

// Some PCEs keep the topology of the moment when a PCEP session began, so PCEP waits again when
// this session goes down or comes up. But a peer that flaps must not keep it waiting for ever: a
// wait starts only after the last one has succeeded, or has been over for long enough for PCEP to
// connect.
void Peer::note_transition(Time now) {
  last_transition_ = now;
  const Settings& shared = context_.settings;
  const bool got_through =
      synchronized_since_ && *synchronized_since_ + shared.topology_delay <= now;
  if (got_through || awaited_since_ + shared.topology_wait + kTimeForPcep <= now)
    awaited_since_ = now;
}

void Peer::take_turn() {
  if (!session_ || !announcer_) return;
  Bytes updates;
  announcer_->write(updates, kOutputPerTurn, [&](const Rule& rule, std::string text) {
    on_broken_rule(rule, std::move(text), {});
  });
  session_->send(updates);
}

void Peer::output_has_left(Time now) {
  if (is_up() && !synchronized_since_ && announcer_ && announcer_->has_written_end_of_rib()) {
    synchronize("", now);
  }
}

// A peer that we announce to may send us routes too. They are not used.
void Peer::on_update(const Update& update, ByteView message, Time now) {
  if (!learns()) return;
  const Intake intake = take_update(
      update, source_, context_.rib,
      [&](const Rule& rule, std::string text) { on_broken_rule(rule, std::move(text), message); });
  if (!intake.passed_limit.empty()) {
    has_passed_limit_ = true;
    return close(error::kTooManyRoutes,
                 fmt::format("the peer passed the limit of {}; see `limits` under `bgp-ls`",
                             intake.passed_limit));
  }
  has_sent_end_of_rib_ |= update.is_end_of_rib;
  if (synchronized_since_) return;
  if (update.is_end_of_rib && counts().total() > stale_routes()) return synchronize("", now);
  // A reflector that has only just started ends an empty table, and sends the network later.
  if (update.is_end_of_rib) awaits_end_of_rib_ = false;
  if (intake.has_new_route) last_route_time_ = now;
  if (intake.has_new_route || update.is_end_of_rib) expect_silence_after(now);
}

void Peer::expect_silence_after(Time now) {
  const bool has_stale = stale_routes() > 0;
  // A router that has restarted sends its own routes, and the rest once its IGP has converged.
  const bool more_is_due = awaits_end_of_rib_ || 2 * stale_routes() > counts().total();
  const Duration silence = has_stale && more_is_due   ? kSilenceWithBothCauses
                           : has_stale || more_is_due ? kSilenceWithCause
                                                      : kSilence;
  table_is_whole_at_ = std::min(now + silence, last_transition_ + kLongestSynchronization);
}

void Peer::synchronize(std::string_view sign, Time now) {
  synchronized_since_ = now;
  table_is_whole_at_ = kNever;
  last_route_time_.reset();
  statistics_.time_to_synchronize = now - last_transition_;
  if (learns()) context_.rib.remove_stale(source_);
  tell(Notice::Kind::synchronized,
       fmt::format("{} {}{}", learns() ? "learned" : "announced", counts().to_string(), sign));
}

Duration Peer::disconnect(const std::string& cause, Time now) {
  std::string error = session_ && !session_->cause().empty() ? session_->cause() : cause;
  // A router hangs up on an address that is not among its neighbors.
  if (session_ && session_->cause().empty() && !up_since_ && !settings_.listen) {
    error += fmt::format("; is {} one of its neighbors?", local_address_.to_string());
  }
  if (up_since_) note_transition(now);
  announcer_.reset();
  session_.reset();
  synchronized_since_.reset();
  last_route_time_.reset();
  table_is_whole_at_ = kNever;
  const bool has_passed_limit = std::exchange(has_passed_limit_, false);
  if (const auto since = std::exchange(up_since_, {})) {
    if (now - *since >= kLastingSession) retry_delay_ = {};
    if (learns()) context_.rib.end_session(source_, has_passed_limit);
    tell(Notice::Kind::down,
         fmt::format("session down: {}{}", error,
                     stale_routes() > 0 ? "; what it has sent is kept, and marked stale" : ""));
  } else if (error != last_error_) {
    tell(Notice::Kind::down, "no session: " + error);
  }
  last_error_ = std::move(error);
  retry_delay_ = std::clamp(2 * retry_delay_, kShortestRetry, kLongestRetry);
  return has_passed_limit ? kRetryAfterLimit : retry_delay_;
}

}  // namespace headend::bgp
