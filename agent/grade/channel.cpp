#include "agent/grade/channel.h"

#include <fmt/core.h>

#include "agent/grade/trial.h"
#include "agent/lsp/peer.h"
#include "agent/pcep/summary.h"
#include "agent/session/negotiation.h"

namespace headend::grade {

using pcep::MessageType;

Channel::Channel(Trial& trial, size_t headend)
    : trial_(trial),
      testbed_(trial.testbed()),
      headend_(headend),
      number_(trial.connection_count() + 1) {
  const fib::Node& node = testbed_.referee.ted().node(testbed_.settings.headends.at(headend));
  open = lsp::open_for(*testbed_.settings.headend, testbed_.settings.pce(),
                       {.speaker_id = node.name, .msd = node.msd});
  open.session_id = testbed_.sessions_made++;
  if (testbed_.survey.timers) std::tie(open.keepalive, open.dead_timer) = *testbed_.survey.timers;
  // RFC 9862 section 4: once both sides list the type, each report must have the association.
  if (!testbed_.settings.sends_association()) {
    open.capabilities.set(pcep::Capability::association, false);
    open.capabilities.drop_those_without_parent();
  }
}

void Channel::connect() {
  if (link_) return;
  link_ = testbed_.host.connect(headend_);
  if (!link_) {
    inconclusive(
        fmt::format("this machine lacks the router ID of {}, which a second headend connects from",
                    testbed_.referee.ted().name(testbed_.settings.headends[headend_])));
  }
  if (!trial_.wait_for([&] { return is_disconnected() || link_->is_ready; }))
    end("connecting timed out");
  if (!local_address_) throw NoSession{end_};
}

bool Channel::comes_up() {
  const auto is_settled = [&] {
    return is_up() || has_ended() || find(MessageType::error) != nullptr;
  };
  return trial_.wait_for(is_settled) && is_up();
}

void Channel::establish() {
  connect();
  send(open_message());
  if (comes_up()) return;
  // RFC 5440 section 6.2: the PCE may propose other timers.
  const ReceivedMessage* refusal = find(MessageType::error);
  if (refusal != nullptr && refusal->message.open && !has_ended()) {
    open.keepalive = refusal->message.open->keepalive;
    open.dead_timer = refusal->message.open->dead_timer;
    send(open_message());
    trial_.wait_for([&] { return is_up() || has_ended(); });
  }
  if (!is_up()) throw NoSession{why_not_up()};
}

void Channel::accepts_open(const RawMessage& message) {
  connect();
  send(message);
  if (!comes_up()) fail(why_not_up());
}

std::string Channel::why_not_up() const {
  if (has_ended()) return why_ended();
  if (const ReceivedMessage* refusal = find(MessageType::error))
    return "the PCE answered our Open with " + describe(*refusal);
  return fmt::format("the PCE sent no {} within {}",
                     find(MessageType::open) == nullptr ? "Open" : "Keepalive",
                     trial_.timeout_text());
}

std::string Channel::why_ended() const {
  const ReceivedMessage* close = find(MessageType::close);
  const ReceivedMessage* error = find(MessageType::error);
  const std::string how = close == nullptr ? end_ : "the PCE sent " + describe(*close);
  return error == nullptr ? how : fmt::format("{}, after {}", how, describe(*error));
}

std::string Channel::describe(const ReceivedMessage& heard) const {
  return summarize(heard.message, testbed_.settings.codepoints());
}

void Channel::hang_up() { end("we closed the connection"); }

void Channel::end(std::string cause) {
  if (is_disconnected()) return;
  end_ = std::move(cause);
  link_.reset();
  trial_.note({.connection = number_, .remark = end_});
}

RawMessage Channel::encode(const pcep::Message& message) const {
  Bytes bytes;
  pcep::encode(message, testbed_.settings.codepoints(), bytes);
  return RawMessage::of(bytes);
}

void Channel::note_sent(ByteView message) {
  link_->record(wire::Direction::sent, message);
  trial_.note({.connection = number_,
               .direction = wire::Direction::sent,
               .bytes = {message.begin(), message.end()}});
  has_sent_open_ |= MessageType{message[1]} == MessageType::open;
}

void Channel::send_bytes(const Bytes& message) {
  if (!link_) return;
  note_sent(message);
  link_->send(message);
}

void Channel::send_joined(const std::vector<RawMessage>& messages) {
  if (!link_) return;
  Bytes all;
  for (const RawMessage& message : messages) {
    const Bytes bytes = message.bytes();
    note_sent(bytes);
    all.insert(all.end(), bytes.begin(), bytes.end());
  }
  link_->send(all);
  advance_opening();
}

// It is cut inside the header, and inside an object.
void Channel::send_in_pieces(const RawMessage& message) {
  const Bytes bytes = message.bytes();
  if (!link_) return;
  note_sent(bytes);
  trial_.note({.connection = number_, .remark = "that goes in three pieces, 0.1 s apart"});
  // No Keepalive may come between the pieces.
  const bool sent_keepalives = std::exchange(sends_keepalives, false);
  const bool had_sent_open = std::exchange(has_sent_open_, false);
  size_t start = 0;
  for (const size_t cut : {size_t{3}, bytes.size() - 2, bytes.size()}) {
    if (start > 0) trial_.pause(std::chrono::milliseconds(100));
    if (link_) link_->send(ByteView(bytes).subspan(start, cut - start));
    start = cut;
  }
  sends_keepalives = sent_keepalives;
  has_sent_open_ = had_sent_open;
  advance_opening();
}

void Channel::send_close() {
  sends_keepalives = false;
  send(encode({.type = MessageType::close, .close_reason = pcep::CloseReason::unexplained}));
}

const ReceivedMessage* Channel::find(MessageType type, size_t from) const {
  for (size_t i = from; i < heard_.size(); ++i) {
    if (heard_[i].is(type)) return &heard_[i];
  }
  return nullptr;
}

void Channel::advance_opening() {
  const ReceivedMessage* theirs =
      has_acknowledged_ || !has_sent_open_ ? nullptr : find(MessageType::open);
  if (theirs == nullptr || !theirs->message.open) return;
  has_acknowledged_ = true;
  negotiated_ = session::negotiate(session::Role::pcc, open, *theirs->message.open);
  next_keepalive_ =
      open.keepalive == 0 ? kNever : testbed_.host.now() + std::chrono::seconds(open.keepalive);
  send_bytes(RawMessage().bytes());
}

void Channel::take(ByteView bytes) {
  link_->record(wire::Direction::received, bytes);
  trial_.note({.connection = number_, .bytes = {bytes.begin(), bytes.end()}});
  trial_.count_input(bytes.size());
  pcep::Message message;
  pcep::decode(bytes, testbed_.settings.codepoints(), message);
  if (message.type == MessageType::open && !message.open)
    throw pcep::Malformed(0, "an Open has no OPEN object");
  const ReceivedMessage& heard = heard_.emplace_back(
      ReceivedMessage{std::move(message), RawMessage::of(bytes), testbed_.host.now()});
  is_acknowledged_ |= heard.is(MessageType::keepalive);
  advance_opening();
  if (is_up()) on_message(heard);
}

void Channel::serve() {
  if (!link_) return;
  local_address_ = link_->local_address;
  const Bytes input = std::exchange(link_->input, {});
  ByteView rest = input;
  try {
    while (const auto size = pcep::complete_message_size(rest)) {
      take(rest.first(*size));
      rest = rest.subspan(*size);
    }
  } catch (const pcep::Malformed& malformed) {
    return end(fmt::format("the PCE sent a message that is malformed at offset {}: {}",
                           malformed.offset(), malformed.what()));
  }
  link_->input.assign(rest.begin(), rest.end());
  if (link_->end) return end(*link_->end);
  if (deadline() > testbed_.host.now()) return;
  next_keepalive_ = testbed_.host.now() + std::chrono::seconds(open.keepalive);
  send({});
}

}  // namespace headend::grade
