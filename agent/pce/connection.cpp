#include "agent/pce/connection.h"

#include <utility>

#include "agent/pcep/summary.h"

namespace headend::pce {

using session::Session;

void Connection::connect(const fib::SocketAddress& pcc, const fib::Address& local_address,
                         Time now) {
  pcc_ = pcc;
  local_address_ = local_address;
  session::SessionListener& listener = *this;
  pcep::Open open = settings_.open;
  open.session_id += session_id_;
  session_.emplace(session::Role::pce, std::move(open), settings_.codepoints, listener, now);
  wake_no_later_than(now);
}

void Connection::receive(ByteView bytes, Time now) {
  if (closed_) return;
  received_at_ = now;
  session_->receive(bytes);
  while (!closed_) {
    const Session::Step step = session_->step(now);
    if (step == Session::Step::idle) break;
    if (step == Session::Step::message) {
      handler_.on_message(session_->message(), now);
      continue;
    }
    established_ = true;
    if (!settings_.quiet) print(LineKind::status, "session with " + pcc_.to_string() + " is up");
  }
  end_if_session_closed();
  wake_no_later_than(now);
}

void Connection::set_backlogged(bool backlogged, Time now) {
  if (std::exchange(backlogged_, backlogged) && !backlogged) wake_no_later_than(now);
}

void Connection::disconnect(const fib::SocketAddress& pcc, const std::string& cause, Time now) {
  if (closed_) return;
  pcc_ = pcc;
  end(cause);
  wake_no_later_than(now);
}

void Connection::take_turn(Time now) {
  wake_at_ = kNever;
  if (session_ && !closed_) session_->tick(now);
  end_if_session_closed();
  handler_.on_turn(now);
  end_if_session_closed();
}

Time Connection::deadline() const {
  return session_ && !closed_ ? std::min(wake_at_, session_->deadline()) : wake_at_;
}

// The buffer leaves with the bytes, so that thousands of idle PCCs do not each keep one.
Bytes Connection::take_output() {
  return session_ ? std::exchange(session_->output(), {}) : Bytes();
}

void Connection::close(std::optional<pcep::CloseReason> reason, const std::string& cause) {
  if (std::exchange(closed_, true)) return;
  if (session_ && reason) session_->close(*reason, cause);
  closed_by_us_ = true;
  close_cause_ = cause;
}

void Connection::end_if_session_closed() {
  if (closed_ || !session_ || session_->state() != session::State::closed) return;
  closed_by_us_ |= !session_->closed_by_peer() && established_;
  if (session_->closed_by_peer()) pcc_close_reason_ = session_->message().close_reason;
  end(session_->close_cause());
}

void Connection::end(const std::string& cause) {
  closed_ = true;
  close_cause_ = cause;
  if (established_ && settings_.quiet) return;
  print(LineKind::status, (established_ ? "session with " + pcc_.to_string() + " ended: "
                                        : "no session with " + pcc_.to_string() + ": ") +
                              cause);
}

void Connection::print(LineKind kind, std::string text) const {
  if (settings_.on_line) settings_.on_line({kind, std::move(text), pcc_});
}

void Connection::on_wire(session::Direction direction, ByteView message) {
  const bool received = direction == session::Direction::received;
  const auto type =
      message.size() < pcep::kHeaderSize ? pcep::MessageType{} : pcep::MessageType{message[1]};
  const bool routine = type == pcep::MessageType::keepalive && message.size() == pcep::kHeaderSize;
  if (!settings_.quiet && !routine) {
    print(received ? LineKind::received : LineKind::sent, summarize(message, settings_.codepoints));
  }
  if (established_ || !received || type != pcep::MessageType::error) return;
  // The session does not pass on a PCErr that refuses our Open, but the handler may expect one.
  // If it is malformed, the session catches what decode() throws.
  pcep::Message refusal;
  decode(message, settings_.codepoints, refusal);
  if (refusal.errors != std::vector{pcep::error::kNegotiable}) {
    handler_.on_message(refusal, received_at_);
  }
}

}  // namespace headend::pce
