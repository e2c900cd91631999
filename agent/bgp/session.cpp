#include "agent/bgp/session.h"

#include <fmt/core.h>

namespace headend::bgp {
namespace {

// RFC 4271 section 8.2.2 suggests 4 minutes. PCEP may be waiting, so a silent peer gets less.
constexpr std::chrono::seconds kOpenWait{30};

// Any number but 0 will do (RFC 6286), so an IPv6 address gives its last 32 bits.
fib::Address identifier_from(const fib::Address& local_address) {
  const auto last_bits = static_cast<uint32_t>(local_address.number());
  return fib::Address::from_number(fib::Family::v4, std::max(last_bits, 1U));
}

std::string hint_for(ErrorCode code, const Open& local) {
  if (code == error::kBadPeerAs) return fmt::format("; our AS is {}", local.asn);
  if (code != error::kBadIdentifier) return "";
  return fmt::format("; ours is {}, which `router-id` under `bgp-ls` changes",
                     local.identifier.to_string());
}

}  // namespace

Session::Session(const PeerSettings& settings, const fib::Address& local_address,
                 Listener& listener, Bytes& output, Time now)
    : listener_(listener),
      output_(output),
      expected_asn_(settings.asn),
      local_{.asn = settings.local_asn,
             .hold_time = settings.hold_time,
             .identifier = settings.router_id ? settings.router_id : identifier_from(local_address),
             .link_state = true,
             .four_octet_as = true,
             .extended_messages = true,
             .graceful_restart = true},
      terms_{.local_asn = settings.local_asn,
             .is_internal = settings.is_internal(),
             .next_hop = local_address},
      hold_expiry_(now + kOpenWait) {
  const size_t start = output_.size();
  encode_open(local_, output_);
  tell_of_output_from(start);
}

void Session::receive(ByteView bytes, Time now) {
  if (state_ == State::ended) return;
  partial_.insert(partial_.end(), bytes.begin(), bytes.end());
  const size_t handled = handle_whole_messages(partial_, now);
  partial_.erase(partial_.begin(), partial_.begin() + static_cast<ptrdiff_t>(handled));
}

size_t Session::handle_whole_messages(ByteView bytes, Time now) {
  size_t handled = 0;
  while (state_ != State::ended) {
    const ByteView rest = bytes.subspan(handled);
    ByteView message = rest.first(std::min(rest.size(), kHeaderSize));
    try {
      const auto size = complete_message_size(rest);
      if (!size) break;
      message = rest.first(*size);
      handled += *size;
      listener_.on_message(wire::Direction::received, message);
      handle(message, now);
    } catch (const SessionError& error) {
      listener_.on_broken_rule(*error.rule, error.what(), message);
      close(error.notification, error.what());
    }
  }
  return handled;
}

void Session::handle(ByteView message, Time now) {
  const MessageType type = type_of(message);
  if (type == MessageType::notification) {
    const ErrorCode code = decode_notification(message).code;
    return end("the peer sent NOTIFICATION " + describe(code) + hint_for(code, local_));
  }
  const bool is_expected = state_ == State::open_sent      ? type == MessageType::open
                           : state_ == State::open_confirm ? type == MessageType::keepalive
                                                           : type != MessageType::open;
  if (!is_expected) {
    throw SessionError(rule::kStateMachine, {error::kStateMachine},
                       fmt::format("the peer's {} came out of turn", name_of(type)));
  }
  if (type == MessageType::open) accept_open(message, now);
  // We do not advertise route refresh, so a request for one is ignored.
  if (type == MessageType::route_refresh) return;
  hold_expiry_ = hold_time() == 0 ? kNever : now + std::chrono::seconds(hold_time());
  if (type == MessageType::keepalive && state_ == State::open_confirm) {
    state_ = State::established;
    listener_.on_established(now);
  } else if (type == MessageType::update) {
    const Update update = decode_update(message, terms_, [&](const Rule& rule, std::string text) {
      listener_.on_broken_rule(rule, std::move(text), message);
    });
    listener_.on_update(update, message, now);
  }
}

void Session::accept_open(ByteView message, Time now) {
  peer_ = decode_open(message);
  if (peer_.asn != expected_asn_) {
    throw SessionError(rule::kOpenMessage, {error::kBadPeerAs},
                       fmt::format("the peer is in AS {}, not {}; set its `asn`, or --asn",
                                   peer_.asn, expected_asn_));
  }
  // RFC 5492 section 3.
  if (!peer_.link_state) {
    throw SessionError(rule::kFamily, {error::kUnsupportedCapability, link_state_capability()},
                       "the peer does not offer the link-state family (AFI 16388, SAFI 71)");
  }
  terms_.four_octet_as = peer_.four_octet_as;
  if (peer_.extended_messages) terms_.largest_message = kLargestExtendedMessage;
  state_ = State::open_confirm;
  send_keepalive(now);
}

void Session::tick(Time now) {
  if (hold_expiry_ <= now) {
    close({error::kHoldTimerExpired},
          state_ == State::open_sent
              ? fmt::format("no OPEN came within {} s", kOpenWait.count())
              : fmt::format("nothing came within the hold time of {} s", hold_time()));
  } else if (next_keepalive_ <= now) {
    send_keepalive(now);
  }
}

// RFC 4271 section 4.4.
void Session::send_keepalive(Time now) {
  const size_t start = output_.size();
  encode_keepalive(output_);
  tell_of_output_from(start);
  next_keepalive_ = hold_time() == 0 ? kNever : now + from_seconds(hold_time() / 3.0);
}

void Session::send(ByteView messages) {
  const size_t start = output_.size();
  output_.insert(output_.end(), messages.begin(), messages.end());
  tell_of_output_from(start);
}

void Session::close(const Notification& notification, std::string cause) {
  if (state_ == State::ended) return;
  const size_t start = output_.size();
  encode_notification(notification, output_);
  tell_of_output_from(start);
  end(std::move(cause));
}

void Session::end(std::string cause) {
  state_ = State::ended;
  cause_ = std::move(cause);
  hold_expiry_ = next_keepalive_ = kNever;
}

void Session::tell_of_output_from(size_t start) {
  for (ByteView rest = ByteView(output_).subspan(start); !rest.empty();) {
    const size_t length = wire::FieldReader<layout::kHeader>(rest).number("length");
    listener_.on_message(wire::Direction::sent, rest.first(length));
    rest = rest.subspan(length);
  }
}

}  // namespace headend::bgp
