#pragma once

// All of BGP-LS for one process, with no sockets and no clock: its peers, and the ways between them
// and the network.
//
// With no peer to learn from, the network is the SID table, and that is what is announced. With
// one, the network is what has been learned. The table then only supplements it, and is kept apart,
// so that nothing which was learned is ever announced.

#include "agent/bgp/learn/learner.h"
#include "agent/bgp/pcep_hold.h"
#include "agent/bgp/peer.h"

namespace headend::bgp {

class Speaker {
 public:
  Speaker(fib::Network& network, Observer& observer);

  // Loads the table, which may be null, and returns how that has changed. A peer whose settings
  // have not changed lives on. The others are disconnected, with a Cease left in their output.
  fib::Changes configure(const Settings& settings, const fib::Topology* table, Time now);
  // Returns how the network has changed.
  fib::Changes set_overrides(const fib::Overrides& overrides);

  // When learn() is next due.
  Time learning_deadline() const;
  // One turn of bringing the network up to date. Returns whether it has ended a round.
  bool learn(Time now);
  // While this holds, the network may be half changed.
  bool is_in_round() const { return learner_ && learner_->is_in_round(); }
  bool has_unapplied_table() const { return learner_ && learner_->has_unapplied_table(); }
  bool has_unapplied_routes() const { return learner_ && learner_->has_work(); }

  PcepHold pcep_hold(Time now);

  const Settings& settings() const { return settings_; }
  bool learns() const { return learner_.has_value(); }
  // Whether some of the network is from a session that has ended.
  bool is_stale() const;
  const fib::Ted& announced() const { return learns() ? table_ : network_.ted(); }
  const std::vector<std::shared_ptr<Peer>>& peers() const { return peers_; }
  const Findings& findings() const { return findings_; }

 private:
  void configure_peers(const Settings& settings, Time now);
  fib::Changes load(const fib::Topology* table, bool is_to_learn);
  void tell_announcers(const fib::Changes& changes);
  bool has_first_topology();

  fib::Network& network_;
  Observer& observer_;
  Settings settings_;
  Findings findings_;
  Rib rib_;
  fib::Ted table_;  // empty unless we learn
  std::optional<Learner> learner_;
  std::vector<std::shared_ptr<Peer>> peers_;
  Time last_round_;
  Time learning_since_;
  bool has_first_topology_ = false;
  bool round_began_synchronized_ = false;
};

}  // namespace headend::bgp
