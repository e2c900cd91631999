#pragma once

// The readers of a config's larger sections, each in the file of its name.

#include "agent/config/config.h"

namespace headend::config {

void read_pces(const Field& field, const Sources& sources, std::vector<lsp::PeerSettings>& peers,
               std::vector<Transport>& transports);

// Some defaults depend on the PCEs' dialects.
bgp::Settings read_bgp_ls(const Field& field, const Sources& sources,
                          const std::vector<lsp::PeerSettings>& pces);
// Where none is given, the BGP router ID is the headend's first IPv4 address.
void give_router_id(const lsp::Identity& headend, bgp::Settings& settings);

// An `address`, which may bring its port along, and a `port`.
Remote read_remote(const Field& address, const Field& port, uint16_t usual_port);

// `headend:` and `fleet:`. The config's SID table, transports and BGP peers must have been read
// already.
void read_members(const Field& root, const Sources& sources, bool table_is_good, Config& config);

// For both, the config's SID table and members must have been read already. The first gives every
// policy that the entries make, even one that no headend will have.
std::vector<lsp::ConfiguredPolicy> expand_policies(const Field& field, const Config& config,
                                                   const lsp::Limits& limits);
void read_policies(const Field& field, const Config& config, lsp::Settings& settings);
// Whether the only headend that would have the policy is its endpoint, which skips it.
bool is_only_to_itself(const lsp::ConfiguredPolicy& policy, const Config& config);
// A path's `dynamic`. Names are those of the table.
pcep::Constraints read_constraints(const Field& field, const fib::Ted& table);
// The node that a field names. It is a mistake if there is none, or if it has no address.
const fib::Node* read_node_name(const Field& field, const fib::Ted& table);
std::optional<bool> read_verify(const Field& field);
std::optional<policy::EndpointSid> read_endpoint_sid(const Field& field);
std::optional<policy::Transit> read_transit(const Field& field);

std::vector<fib::Route> read_routes(const Field& field);

}  // namespace headend::config
