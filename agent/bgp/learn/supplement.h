#pragma once

// What a SID table adds to a learned network. It never adds a node, a link, a prefix SID or an End
// SID: those are the IGP's to give and to withdraw.

#include "fib/ted/ted.h"

namespace headend::bgp {

// The table's node of that name, or else the one with one of these router IDs; null if none.
const fib::Node* find_listed(const fib::Ted& table, const std::string& name,
                             std::span<const fib::Address> router_ids);

// Adds service SIDs, binding SIDs, and any label blocks and MSDs that were not advertised.
void supplement(fib::Node& node, const fib::Node& listed);
// Adds the attributes that were not advertised, and the adjacency SIDs of each data plane for which
// none were.
void supplement(fib::Link& link, const fib::Ted& table, const fib::Ted& learned);

}  // namespace headend::bgp
