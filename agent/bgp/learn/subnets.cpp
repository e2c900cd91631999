#include "agent/bgp/learn/subnets.h"

#include <algorithm>

namespace headend::bgp {

fib::Prefix in_subnet(const fib::Address& address, std::span<const fib::Prefix> subnets) {
  const fib::Prefix host = fib::Prefix::host(address);
  const auto after = std::ranges::upper_bound(subnets, host);
  if (after == subnets.begin() || !std::prev(after)->contains(address)) return host;
  return {address, std::prev(after)->length};
}

std::vector<fib::Prefix> take_subnets(fib::Node& node, std::span<const fib::Address> addresses) {
  // A shorter prefix is a summary, and no link's subnet.
  const auto may_be_subnet = [](const fib::NodePrefix& one) {
    return !one.index && one.prefix.length >= one.prefix.address.width() / 2;
  };
  std::vector<fib::Prefix> candidates;
  for (const fib::NodePrefix& one : node.prefixes) {
    if (may_be_subnet(one)) candidates.push_back(one.prefix);
  }
  std::vector<fib::Prefix> subnets;
  for (const fib::Address& address : addresses) {
    const fib::Prefix subnet = in_subnet(address, candidates).subnet();
    if (std::ranges::binary_search(candidates, subnet)) subnets.push_back(subnet);
  }
  std::ranges::sort(subnets);
  subnets.erase(std::unique(subnets.begin(), subnets.end()), subnets.end());
  std::erase_if(node.prefixes, [&](const fib::NodePrefix& one) {
    return may_be_subnet(one) && std::ranges::binary_search(subnets, one.prefix);
  });
  return subnets;
}

}  // namespace headend::bgp
