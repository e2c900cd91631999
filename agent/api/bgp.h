#pragma once

#include "agent/api/call.h"
#include "agent/runtime/bgp_driver.h"

namespace headend::api {

// The BGP peer that `name` gives by its name or address, or else all. Throws a Refusal.
std::vector<const bgp::Peer*> chosen_bgp_peers(const Call& call);
// For a peer that we announce to: whether it has the whole network. For one that we learn from:
// whether we have its whole network, and have verified every path against it.
bool is_synchronized(const runtime::Agent& agent, const bgp::Peer& peer);

}  // namespace headend::api
