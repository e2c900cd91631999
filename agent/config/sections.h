#pragma once

// The readers of a config's larger sections, each in the file of its name.

#include "agent/config/config.h"

namespace headend::config {

void read_pces(const Field& field, const Sources& sources, std::vector<lsp::PeerSettings>& peers,
               std::vector<Transport>& transports);

// `headend:` and `fleet:`. The config has its table and its transports.
void read_members(const Field& root, const Sources& sources, bool table_is_good, Config& config);

// The config has its table and its members.
std::vector<lsp::ConfiguredPolicy> read_policies(const Field& field, const Config& config,
                                                 const lsp::Limits& limits);
std::optional<bool> read_verify(const Field& field);
std::optional<policy::EndpointSid> read_endpoint_sid(const Field& field);
std::optional<policy::Transit> read_transit(const Field& field);

std::vector<fib::Route> read_routes(const Field& field);

}  // namespace headend::config
