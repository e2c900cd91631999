#pragma once

// Which policy, and which of its lists, takes a packet (RFC 9256 section 8).

#include "fib/forwarding.h"

namespace headend::fib {

// The route with the longest prefix that holds the destination, or null.
const Route* longest_match(std::span<const Route> routes, const Address& destination);

// The policy that a route resolves over, which may be one that drops. None means the IGP.
std::optional<InstalledPolicy> policy_for(const Route& route, const ForwardingTable& table);

// The position of a flow's list. Flows spread by weight (RFC 9256 section 2.11).
// The policy must forward.
size_t list_for(const InstalledPolicy& policy, uint32_t flow);

// The list as a packet gets it: with the explicit null that an unlabeled payload of that family
// needs in place of the one that was installed. Family::none stands for a payload with a label.
SidList sids_for(const InstalledPolicy& policy, const InstalledList& list, Family payload);

}  // namespace headend::fib
