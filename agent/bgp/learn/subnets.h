#pragma once

// BGP-LS gives a link's addresses without their lengths. Those come from the prefixes of its
// router.

#include "fib/ted/topology.h"

namespace headend::bgp {

// Takes out of the node's prefixes those that are the subnets of these addresses, and returns them
// in ascending order.
std::vector<fib::Prefix> take_subnets(fib::Node& node, std::span<const fib::Address> addresses);
// The address with the length of its subnet, or as a host prefix if none holds it.
fib::Prefix in_subnet(const fib::Address& address, std::span<const fib::Prefix> subnets);

}  // namespace headend::bgp
