#pragma once

// One headend, whole, with no sockets and no clock: bytes and the time go in, and bytes and a
// deadline come out. After any call, its driver gives each peer a turn for as long as has_work()
// holds and the socket has room, sends the output, and disconnects a peer that has_ended().

#include "agent/lsp/configure.h"

namespace headend::lsp {

// A live change edits some policies, and leaves the rest of the config as it is.
enum class ConfigChange : uint8_t { reload, live };

class Headend {
 public:
  Headend(const fib::Network& network, Observer& observer) : database_(network, observer) {}

  // First disconnect each peer for which outlives() is false. A peer keeps its PeerId for as long
  // as its name stays in the settings.
  LeftOut configure(std::shared_ptr<const Settings> settings, Identity identity, Time now,
                    ConfigChange change = ConfigChange::reload);
  // Whether the peer's session can go on under new settings.
  bool outlives(PeerId peer, const Settings& settings, const Identity& identity) const;
  // After any change of the network, the driver calls catch_up() for as long as is_behind() holds.
  // It does about `most` lookups and verifications, and returns how many it did.
  bool is_behind() const { return database_.store().is_behind(); }
  size_t catch_up(Time now, size_t most);
  void tick(Time now);
  Time deadline() const;

  // `pce_address` is needed only where the settings have none, as for a host name.
  void connect(PeerId peer, const fib::Address& local_address, Time now,
               const fib::Address& pce_address = {});
  void receive(PeerId peer, ByteView bytes);
  // A bounded slice of the peer's requests and reports.
  void take_turn(PeerId peer, Time now);
  bool has_work(PeerId peer) const;
  // Whether received bytes still wait. If so, the driver should read no more.
  bool has_input(PeerId peer) const { return database_.peer(peer).connection->has_input; }
  // The driver sends this, and clears it.
  Bytes& output(PeerId peer) { return database_.peer(peer).session().output(); }
  // A Keepalive, if one is due, to send ahead of the output. It is for Observer::on_busy().
  Bytes take_keepalive(PeerId peer, Time now);
  // While has_input() holds, the driver calls this before tick(), and at least once a second.
  void note_unread_input(PeerId peer, size_t bytes_in_socket, Time now) {
    database_.peer(peer).session().note_unread_input(bytes_in_socket, now);
  }
  // The socket has taken some of what was waiting for it.
  void output_is_leaving(PeerId peer, Time now);
  // The socket has taken everything that was sent.
  void output_has_left(PeerId peer, Time now);
  void close(PeerId peer, std::string cause, Time now);
  bool has_ended(PeerId peer) const;
  // Also for a connection that never came up. Returns how long to wait before the next.
  Duration disconnect(PeerId peer, const std::string& cause, bool by_peer, Time now);

  // A view in which nothing can be changed.
  const Database& database() const { return database_; }

 private:
  void configure_peers(const Settings& before);
  void retry_harmful_paths(Peer& peer);
  void note_change_of_network(Time now);
  void end_connection(Peer& peer, const std::string& cause, bool by_peer);
  void on_established(Peer& peer);
  void handle_input(Peer& peer);
  bool begin_next_message(Peer& peer);
  size_t handle_next_item(Peer& peer);
  void handle_error_or_notification(Peer& peer, const pcep::Message& message);

  Database database_;
  std::optional<uint32_t> network_generation_;  // when it was last looked at
};

}  // namespace headend::lsp
