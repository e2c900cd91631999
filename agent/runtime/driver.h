#pragma once

// Connects one lsp::Headend to sockets and a timer. It dials each PCE, passes bytes both ways,
// and reconnects. Every protocol decision is the headend's.

#include "agent/bgp/pcep_hold.h"
#include "agent/config/config.h"
#include "agent/lsp/headend.h"
#include "agent/runtime/event_publisher.h"
#include "agent/runtime/live_capture.h"
#include "agent/runtime/tls.h"
#include "fib/forwarding/trace.h"

namespace headend::runtime {

// What all drivers of a process share.
struct DriverContext {
  DriverContext(EventLoop& event_loop, Log::Level level)
      : loop(event_loop), publisher(event_loop, level) {}

  // The earliest time at which one more connection may start.
  Time take_connection_slot(Time now);

  EventLoop& loop;
  EventPublisher publisher;
  fib::Network network;
  std::optional<LiveCapture> capture;
  Duration connection_interval{};
  Time next_connection;
  bgp::PcepHold pcep_hold;
  bool pcep_has_waited = false;  // a session has had to wait for pcep_hold
  // Called while a headend's long step keeps the loop from running.
  std::function<void()> on_busy = [] {};
};

// By the PCE's position in the config; null for one without TLS.
using TlsContexts = std::vector<std::shared_ptr<const TlsContext>>;

class Driver : public std::enable_shared_from_this<Driver>, private lsp::Observer {
 public:
  explicit Driver(DriverContext& context);

  // Ends the sessions that cannot go on under the new config. Call it before loading the new SID
  // table, and configure() after.
  void prepare(const config::Config& config, const config::Member& member,
               const std::string& cause);
  lsp::LeftOut configure(const config::Config& config, const config::Member& member,
                         const TlsContexts& tls, lsp::ConfigChange change);
  // After a change of the network: see lsp::Headend::catch_up().
  bool is_behind() const { return !stopped_ && headend_.is_behind(); }
  size_t catch_up(size_t most);
  // A held session is cut without a Close message, and stays down until it is released.
  void hold(lsp::PeerId peer, bool held);
  // Must follow each time that the context's pcep_hold ends sooner than it did.
  void follow_pcep_hold();
  // Sends those that are due. It touches no path, so any headend may be in the middle of a change.
  void send_keepalives(Time now);
  void stop();
  void count(const fib::Trace& trace);
  fib::Counters counters(policy::PolicyId id) const;

  const lsp::Database& database() const { return headend_.database(); }
  const std::string& name() const { return database().identity().name; }
  // "up", "opening", "connecting" or "down".
  std::string_view session_state(lsp::PeerId peer) const;
  // Ends the session with a Close, and connects again with no back-off.
  void clear(lsp::PeerId peer);
  bool is_held(lsp::PeerId peer) const { return links_[peer].held; }
  // Why the session waits for BGP-LS; empty if it does not.
  std::string_view waiting_for(lsp::PeerId peer) const;
  const config::Transport& transport(lsp::PeerId peer) const { return links_[peer].transport; }

 private:
  struct Link {
    config::Transport transport;
    std::shared_ptr<const TlsContext> tls;
    StreamPtr stream;
    capture::Capture::Flow flow;
    Time connect_at = kNever;
    size_t backlog = 0;  // when it was last looked at
    bool configured = false;
    bool has_slot = false;
    bool ready = false;
    bool held = false;
    bool waits_for_topology = false;
  };

  void on_timer();
  bool take_waiting_input();
  void dial(lsp::PeerId peer);
  void on_ready(lsp::PeerId peer);
  void on_closed(lsp::PeerId peer, const StreamEnd& end);
  void hang_up(lsp::PeerId peer, const std::string& cause);
  void drop(lsp::PeerId peer, const std::string& cause, bool by_peer);
  void pump();
  void look_for_signs_of_life(lsp::PeerId peer, Time now);
  void note_progress(lsp::PeerId peer);
  void flush(lsp::PeerId peer);
  bool wants_turn(lsp::PeerId peer) const;
  bool is_held_back(lsp::PeerId peer) const;
  lsp::PeerId link_count() const { return static_cast<lsp::PeerId>(links_.size()); }

  void on_policy_event(const policy::Event& event) override;
  void on_notice(const lsp::Notice& notice) override;
  void on_wire(lsp::PeerId peer, session::Direction direction, ByteView message) override;
  void on_busy() override { context_.on_busy(); }

  DriverContext& context_;
  lsp::Headend headend_;
  std::vector<Link> links_;  // by PeerId
  HashMap<policy::PolicyId, fib::Counters> traced_;
  Timer timer_;
  Time timers_wait_until_ = kNever;  // set while expired timers wait for input to be handled
  bool pump_posted_ = false;
  bool stopped_ = false;
};

}  // namespace headend::runtime
