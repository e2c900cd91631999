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
  // The connection has ended, in both directions.
  void close(const Flow& flow);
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
    std::optional<FlowKey> session;  // none once that has ended
    bool sends_end_of_rib = false;
    // Of the routes that it did not repeat after a reconnection.
    size_t removed = 0;
    size_t kept = 0;
  };
  struct Opening {
    fib::Address identifier;
    uint32_t asn = 0;
    size_t at = 0;
  };
  struct FlowState {
    std::optional<Opening> opening;  // an OPEN that no UPDATE has followed yet
    Speaker* speaker = nullptr;
    bool is_closed = false;  // until its next OPEN
  };

  Speaker* add_speaker(const Flow& flow);
  Speaker& speaker_on(const Flow& flow);
  void take_open(const Flow& flow, const bgp::Open& open);
  void take_keepalive(const Flow& flow);
  void take_update(const Flow& flow, ByteView message);
  bool replace_table(Speaker& speaker);
  void settle_table(Speaker& speaker);
  void end_session(Speaker& speaker);
  void note_reconnections(const Speaker& speaker);
  void drop_replaced_sessions();
  void note_new_identifiers();

  bgp::Rib rib_;
  bgp::Findings findings_{*this};
  size_t messages_ = 0;
  size_t updates_after_close_ = 0;
  std::deque<Speaker> speakers_;
  HashMap<std::pair<Addresses, fib::Address>, Speaker*> by_identifier_;
  HashMap<FlowKey, FlowState> flows_;
  Notes notes_;
};

// Takes out of a learned network what a SID table cannot hold.
ImportedTopology as_sid_table(fib::Topology topology, Notes notes = {});

}  // namespace headend::config
