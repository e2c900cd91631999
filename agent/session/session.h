#pragma once

// The state machine of RFC 5440 appendix A, from a connected transport onward, for either role.
// Bytes and the time go in; bytes, a deadline and the messages for the layer above come out.

#include "agent/base/time.h"
#include "agent/base/wire/direction.h"
#include "agent/pcep/codec.h"

namespace headend::session {

enum class Role : uint8_t { pcc, pce };
enum class State : uint8_t { open_wait, keep_wait, up, closed };
using wire::Direction;

// Hears what passes on a session. Departures and faults concern the last message received.
class SessionListener {
 public:
  virtual ~SessionListener() = default;
  virtual void on_wire(Direction direction, ByteView message) = 0;
  virtual void on_departure(const pcep::Departure& departure) = 0;
  virtual void on_fault(const pcep::Fault& fault) = 0;
  virtual bool is_strict() const { return false; }
  // A reason of the listener's own to refuse an Open that is otherwise good.
  virtual std::optional<pcep::Fault> check_open(const pcep::Open& /*peer*/) { return std::nullopt; }
};

// Allows fewer than five events a minute (RFC 5440 sections 6.9 and 7.4.2).
class FivePerMinute {
 public:
  // Counts one, and says whether it was one too many.
  bool exceeded_by_one_at(Time now);

 private:
  std::vector<Time> recent_;
};

class Session {
 public:
  enum class Step : uint8_t { idle, established, message };

  // Sends `local` at once.
  Session(Role role, pcep::Open local, const pcep::Codepoints& codepoints,
          SessionListener& listener, Time now);

  void receive(ByteView bytes);
  // Works through received bytes until there is something for the layer above, or nothing more.
  // A message stays valid until the next call of step() or receive().
  Step step(Time now);
  const pcep::Message& message() const { return message_; }
  ByteView message_bytes() const { return message_bytes_; }

  void tick(Time now);
  Time deadline() const;
  // A Keepalive, if one is due. It is for a caller that is too busy for tick(), and bypasses
  // output().
  Bytes take_keepalive(Time now);
  // These two are for a caller that has stopped calling step(), because the peer is slow to take
  // our output. The dead timer restarts if the peer has read some of it, or has sent more.
  void note_output_taken(Time now) { last_heard_ = now; }
  void note_unread_input(size_t bytes_in_socket, Time now);

  void send(const pcep::Message& message);
  void send(pcep::MessageType type, const pcep::Item& item);
  void send_raw(ByteView bytes);
  // Sends the fault's PCErr, and closes if it says so. `about` gives the SRP or RP, and the LSP.
  void refuse(const pcep::Fault& fault, const pcep::Item* about = nullptr);
  // Sends a Close. The caller then flushes the output and ends the transport.
  void close(pcep::CloseReason reason, std::string cause);
  void close_as_malformed(pcep::Rule rule, const std::string& cause);
  // The caller takes what it sends out of this buffer.
  Bytes& output() { return output_; }
  const Bytes& output() const { return output_; }

  State state() const { return state_; }
  const std::string& close_cause() const { return close_cause_; }
  bool closed_by_peer() const { return closed_by_peer_; }
  const pcep::Open& local() const { return local_; }
  const std::optional<pcep::Open>& peer() const { return peer_; }
  pcep::Capabilities negotiated() const { return negotiated_; }
  const pcep::Codepoints& codepoints() const { return codepoints_; }

 private:
  bool read_message();
  void reject_malformed(const pcep::Malformed& malformed);
  void handle_while_opening(Time now);
  void handle_open(Time now);
  void handle_rejection(Time now);
  bool handle_while_up(Time now);
  void handle_close();
  void end(std::string cause);
  bool may_be_blocked() const;
  std::chrono::seconds dead_time() const;
  Time dead_at() const;
  std::string_view peer_noun() const { return role_ == Role::pcc ? "PCE" : "PCC"; }

  Role role_;
  State state_ = State::open_wait;
  bool acknowledged_ = false;
  bool renegotiated_ = false;
  bool closed_by_peer_ = false;
  pcep::Open local_;
  std::optional<pcep::Open> peer_;
  pcep::Capabilities negotiated_;
  pcep::Codepoints codepoints_;
  SessionListener& listener_;

  Bytes input_;
  size_t consumed_ = 0;
  size_t waiting_input_ = 0;  // here and in the socket, at the last note_unread_input()
  pcep::Message message_;
  ByteView message_bytes_;
  Bytes output_;

  Time opening_deadline_;
  Time next_keepalive_ = kNever;
  Time last_heard_;
  FivePerMinute unknown_messages_;
  std::string close_cause_;
};

}  // namespace headend::session
