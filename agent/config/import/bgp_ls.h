#pragma once

#include "agent/bgp/learn/learner.h"
#include "agent/config/import/imported_topology.h"

namespace headend::config {

// Learns a network from recorded BGP messages, as it stands after the last of them.
class BgpLsImporter : private bgp::Observer {
 public:
  // `speaker` tells apart those who sent messages. One that cannot be read is noted, and skipped.
  void add(const std::string& speaker, ByteView message);
  bool has_routes() const { return rib_.has_changed(); }
  ImportedTopology finish();

 private:
  void take(bgp::SourceId source, ByteView message, bgp::Report report);
  void end_table(bgp::SourceId source);

  bgp::Rib rib_;
  bgp::Findings findings_{*this};
  absl::flat_hash_map<std::string, bgp::SourceId> sources_;
  Notes notes_;
};

// Takes out of a learned network what a SID table cannot hold.
ImportedTopology as_sid_table(fib::Topology topology, Notes notes = {});

}  // namespace headend::config
