#pragma once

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
  // The two addresses, and the sender's BGP identifier.
  using SpeakerKey = std::tuple<fib::Address, fib::Address, fib::Address>;
  using FlowKey = std::tuple<fib::Address, fib::Address, uint16_t, uint16_t>;

  bgp::SourceId add_source(const Flow& flow);
  void take_open(const Flow& flow, const bgp::Open& open);
  void take_update(const Flow& flow, ByteView message);
  void end_table(bgp::SourceId source);

  bgp::Rib rib_;
  bgp::Findings findings_{*this};
  std::vector<bgp::SourceId> sources_;
  absl::flat_hash_map<SpeakerKey, bgp::SourceId> speakers_;
  absl::flat_hash_map<FlowKey, bgp::SourceId> flows_;
  // Sessions that began before the recording did, under each of their two ports with 0 for the
  // other.
  absl::flat_hash_map<FlowKey, bgp::SourceId> unopened_;
  Notes notes_;
};

// Takes out of a learned network what a SID table cannot hold.
ImportedTopology as_sid_table(fib::Topology topology, Notes notes = {});

}  // namespace headend::config
