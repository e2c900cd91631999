#pragma once

// The parts of the network, as JSON objects.

#include "agent/base/json_writer.h"
#include "fib/network.h"

namespace headend::api {

// Whether the node is reachable is judged from `headend`.
void write_node(JsonWriter& json, const fib::Network& network, fib::NodeId id, fib::NodeId headend);
void write_link(JsonWriter& json, const fib::Ted& ted, fib::LinkId id);
// A list, with the winning definition of each algorithm.
void write_flex_algos(JsonWriter& json, const fib::Ted& ted);
// "up", "failed", or "down" for one whose node has failed.
std::string_view state_of(const fib::Ted& ted, fib::Port port);
std::string_view state_of(const fib::Ted& ted, fib::LinkId id);

}  // namespace headend::api
