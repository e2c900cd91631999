#pragma once

#include <optional>
#include <string>

#include "fib/address.h"

namespace headend::config {

// Where a PCE or a BGP peer is: at an address, or at a host name that is looked up for each
// attempt.
struct Remote {
  fib::SocketAddress socket;  // with a host name, only its port
  std::string host;

  // "192.0.2.9", "[::1]:4189" or "pce.lab:4189". `localhost` is 127.0.0.1.
  static std::optional<Remote> parse(std::string_view text, uint16_t usual_port);

  explicit operator bool() const { return socket.address || !host.empty(); }
  std::string without_port() const { return host.empty() ? socket.address.to_string() : host; }
  std::string to_string() const;
  bool operator==(const Remote&) const = default;
};

}  // namespace headend::config
