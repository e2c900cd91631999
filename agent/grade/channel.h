#pragma once

// One connection of a case, and the PCEP session on it. Unlike session::Session it sends whatever
// the case wants, and refuses nothing that it hears.

#include <deque>

#include "agent/grade/raw_message.h"
#include "agent/grade/testbed.h"

namespace headend::grade {

class Trial;

// Thrown if no session with the PCE comes up. The case is tried again once one does.
struct NoSession {
  std::string cause;
};

// A message from the PCE.
struct ReceivedMessage {
  pcep::Message message;
  RawMessage raw;
  Time at;

  bool is(pcep::MessageType type) const { return message.type == type; }
  bool departs(const pcep::Departure& departure) const {
    return std::ranges::count(message.departures, &departure) > 0;
  }
};

class Channel {
 public:
  Channel(Trial& trial, size_t headend);
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  virtual ~Channel() = default;

  pcep::Open open;  // ours, which a case may change before it is sent
  bool sends_keepalives = true;

  // Throws NoSession.
  void connect();
  // Connects if need be. Each goes on to acknowledge the PCE's Open; the first throws NoSession,
  // and the second fails the case, if the session does not come up.
  void establish();
  void accepts_open(const RawMessage& message);
  bool comes_up();
  void hang_up();

  RawMessage encode(const pcep::Message& message) const;
  RawMessage encode(pcep::MessageType type, const pcep::Item& item) const {
    return encode({.type = type, .items = {item}});
  }
  RawMessage open_message() const {
    return encode({.type = pcep::MessageType::open, .open = open});
  }
  void send(const RawMessage& message) { send_joined({message}); }
  void send_joined(const std::vector<RawMessage>& messages);
  void send_in_pieces(const RawMessage& message);
  void send_bytes(const Bytes& message);
  void send_close();

  const std::deque<ReceivedMessage>& heard() const { return heard_; }
  // The first message of that type, at or after position `from` of heard(); null if there is none.
  const ReceivedMessage* find(pcep::MessageType type, size_t from = 0) const;
  // Only once the session has come up.
  const ReceivedMessage& pce_open() const { return *find(pcep::MessageType::open); }
  bool has(pcep::Capability capability) const { return negotiated_.has(capability); }
  bool is_up() const { return is_acknowledged_ && has_acknowledged_ && !has_ended(); }
  bool has_ended() const { return is_disconnected() || find(pcep::MessageType::close) != nullptr; }
  bool is_disconnected() const { return !end_.empty(); }
  // "the PCE closed the connection", with what it said before.
  std::string why_ended() const;
  std::string describe(const ReceivedMessage& heard) const;
  fib::Address local_address() const { return local_address_; }

  // For the trial, each time that it wakes.
  void serve();
  Time deadline() const { return is_up() && sends_keepalives ? next_keepalive_ : kNever; }

 protected:
  virtual void on_message(const ReceivedMessage& heard) = 0;

  Trial& trial_;
  Testbed& testbed_;
  const size_t headend_;

 private:
  void note_sent(ByteView message);
  void take(ByteView bytes);
  void advance_opening();
  void end(std::string cause);
  std::string why_not_up() const;

  const size_t number_;
  std::unique_ptr<Link> link_;
  fib::Address local_address_;
  std::deque<ReceivedMessage> heard_;
  std::string end_;
  pcep::Capabilities negotiated_;
  Time next_keepalive_ = kNever;
  bool has_sent_open_ = false;
  bool has_acknowledged_ = false;
  bool is_acknowledged_ = false;
};

}  // namespace headend::grade
