#pragma once

// A PCEP session on an accepted stream: moves bytes, runs the timers, and prints the dialogue.

#include "agent/runtime/stream.h"
#include "cli/pce/stage.h"

namespace headend::cli::pce {

class Connection : private session::Witness {
 public:
  class Owner {
   public:
    virtual ~Owner() = default;
    // A PCRpt, PCReq, PCErr or PCNtf.
    virtual void on_message(const pcep::Message& message, Time now) = 0;
    // After a batch of messages, and when the stream drains or ends, or a wake-up is due.
    virtual void on_turn() = 0;
  };

  Connection(const Stage& stage, runtime::StreamPtr stream, Owner& owner);

  bool was_established() const { return established_; }
  bool is_closed() const { return !stream_; }
  bool can_take_more() const { return stream_ && stream_->backlog() == 0; }
  const std::string& close_cause() const { return close_cause_; }
  bool closed_by_us() const { return closed_by_us_; }
  std::optional<pcep::CloseReason> reason_of_pcc() const { return reason_of_pcc_; }
  const fib::SocketAddress& pcc() const { return pcc_; }
  const fib::Address& local_address() const { return local_; }
  // Once established.
  session::Session& session() { return *session_; }

  // Sends what the session has queued.
  void flush();
  void wake_no_later_than(Time when) { timer_.set_no_later_than(when); }
  // With no reason, no Close is sent.
  void close(std::optional<pcep::CloseReason> reason, const std::string& cause);
  void print(LineKind kind, std::string text) const;

 private:
  void on_ready();
  void on_data(ByteView bytes);
  void on_lost(const std::string& cause);
  void on_timer();
  void take_turn();
  void end(const std::string& cause);

  void on_wire(session::Direction direction, ByteView message) override;
  void on_departure(const pcep::Departure& /*departure*/) override {}
  void on_fault(const pcep::Fault& fault) override { closed_by_us_ |= fault.closes; }

  const Stage& stage_;
  Owner& owner_;
  runtime::StreamPtr stream_;
  std::optional<session::Session> session_;
  runtime::Timer timer_;
  fib::SocketAddress pcc_;
  fib::Address local_;
  std::string close_cause_;
  std::optional<pcep::CloseReason> reason_of_pcc_;
  bool established_ = false;
  bool closed_by_us_ = false;
};

}  // namespace headend::cli::pce
