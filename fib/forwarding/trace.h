#pragma once

// Steers one packet at the headend and follows it through the SID table's topology.

#include "fib/forwarding/branches.h"
#include "fib/paths/cost.h"

namespace headend::fib {

// A binding SID, or else a destination, or else a color and an endpoint.
struct Probe {
  Sid binding_sid;
  Address destination;
  uint32_t color = 0;
  Address endpoint;

  Sid service_sid;       // in place of the route's
  uint32_t flow = 0;     // picks among weighted lists, and among equal-cost next hops
  bool reduced = false;  // H.Encaps.Red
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
  std::string reason;              // a sentence
  bool is_carried_to_end = false;  // by a policy, with no last stretch left to the IGP
  Cost cost;                       // of those hops
  Branches branches;               // of the flow's list, of which the hops are one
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
// Each way in which a list leaves the headend, as it is installed and whatever the payload.
// If it does not leave, there is one hop with no next hop.
std::vector<Hop> first_hops(const DataPlane& plane, const InstalledPolicy& policy,
                            const InstalledList& list);

}  // namespace headend::fib
