#pragma once

#include "agent/api/call.h"
#include "agent/runtime/bgp_driver.h"

namespace headend::api {

// The BGP peer that `name` gives by its name or address, or else all. Throws a Refusal.
std::vector<const bgp::Peer*> chosen_bgp_peers(const Call& call);
// Whether the peer has the whole network, or we have its network and every path has followed it.
bool is_synchronized(const runtime::Agent& agent, const bgp::Peer& peer);

}  // namespace headend::api
