#pragma once

#include <deque>

#include "agent/bgp/learn/learner.h"
#include "agent/bgp/messages.h"
#include "agent/config/import/imported_topology.h"

namespace headend::config {

// Learns a network from recorded BGP messages, as it stands after the last of them.
class BgpLsImporter : private bgp::Observer {
 public:
  // One direction of a TCP connection. Outside a capture, it is empty.
  struct Flow {
    fib::SocketAddress from;
    fib::SocketAddress to;
  };

  // A message that cannot be read is noted, and skipped.
  void add(const Flow& flow, ByteView message);
  bool has_routes() const { return rib_.has_changed(); }
  ImportedTopology finish();

 private:
  using Addresses = std::pair<fib::Address, fib::Address>;
  using FlowKey = std::tuple<Addresses, uint16_t, uint16_t>;
  // A sender of routes. Times are counts of messages.
  struct Speaker {
    bgp::SourceId source = 0;
    Addresses addresses;
    std::optional<size_t> opened;  // first; none if its session began before the recording did
    size_t last_heard = 0;
  };

  Speaker* add_speaker(const Flow& flow);
  void drop_replaced_sessions();
  void take_open(const Flow& flow, const bgp::Open& open);
  void take_update(const Flow& flow, ByteView message);
  void end_table(bgp::SourceId source);

  bgp::Rib rib_;
  bgp::Findings findings_{*this};
  size_t messages_ = 0;
  std::deque<Speaker> speakers_;
  absl::flat_hash_map<std::pair<Addresses, fib::Address>, Speaker*> by_identifier_;
  absl::flat_hash_map<FlowKey, Speaker*> by_flow_;
  Notes notes_;
};

// Takes out of a learned network what a SID table cannot hold.
ImportedTopology as_sid_table(fib::Topology topology, Notes notes = {});

}  // namespace headend::config
