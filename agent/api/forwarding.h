#pragma once

// What the replies about the forwarding plane share.

#include "agent/api/call.h"
#include "fib/forwarding/trace.h"

namespace headend::api {

fib::DataPlane data_plane_of(const runtime::Agent& agent, const Driver& driver);

// Adds "color", "endpoint" and "name".
void write_policy_key(JsonWriter& json, const Driver& driver, const fib::InstalledPolicy& policy);
// {"igp", "te", "delay", "hops"}.
void write_cost(JsonWriter& json, const fib::Cost& cost);
// Adds "cost", "branches" and "lost_branches", with "first_loss" for those.
void write_cost_and_branches(JsonWriter& json, const fib::Trace& trace);
// Adds "next_hop" and "interface", and the packet as it leaves: "labels", "ipv6_destination",
// "srh", "headers".
void write_departure(JsonWriter& json, const fib::Network& network, const fib::Hop& hop);

}  // namespace headend::api
