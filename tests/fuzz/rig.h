#pragma once

// Drives a headend as the runtime does, but in simulated time and without sockets. It throws if
// the headend sends a faulty message, never comes to rest, or installs a loop.

#include <functional>

#include "agent/lsp/headend.h"
#include "agent/pcep/codec.h"

namespace headend::fuzz {

class Rig {
 public:
  using Table = std::shared_ptr<const fib::Topology>;

  static Table example_table();
  // Headend pe1 of the example table.
  static lsp::Identity identity_in(const Table& table);
  static lsp::PeerSettings pce(int number);

  void configure(const lsp::Settings& settings, const lsp::Identity& identity, const Table& table);
  void fail(fib::Overrides failures);
  void wait(Duration duration);

  bool is_connected(lsp::PeerId peer) const;
  void connect(lsp::PeerId peer);
  void establish(lsp::PeerId peer, const pcep::Open& open);
  void disconnect(lsp::PeerId peer, bool by_peer = true);
  // These only queue input, and do nothing without a connection.
  void send(lsp::PeerId peer, ByteView bytes);
  void send(lsp::PeerId peer, const pcep::Message& message);
  // Returns whether there was work.
  bool take_turn(lsp::PeerId peer);
  void drain(lsp::PeerId peer);
  void drain();

  const lsp::Database& database() const { return headend_.database(); }
  const policy::Store& store() const { return database().store(); }
  Time now() const { return now_; }

  std::function<void(lsp::PeerId, const pcep::Message&, ByteView)> on_message;

 private:
  void catch_up();
  void flush();
  void deliver(lsp::PeerId peer);
  void check_store() const;
  void check_bindings(policy::PolicyId id, size_t depth) const;

  fib::Network network_;
  lsp::Observer observer_;
  lsp::Headend headend_{network_, observer_};
  Time now_{std::chrono::hours(1)};
};

}  // namespace headend::fuzz
