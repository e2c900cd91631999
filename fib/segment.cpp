#include "fib/segment.h"

#include <fmt/core.h>

namespace headend::fib {

Nai Nai::node(const Address& address) {
  return {address.is_v6() ? NaiType::ipv6_node : NaiType::ipv4_node, address};
}

Nai Nai::adjacency(const Address& local, const Address& remote) {
  return {local.is_v6() ? NaiType::ipv6_adjacency : NaiType::ipv4_adjacency, local, remote};
}

Family Nai::family() const { return static_cast<int>(type) % 2 == 1 ? Family::v4 : Family::v6; }

std::string Nai::to_string() const {
  if (!is_adjacency()) return "node " + local.to_string();
  if (!has_interfaces()) {
    return fmt::format("adjacency {} to {}", local.to_string(), remote.to_string());
  }
  return fmt::format("adjacency {}%{} to {}%{}", local.to_string(), local_interface,
                     remote.to_string(), remote_interface);
}

std::string Segment::to_string() const {
  if (sid) return sid.to_string();
  return index ? fmt::format("index {}", *index) : nai.to_string();
}

}  // namespace headend::fib
