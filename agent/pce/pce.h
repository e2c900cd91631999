#pragma once

// A PCE as its driver sees it. It has no sockets, clock, processes or terminal.
//
// The driver calls accept() for each new transport, and serves that connection as connection.h
// describes. After each call to a connection, it
//   - runs the command that take_command() gives, if any, and later calls finish_command();
//   - calls release() if can_release() holds;
//   - looks again at the deadlines of the connections that take_woken() gives;
//   - once is_done() holds, sends the last output of every connection and stops.
// runtime::PceDriver does this with real sockets.

#include "agent/config/transport.h"
#include "agent/pce/connection.h"
#include "agent/pce/scenario/command.h"

namespace headend::pce {

// Never used twice by one PCE.
using ConnectionId = uint64_t;

// What protects its sessions.
struct Security {
  std::string md5_key;
  std::optional<config::TlsFiles> tls;
};

class Pce {
 public:
  virtual ~Pce() = default;

  virtual Security security() const { return {}; }

  // Only until is_done() holds. The ID and its connection are valid until release().
  virtual ConnectionId accept() = 0;
  virtual Connection& connection(ConnectionId id) = 0;
  virtual bool can_release(ConnectionId id) const = 0;
  virtual void release(ConnectionId id) = 0;
  // The connections that have got work through something other than a call to themselves.
  virtual std::vector<ConnectionId> take_woken() { return {}; }

  // Gives each command once. What asked for it waits for the result, while the session goes on.
  virtual std::optional<CommandWords> take_command(ConnectionId /*id*/) { return std::nullopt; }
  virtual void finish_command(ConnectionId /*id*/, const CommandResult& /*result*/, Time /*now*/) {}

  // Closes every session.
  virtual void stop() = 0;
  // Every connection is then closed.
  virtual bool is_done() const = 0;
};

// RFC 8664 and RFC 9603, section 5.1: a PCE resolves no NAI and has no MSD.
inline pcep::Open open_of_a_pce() {
  constexpr uint16_t kUnlimitedPaths = 255;
  pcep::Open open{.capabilities = pcep::Capabilities::defaults(),
                  .unlimited_msd = true,
                  .multipaths = kUnlimitedPaths};
  open.capabilities.set(pcep::Capability::sr_mpls_nai, false);
  open.capabilities.set(pcep::Capability::srv6_nai, false);
  return open;
}

}  // namespace headend::pce
