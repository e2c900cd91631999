#pragma once

// The computing lab PCE as a whole: its network, where that comes from, and its sockets.

#include "agent/pce/compute/computing_pce.h"
#include "agent/runtime/bgp_driver.h"
#include "agent/runtime/pce_driver.h"

namespace headend::runtime {

class ComputeService {
 public:
  struct Settings {
    pce::ComputingPce::Settings pce;
    fib::SocketAddress address;
    // The network comes from a SID table, from BGP-LS, or from both. With both, the table
    // supplements what is learned.
    std::string sid_table;
    std::optional<fib::SocketAddress> learn_on;
    uint32_t asn = bgp::kDefaultAsn;
    std::string paths;  // the file of the paths to initiate; may be empty
  };

  // Listens at once. Throws config::BadFile or std::runtime_error. `on_done` follows stop().
  ComputeService(EventLoop& loop, Settings settings, std::function<void()> on_done);

  const fib::SocketAddress& address() const { return driver_.address(); }
  // Only with `learn_on`.
  fib::SocketAddress bgp_address() const { return bgp_.first_listening_address(); }
  // Reads the files again. If that throws config::BadFile, nothing has changed.
  void reload();
  void stop();

 private:
  void follow_network();

  Settings settings_;
  DriverContext context_;
  pce::ComputingPce pce_;
  PceDriver driver_;
  BgpDriver bgp_;
};

}  // namespace headend::runtime
