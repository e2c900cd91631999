#pragma once

// The BGP state machine of RFC 4271 section 8, for one TCP connection: from OpenSent to the end.
// It has no socket and no clock. Bytes and the time go in; bytes and a deadline come out.

#include "agent/base/time.h"
#include "agent/base/wire/direction.h"
#include "agent/bgp/settings.h"
#include "agent/bgp/update.h"

namespace headend::bgp {

class Session {
 public:
  enum class State : uint8_t { open_sent, open_confirm, established, ended };

  // Its calls may close the session, but not destroy it.
  class Listener {
   public:
    virtual ~Listener() = default;
    virtual void on_message(wire::Direction direction, ByteView message) = 0;
    virtual void on_established(Time now) = 0;
    virtual void on_update(const Update& update, ByteView message, Time now) = 0;
    virtual void on_broken_rule(const Rule& rule, std::string text, ByteView message) = 0;
  };

  // Messages are appended to `output`, beginning with our OPEN.
  Session(const PeerSettings& settings, const fib::Address& local_address, Listener& listener,
          Bytes& output, Time now);

  void receive(ByteView bytes, Time now);
  void tick(Time now);
  Time deadline() const { return std::min(hold_expiry_, next_keepalive_); }
  // Sends a KEEPALIVE if one is due, and does nothing else of what tick() does.
  void keep_alive(Time now) {
    if (state_ == State::established && next_keepalive_ <= now) send_keepalive(now);
  }
  // Takes whole UPDATE messages.
  void send(ByteView messages);
  void close(const Notification& notification, std::string cause);

  State state() const { return state_; }
  // Why it has ended.
  const std::string& cause() const { return cause_; }
  const Open& local() const { return local_; }
  // These three hold once the peer's OPEN has come.
  const Open& peer() const { return peer_; }
  const SessionTerms& terms() const { return terms_; }
  uint16_t hold_time() const { return std::min(local_.hold_time, peer_.hold_time); }

 private:
  size_t handle_whole_messages(ByteView bytes, Time now);
  void handle(ByteView message, Time now);
  void accept_open(ByteView message, Time now);
  void send_keepalive(Time now);
  void tell_of_output_from(size_t start);
  void end(std::string cause);

  Listener& listener_;
  Bytes& output_;
  uint32_t expected_asn_;
  Open local_;
  Open peer_;
  SessionTerms terms_;
  State state_ = State::open_sent;
  std::string cause_;
  Bytes partial_;  // the start of a message whose end has not come
  Time hold_expiry_;
  Time next_keepalive_ = kNever;
};

}  // namespace headend::bgp
