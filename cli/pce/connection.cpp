#include "cli/pce/connection.h"

#include "agent/pcep/summary.h"

namespace headend::cli::pce {

using runtime::EventLoop;
using session::Session;

Connection::Connection(const Stage& stage, runtime::StreamPtr stream, Owner& owner)
    : stage_(stage),
      owner_(owner),
      stream_(std::move(stream)),
      timer_(stage.loop, [this] { on_timer(); }) {
  stream_->start({[this] { on_ready(); }, [this](ByteView bytes) { on_data(bytes); },
                  [this] { take_turn(); },
                  [this](const runtime::StreamEnd& end) { on_lost(end.text); }});
}

void Connection::on_ready() {
  pcc_ = stream_->remote();
  local_ = stream_->local().address;
  session::Witness& witness = *this;
  session_.emplace(session::Role::pce, stage_.scenario.open, stage_.scenario.codepoints, witness,
                   EventLoop::now());
  flush();
}

void Connection::on_data(ByteView bytes) {
  const Time now = EventLoop::now();
  session_->receive(bytes);
  while (stream_) {
    const Session::Step step = session_->step(now);
    if (step == Session::Step::idle) break;
    if (step == Session::Step::message) {
      owner_.on_message(session_->message(), now);
      continue;
    }
    established_ = true;
    if (!stage_.settings.quiet)
      print(LineKind::status, "session with " + pcc_.to_string() + " is up");
  }
  take_turn();
}

void Connection::on_lost(const std::string& cause) {
  pcc_ = stream_->remote();
  end(cause);
  owner_.on_turn();
}

void Connection::on_timer() {
  const Time now = EventLoop::now();
  if (stream_) stream_->poll();
  if (stream_ && session_) session_->tick(now);
  take_turn();
}

void Connection::take_turn() {
  flush();
  owner_.on_turn();
  flush();
}

void Connection::flush() {
  if (!stream_ || !session_) return;
  Bytes& output = session_->output();
  stream_->send(output);
  // With thousands of PCCs, a buffer for each would add up.
  if (stage_.settings.pccs > 1) Bytes().swap(output);
  output.clear();
  if (session_->state() != session::State::closed) return wake_no_later_than(session_->deadline());
  closed_by_us_ |= !session_->closed_by_peer() && established_;
  if (session_->closed_by_peer()) reason_of_pcc_ = session_->message().close_reason;
  end(session_->close_cause());
}

void Connection::close(std::optional<pcep::CloseReason> reason, const std::string& cause) {
  if (!stream_) return;
  if (session_ && reason) session_->close(*reason, cause);
  if (session_) stream_->send(session_->output());
  closed_by_us_ = true;
  close_cause_ = cause;
  stream_.reset();
}

void Connection::end(const std::string& cause) {
  stream_.reset();
  close_cause_ = cause;
  if (established_ && stage_.settings.quiet) return;
  print(LineKind::status, (established_ ? "session with " + pcc_.to_string() + " ended: "
                                        : "no session with " + pcc_.to_string() + ": ") +
                              cause);
}

void Connection::print(LineKind kind, std::string text) const {
  if (stage_.hooks.on_line) stage_.hooks.on_line({kind, std::move(text), pcc_});
}

void Connection::on_wire(session::Direction direction, ByteView message) {
  const bool received = direction == session::Direction::received;
  const auto type =
      message.size() < pcep::kHeaderSize ? pcep::MessageType{} : pcep::MessageType{message[1]};
  const bool routine = type == pcep::MessageType::keepalive && message.size() == pcep::kHeaderSize;
  if (!stage_.settings.quiet && !routine) {
    print(received ? LineKind::received : LineKind::sent,
          summarize(message, stage_.scenario.codepoints));
  }
  if (established_ || !received || type != pcep::MessageType::error) return;
  // The session keeps a refusal of our Open to itself, but a scenario may expect it. What decode
  // throws here, the session handles as it would its own.
  pcep::Message refusal;
  decode(message, stage_.scenario.codepoints, refusal);
  if (refusal.errors != std::vector{pcep::error::kNegotiable}) {
    owner_.on_message(refusal, EventLoop::now());
  }
}

}  // namespace headend::cli::pce
