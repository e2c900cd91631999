#pragma once

// One configured BGP peer, over all of its sessions. It has no socket and no clock. After any call,
// its driver gives it turns for as long as has_work() holds and the socket has room, sends its
// output, and disconnects it if it has_ended().

#include "agent/bgp/announce/announcer.h"
#include "agent/bgp/findings.h"
#include "agent/bgp/learn/rib.h"
#include "agent/bgp/session.h"

namespace headend::bgp {

struct Statistics {
  uint64_t sessions = 0;
  uint64_t messages_received = 0;
  uint64_t messages_sent = 0;
  std::optional<Duration> time_to_synchronize;  // of the last session that synchronized
};

class Peer : private Session::Listener {
 public:
  // What the peers of a Speaker share.
  struct Context {
    Observer& observer;
    Findings& findings;
    Rib& rib;
    const Settings& settings;
  };

  // `source` is its place in the Rib, if we learn from it.
  Peer(PeerSettings settings, Context context, SourceId source, Time now);
  // The network to announce. It may be replaced only while there is no session.
  void announce_from(const fib::Ted& ted) { announced_ = &ted; }
  void follow(const fib::Changes& changes);

  void connect(const fib::Address& local_address, Time now);
  void receive(ByteView bytes, Time now);
  void tick(Time now);
  void keep_alive(Time now) {
    if (session_) session_->keep_alive(now);
  }
  Time deadline() const;
  bool has_work() const { return is_up() && announcer_ && announcer_->has_work(); }
  void take_turn();
  // The driver sends this, and clears it.
  Bytes& output() { return output_; }
  // The socket has taken everything that was sent.
  void output_has_left(Time now);
  void close(ErrorCode code, std::string cause);
  bool has_ended() const { return session_ && session_->state() == Session::State::ended; }
  // Also for a connection that never came up. Returns how long to wait before the next.
  Duration disconnect(const std::string& cause, Time now);

  const PeerSettings& settings() const { return settings_; }
  bool learns() const { return settings_.direction == Direction::learn; }
  SourceId source() const { return source_; }
  // Null without a connection.
  const Session* session() const { return session_ ? &*session_ : nullptr; }
  bool is_up() const { return session_ && session_->state() == Session::State::established; }
  std::optional<Time> up_since() const { return up_since_; }
  // Since when the whole network has left for this peer, or come from it, in this session.
  std::optional<Time> synchronized_since() const { return synchronized_since_; }
  // When it was configured, or when its session last came up or went down.
  Time last_transition() const { return last_transition_; }
  // When PCEP last began to wait for the network to reach this peer.
  Time awaited_since() const { return awaited_since_; }
  // When the last route came, while the peer is still sending its table.
  std::optional<Time> last_route_time() const { return last_route_time_; }
  const std::string& last_error() const { return last_error_; }
  // Counts the routes that we have announced to this peer, or learned from it.
  NlriCounts counts() const;
  size_t stale_routes() const { return learns() ? context_.rib.stale_count(source_) : 0; }
  const Statistics& statistics() const { return statistics_; }

 private:
  void on_message(wire::Direction direction, ByteView message) override;
  void on_established(Time now) override;
  void on_update(const Update& update, ByteView message, Time now) override;
  void on_broken_rule(const Rule& rule, std::string text, ByteView message) override;
  void note_transition(Time now);
  void expect_silence_after(Time now);
  void synchronize(std::string_view sign, Time now);
  void tell(Notice::Kind kind, std::string_view text) const;

  PeerSettings settings_;
  Context context_;
  SourceId source_;
  const fib::Ted* announced_ = nullptr;
  Bytes output_;
  std::optional<Session> session_;
  std::optional<Announcer> announcer_;
  std::optional<Time> up_since_;
  std::optional<Time> synchronized_since_;
  std::optional<Time> last_route_time_;
  Time last_transition_;
  Time awaited_since_;
  fib::Address local_address_;
  Time table_is_whole_at_ = kNever;  // unless more routes or an End-of-RIB come first
  bool awaits_end_of_rib_ = false;
  bool has_sent_end_of_rib_ = false;  // in any session
  bool has_passed_limit_ = false;
  Duration retry_delay_{};
  std::string last_error_;
  Statistics statistics_;
};

}  // namespace headend::bgp
