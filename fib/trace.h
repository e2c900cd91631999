#pragma once

// Steers one packet at the headend and follows it through the SID table's topology.

#include "fib/forwarding.h"
#include "fib/packet.h"
#include "fib/shortest_paths.h"

namespace headend::fib {

// What a packet meets. It is good for as long as none of its parts changes.
struct DataPlane {
  const Network& network;
  ShortestPaths& paths;
  const ForwardingTable& policies;
  std::span<const Route> routes;
  NodeId headend = kNoNode;
  std::span<const Address> addresses;  // the headend's
};

// A binding SID, or else a destination, or else a color and an endpoint.
struct Probe {
  Sid binding_sid;
  Address destination;
  uint32_t color = 0;
  Address endpoint;

  Sid service_sid;  // in place of the route's
  uint32_t flow = 0;
  bool reduced = false;  // H.Encaps.Red
};

enum class Outcome : uint8_t {
  delivered,
  dropped,  // by the headend, on purpose
  igp,      // no policy took it, and it arrived
  lost,
  unknown,  // the SID table does not tell
};
std::string_view name_of(Outcome outcome);

struct Hop {
  NodeId node = kNoNode;
  std::string action;  // "swap 16004 to 17004"
  Packet packet;       // as it leaves, or as it ends
  NextHop next;        // none where it ends
};

struct Trace {
  const Route* route = nullptr;
  std::optional<InstalledPolicy> policy;
  std::optional<size_t> list;  // which of the policy's lists the flow takes
  std::string steering;        // a sentence on the above
  // By leaving out the endpoint SID, if the list does.
  std::optional<size_t> bytes_saved;

  std::vector<Hop> hops;  // never empty
  Outcome outcome = Outcome::unknown;
  std::string reason;  // a sentence
};

// Of the packets that were traced into a policy, as they left the headend.
struct Counters {
  uint64_t packets = 0;
  uint64_t bytes = 0;
  uint64_t dropped = 0;

  void count(const Trace& trace);
};

Trace trace(const DataPlane& plane, const Probe& probe);
// The way of the flows that take one list of a policy.
Trace trace_list(const DataPlane& plane, const InstalledPolicy& policy, size_t list);
// How a list leaves the headend, as it is installed and whatever the payload.
Hop first_hop(const DataPlane& plane, const InstalledPolicy& policy, const InstalledList& list);

}  // namespace headend::fib
