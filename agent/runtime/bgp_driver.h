#pragma once

// Connects the process's bgp::Speaker to sockets and timers. It dials its peers or listens for
// them, passes bytes both ways, and gives the learner its turns. Every protocol decision is the
// speaker's.

#include "agent/bgp/speaker.h"
#include "agent/runtime/driver.h"
#include "agent/runtime/listener.h"

namespace headend::runtime {

class BgpDriver : private bgp::Observer {
 public:
  struct Hooks {
    // While this is false, the learned network does not begin to change. Call pump() once it holds.
    std::function<bool()> may_change_network;
    std::function<void()> on_network_learned;
    std::function<void()> on_pcep_hold_shortened;
    std::function<void()> on_network_half_changed = [] {};  // until on_network_learned
  };

  BgpDriver(DriverContext& context, Hooks hooks);

  // Both return what has changed: see bgp::Speaker. Announcements of it begin at once.
  fib::Changes configure(const bgp::Settings& settings, const fib::Topology* table);
  fib::Changes set_overrides(const fib::Overrides& overrides);
  // Why some address is not being listened on; empty if all are. It is tried again every second.
  const std::string& listen_error() const { return listen_error_; }
  // Where it listens, with the port that the system chose if 0 was asked for.
  fib::SocketAddress first_listening_address() const {
    return listen_sockets_.front().listener->address();
  }
  void pump();
  // See Driver::send_keepalives().
  void send_keepalives(Time now);
  void stop();

  const bgp::Speaker& speaker() const { return speaker_; }
  // "up", "opening", "connecting", "listening" or "down".
  std::string_view state_of(const bgp::Peer& peer) const;

 private:
  struct Link {
    std::shared_ptr<bgp::Peer> peer;
    StreamPtr stream;
    capture::Capture::Flow flow;
    Time connect_at = kNever;
    bool ready = false;
  };
  struct ListenSocket {
    fib::SocketAddress address;
    Listener::Md5Keys keys;
    std::unique_ptr<Listener> listener;
  };

  Link* link_of(const bgp::Peer& peer) const;
  void assign_listen_sockets();
  void listen();
  void accept(const fib::SocketAddress& listen_socket, StreamPtr stream);
  void start(Link& link, StreamPtr stream);
  void drop(Link& link, const std::string& cause);
  void flush(Link& link);
  void on_timer();
  void learn();
  void update_pcep_hold();

  void on_notice(const bgp::Notice& notice) override { context_.publisher.publish(notice); }
  void on_wire(const bgp::Peer& peer, wire::Direction direction, ByteView message) override;

  DriverContext& context_;
  Hooks hooks_;
  bgp::Speaker speaker_;
  std::vector<std::unique_ptr<Link>> links_;
  std::vector<ListenSocket> listen_sockets_;
  std::string listen_error_;
  Timer timer_;
  Timer learn_timer_;
  Timer listen_timer_;
  bool stopped_ = false;
};

}  // namespace headend::runtime
