#pragma once

// The lab PCE that computes. It answers each PCReq and each delegation with the best path on a
// network, and computes again when that changes. It is a reference for tests: it keeps nothing of a
// PCC beyond its session.

#include <set>

#include "agent/pce/compute/computer.h"
#include "agent/pce/compute/wanted_paths.h"
#include "agent/pce/pce.h"

namespace headend::pce {

class ComputingPce : public Pce {
 public:
  struct Settings {
    Faults faults;
    bool quiet = false;  // no lines for messages, or for sessions that come up
    OnLine on_line;      // may be empty
    pcep::Codepoints codepoints;
    uint32_t asn = 0;  // of the paths that it creates; 0 if it has none
  };

  // The network must outlive it. Nothing is computed before the first follow_network().
  ComputingPce(const fib::Network& network, Settings settings);
  ~ComputingPce() override;

  // The network is about to be half changed. Nothing is computed until follow_network().
  void hold() { is_held_ = true; }
  // The network is whole, and may have changed.
  void follow_network(Time now);
  // It creates these paths, and deletes those that it created and that are no longer among them.
  void want(WantedPaths paths, Time now);

  ConnectionId accept() override;
  Connection& connection(ConnectionId id) override;
  bool can_release(ConnectionId id) const override;
  void release(ConnectionId id) override;
  std::vector<ConnectionId> take_woken() override { return std::exchange(woken_, {}); }
  void stop() override;
  bool is_done() const override { return is_done_; }

 private:
  class Client;
  using LspId = std::pair<ConnectionId, uint32_t>;  // with its PLSP-ID

  const fib::Network& network_;
  uint32_t asn_;
  Computer computer_;
  ConnectionSettings connection_settings_;
  HashMap<ConnectionId, std::unique_ptr<Client>> clients_;
  NodeHashMap<pcep::GroupId, std::set<LspId>> groups_;
  // RFC 5440 allows one session for each address. Several headends may run on one lab machine, so
  // their speaker IDs count too.
  HashMap<std::pair<fib::Address, std::string>, ConnectionId> sessions_;
  WantedPaths wanted_;
  std::vector<ConnectionId> woken_;
  ConnectionId next_id_ = 0;
  size_t bytes_held_ = 0;  // an estimate, for all clients
  std::optional<uint32_t> generation_;
  bool is_held_ = true;
  bool is_done_ = false;
};

}  // namespace headend::pce
