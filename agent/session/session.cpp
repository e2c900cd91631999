#include "agent/session/session.h"

#include <fmt/core.h>

#include <algorithm>

#include "agent/pcep/departures.h"
#include "agent/pcep/names.h"
#include "agent/session/negotiation.h"

namespace headend::session {
namespace {

using pcep::MessageType;
using std::chrono::seconds;
namespace error = pcep::error;

constexpr seconds kOpeningWait{60};  // RFC 5440 section 6.2: OpenWait and KeepWait
constexpr size_t kInputWorthKeeping = 1024;
// With this much of its input waiting, TCP's window may be closed to the peer's Keepalives. Then
// only its reading shows that it is alive, and TCP shows that in large steps.
constexpr size_t kInputThatMayBlock = 32 << 10;
constexpr seconds kLeastDeadTimeIfBlocked{120};

}  // namespace

bool FivePerMinute::exceeded_by_one_at(Time now) {
  std::erase_if(recent_, [&](Time earlier) { return now - earlier >= seconds(60); });
  recent_.push_back(now);
  return recent_.size() >= 5;
}

Session::Session(Role role, pcep::Open local, const pcep::Codepoints& codepoints,
                 SessionListener& listener, Time now)
    : role_(role),
      local_(std::move(local)),
      codepoints_(codepoints),
      listener_(listener),
      opening_deadline_(now + kOpeningWait),
      last_heard_(now) {
  send({.type = MessageType::open, .open = local_});
}

void Session::receive(ByteView bytes) {
  if (state_ == State::closed) return;
  message_bytes_ = {};
  input_.erase(input_.begin(), input_.begin() + static_cast<ptrdiff_t>(consumed_));
  consumed_ = 0;
  input_.insert(input_.end(), bytes.begin(), bytes.end());
}

Session::Step Session::step(Time now) {
  while (state_ != State::closed && read_message()) {
    last_heard_ = now;
    waiting_input_ = 0;
    if (state_ == State::up) {
      if (handle_while_up(now)) return Step::message;
    } else {
      handle_while_opening(now);
      if (state_ == State::up) return Step::established;
    }
  }
  // Thousands of idle sessions must not each keep the buffer of their last burst.
  if (consumed_ > kInputWorthKeeping) {
    message_bytes_ = {};
    input_ = Bytes(input_.begin() + static_cast<ptrdiff_t>(consumed_), input_.end());
    consumed_ = 0;
  }
  return Step::idle;
}

bool Session::read_message() {
  const ByteView stream = ByteView(input_).subspan(consumed_);
  message_bytes_ = stream.first(std::min(stream.size(), pcep::kHeaderSize));
  try {
    const auto size = pcep::complete_message_size(stream);
    if (!size) return false;
    message_bytes_ = stream.first(*size);
    consumed_ += *size;
    listener_.on_wire(Direction::received, message_bytes_);
    pcep::decode(message_bytes_, codepoints_, message_, listener_.is_strict());
  } catch (const pcep::Malformed& malformed) {
    reject_malformed(malformed);
    return false;
  }
  for (const pcep::Departure* departure : message_.departures) listener_.on_departure(*departure);
  return true;
}

void Session::reject_malformed(const pcep::Malformed& malformed) {
  const std::string cause =
      fmt::format("a message is malformed at offset {}: {}", malformed.offset(), malformed.what());
  if (state_ == State::up) {
    close_as_malformed(pcep::rule::kStateMachine, cause);
    return;
  }
  const bool other_version = message_bytes_[0] >> 5 != pcep::kVersion &&
                             MessageType{message_bytes_[1]} == MessageType::open;
  refuse({other_version ? error::kBadVersion : error::kInvalidOpen, pcep::rule::kOpenMessage, cause,
          true});
}

void Session::handle_while_opening(Time now) {
  const MessageType type = message_.type;
  if (type == MessageType::open && message_.open && !peer_) {
    handle_open(now);
  } else if (type == MessageType::keepalive && peer_) {
    acknowledged_ = true;
  } else if (type == MessageType::open && peer_ && renegotiated_) {
    // A peer may answer our second Open by repeating its own.
  } else if (type == MessageType::error) {
    handle_rejection(now);
  } else if (type == MessageType::close) {
    handle_close();
  } else if (type == MessageType::start_tls) {
    // RFC 8253 section 3.2: our Open is already on its way.
    const pcep::ErrorCode code = peer_ ? error::kLateStartTls : error::kOnlyClearText;
    refuse({code, pcep::rule::kStartTls,
            fmt::format("the {} wants TLS, which is not configured here", peer_noun()), true});
  } else {
    refuse({error::kInvalidOpen, pcep::rule::kOpenMessage,
            fmt::format("{} arrived in place of {}", name_of(type),
                        peer_ ? "a Keepalive" : "a valid Open"),
            true});
  }
  if (state_ == State::keep_wait && acknowledged_) state_ = State::up;
}

void Session::handle_open(Time now) {
  peer_ = message_.open;
  auto fault = message_.open_fault ? message_.open_fault : find_fault(role_, local_, *peer_);
  if (!fault) fault = listener_.check_open(*peer_);
  if (fault) {
    fault->closes = true;
    refuse(*fault);
    return;
  }
  if (role_ == Role::pcc) note_departures_of_pce(local_, *peer_, listener_);
  negotiated_ = negotiate(role_, local_, *peer_);
  send({.type = MessageType::keepalive});
  state_ = State::keep_wait;
  opening_deadline_ = now + kOpeningWait;
  if (local_.keepalive != 0) next_keepalive_ = now + seconds(local_.keepalive);
}

// RFC 5440 appendix A, KeepWait state. We take one proposal, for the timers only.
void Session::handle_rejection(Time now) {
  const pcep::ErrorCode code = message_.errors.empty() ? pcep::ErrorCode{} : message_.errors[0];
  if (code != error::kNegotiable) {
    end(fmt::format("the {} refused the session with PCErr {}", peer_noun(),
                    describe(code, codepoints_)));
    return;
  }
  const auto& proposal = message_.open;
  if (renegotiated_ || !proposal || !are_usable_timers(*proposal)) {
    refuse({error::kUnacceptableProposal, pcep::rule::kOpenMessage,
            fmt::format("the {} refused our Open, and proposed no new timers that can work",
                        peer_noun()),
            true});
    return;
  }
  renegotiated_ = true;
  local_.keepalive = proposal->keepalive;
  local_.dead_timer = proposal->dead_timer;
  send({.type = MessageType::open, .open = local_});
  opening_deadline_ = now + kOpeningWait;
  next_keepalive_ = local_.keepalive == 0 ? kNever : now + seconds(local_.keepalive);
}

// Returns whether the message is for the layer above.
bool Session::handle_while_up(Time now) {
  const MessageType type = message_.type;
  const bool only_for_pce = type == MessageType::report || type == MessageType::request;
  const bool only_for_pcc =
      type == MessageType::update || type == MessageType::initiate || type == MessageType::reply;
  if (!is_supported(type) || (role_ == Role::pcc ? only_for_pce : only_for_pcc)) {
    refuse({error::kNotSupported, pcep::rule::kUnknownMessages,
            name_of(type) + " is not a message that we take"});
    if (unknown_messages_.exceeded_by_one_at(now)) {
      close(pcep::CloseReason::unknown_messages, "five unknown messages arrived within a minute");
    }
    return false;
  }
  switch (type) {
    case MessageType::keepalive: return false;
    case MessageType::open: listener_.on_departure(pcep::departure::kSecondOpen); return false;
    case MessageType::close: handle_close(); return false;
    case MessageType::start_tls:
      refuse({error::kLateStartTls, pcep::rule::kStartTls,
              "StartTLS arrived on an established session", true});
      return false;
    default: return true;
  }
}

void Session::handle_close() {
  // RFC 5440 section 6.8: nothing more may be sent.
  output_.clear();
  closed_by_peer_ = true;
  end(fmt::format("the {} sent Close: {}", peer_noun(),
                  name_of(message_.close_reason.value_or(pcep::CloseReason::unexplained))));
}

void Session::note_unread_input(size_t bytes_in_socket, Time now) {
  const size_t waiting = bytes_in_socket + input_.size() - consumed_;
  if (std::exchange(waiting_input_, waiting) != waiting) last_heard_ = now;
}

bool Session::may_be_blocked() const { return waiting_input_ >= kInputThatMayBlock; }

seconds Session::dead_time() const {
  const seconds advertised(peer_->dead_timer);
  return may_be_blocked() ? std::max(advertised, kLeastDeadTimeIfBlocked) : advertised;
}

// RFC 5440 section 7.3: a peer that sends no Keepalives is never declared dead.
Time Session::dead_at() const {
  if (peer_->keepalive == 0 || peer_->dead_timer == 0) return kNever;
  return last_heard_ + dead_time();
}

Time Session::deadline() const {
  if (state_ == State::closed) return kNever;
  return state_ == State::up ? std::min(next_keepalive_, dead_at()) : opening_deadline_;
}

void Session::tick(Time now) {
  if (now < deadline()) return;
  message_bytes_ = {};
  if (state_ != State::up) {
    refuse({peer_ ? error::kKeepWaitExpired : error::kOpenWaitExpired, pcep::rule::kOpenMessage,
            fmt::format("timed out: the {} sent no {} within 60 s", peer_noun(),
                        peer_ ? "Keepalive" : "Open"),
            true});
  } else if (now >= dead_at()) {
    const std::string silence =
        may_be_blocked()
            ? fmt::format("the {} has requests waiting, and has taken no more of our bytes",
                          peer_noun())
            : fmt::format("nothing from the {}", peer_noun());
    close(pcep::CloseReason::dead_timer,
          fmt::format("the dead timer expired: {} for {} s", silence, dead_time().count()));
  } else {
    const Bytes keepalive = take_keepalive(now);
    output_.insert(output_.end(), keepalive.begin(), keepalive.end());
  }
}

// It is sent even while other messages flow: some PCEs count nothing else as a sign of life.
Bytes Session::take_keepalive(Time now) {
  Bytes keepalive;
  if (state_ != State::up || now < next_keepalive_) return keepalive;
  pcep::encode({.type = MessageType::keepalive}, codepoints_, keepalive);
  listener_.on_wire(Direction::sent, keepalive);
  next_keepalive_ += seconds(local_.keepalive);
  if (next_keepalive_ <= now) next_keepalive_ = now + seconds(local_.keepalive);
  return keepalive;
}

void Session::send(const pcep::Message& message) {
  if (state_ == State::closed) return;
  const size_t start = output_.size();
  pcep::encode(message, codepoints_, output_);
  listener_.on_wire(Direction::sent, ByteView(output_).subspan(start));
}

void Session::send(MessageType type, const pcep::Item& item) {
  if (state_ == State::closed) return;
  const size_t start = output_.size();
  pcep::encode(type, item, codepoints_, output_);
  listener_.on_wire(Direction::sent, ByteView(output_).subspan(start));
}

void Session::send_raw(ByteView bytes) {
  if (state_ == State::closed) return;
  output_.insert(output_.end(), bytes.begin(), bytes.end());
  listener_.on_wire(Direction::sent, bytes);
}

void Session::refuse(const pcep::Fault& fault, const pcep::Item* about) {
  listener_.on_fault(fault);
  pcep::Message answer{.type = MessageType::error, .errors = {fault.code}};
  if (about != nullptr) {
    pcep::Item& item = answer.items.emplace_back();
    item.rp = about->rp;
    item.srp = about->srp;
    // RFC 8741 section 3: the C flag is for PCUpd alone.
    if (item.srp) item.srp->control_request = false;
    // RFC 8231 section 8.5: this error is followed by the LSP object.
    if (fault.code == error::kNotDelegated && about->lsp) {
      item.lsp = pcep::LspObject{.plsp_id = about->lsp->plsp_id};
    }
  }
  send(answer);
  if (!fault.closes) return;
  std::string cause = fmt::format("{} (sent PCErr {})", fault.text, number_of(fault.code));
  if (state_ == State::up && fault.code != error::kLateStartTls) {
    close(pcep::CloseReason::unexplained, std::move(cause));
  } else {
    end(std::move(cause));
  }
}

void Session::close_as_malformed(pcep::Rule rule, const std::string& cause) {
  listener_.on_fault({.rule = rule, .text = cause, .closes = true});
  close(pcep::CloseReason::malformed, cause);
}

void Session::close(pcep::CloseReason reason, std::string cause) {
  // RFC 5440 section 6.8: a Close ends an established session. Until then, TCP alone does.
  if (state_ == State::up) send({.type = MessageType::close, .close_reason = reason});
  end(std::move(cause));
}

void Session::end(std::string cause) {
  if (state_ == State::closed) return;
  state_ = State::closed;
  close_cause_ = std::move(cause);
}

}  // namespace headend::session
