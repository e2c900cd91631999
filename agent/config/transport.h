#pragma once

#include <optional>
#include <string>

#include "agent/config/remote.h"

namespace headend::config {

// Paths of PEM files (RFC 8253).
struct TlsFiles {
  std::string ca;
  std::string cert;
  std::string key;
  std::string server_name;  // what the PCE's certificate must name; by default its host or address

  bool operator==(const TlsFiles&) const = default;
};

// How to reach a PCE.
struct Transport {
  fib::SocketAddress remote;
  fib::SocketAddress source;  // each part is optional
  std::string md5_key;
  std::optional<TlsFiles> tls;
  std::string host;  // if not empty, `remote` has only a port

  Remote peer() const { return {remote, host}; }
  bool operator==(const Transport&) const = default;
};

}  // namespace headend::config
