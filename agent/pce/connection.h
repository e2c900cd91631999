#pragma once

// The PCE's end of one connection with a PCC, with no socket and no clock. It runs the PCEP session
// and describes the dialogue in lines. What the PCE says on the session is up to its Handler.
//
// A driver reports what happens on the transport, and calls take_turn() when deadline() is due.
// After any call it sends take_output(), and then ends the transport if is_closed() holds.

#include "agent/pce/line.h"
#include "agent/session/session.h"

namespace headend::pce {

// What all connections of one PCE share.
struct ConnectionSettings {
  pcep::Open open;
  pcep::Codepoints codepoints;
  bool quiet = false;  // no lines for messages, or for sessions that come up
  OnLine on_line;      // may be empty
};

class Connection : private session::SessionListener {
 public:
  class Handler {
   public:
    virtual ~Handler() = default;
    // A PCRpt, PCReq, PCErr or PCNtf, or the PCErr with which the PCC refuses our Open.
    virtual void on_message(const pcep::Message& message, Time now) = 0;
    // Why the PCC's Open is refused, if it is.
    virtual std::optional<pcep::Fault> check_open(const pcep::Open& /*pcc*/) {
      return std::nullopt;
    }
    // Follows every event on the transport, and every wake-up. Turns go on after the close.
    virtual void on_turn(Time now) = 0;
  };

  // Both must outlive the connection.
  Connection(const ConnectionSettings& settings, Handler& handler, uint8_t session_id = 0)
      : settings_(settings), handler_(handler), session_id_(session_id) {}

  // For the driver.

  // The transport is ready, after TLS if there is any. Queues our Open.
  void connect(const fib::SocketAddress& pcc, const fib::Address& local_address, Time now);
  // Only after connect().
  void receive(ByteView bytes, Time now);
  // Whether the transport still holds bytes that it could not send.
  void set_backlogged(bool backlogged, Time now);
  // The transport has ended. It may never have been ready, so the PCC's address comes with it.
  void disconnect(const fib::SocketAddress& pcc, const std::string& cause, Time now);
  // Runs the session's timers and then the handler. A turn before the deadline does no harm.
  void take_turn(Time now);
  Time deadline() const;
  Bytes take_output();
  bool is_closed() const { return closed_; }

  // For the handler.

  bool was_established() const { return established_; }
  // A handler with much to send waits while this is false. It gets a turn when the backlog is gone.
  bool can_send_more() const { return !closed_ && !backlogged_; }
  const std::string& close_cause() const { return close_cause_; }
  bool closed_by_us() const { return closed_by_us_; }
  std::optional<pcep::CloseReason> pcc_close_reason() const { return pcc_close_reason_; }
  const fib::SocketAddress& pcc() const { return pcc_; }
  const fib::Address& local_address() const { return local_address_; }
  // Only once was_established() holds.
  session::Session& session() { return *session_; }
  // Asks for a turn. The request lapses at the next turn, even an earlier one.
  void wake_no_later_than(Time when) { wake_at_ = std::min(wake_at_, when); }
  // With no reason, no Close is sent.
  void close(std::optional<pcep::CloseReason> reason, const std::string& cause);
  void print(LineKind kind, std::string text) const;

 private:
  void end_if_session_closed();
  void end(const std::string& cause);

  void on_wire(session::Direction direction, ByteView message) override;
  void on_departure(const pcep::Departure& /*departure*/) override {}
  void on_fault(const pcep::Fault& fault) override { closed_by_us_ |= fault.closes; }
  std::optional<pcep::Fault> check_open(const pcep::Open& pcc) override {
    return handler_.check_open(pcc);
  }

  const ConnectionSettings& settings_;
  Handler& handler_;
  uint8_t session_id_;
  std::optional<session::Session> session_;
  fib::SocketAddress pcc_;
  fib::Address local_address_;
  Time received_at_;
  Time wake_at_ = kNever;
  std::string close_cause_;
  std::optional<pcep::CloseReason> pcc_close_reason_;
  bool established_ = false;
  bool backlogged_ = false;
  bool closed_ = false;
  bool closed_by_us_ = false;
};

}  // namespace headend::pce
