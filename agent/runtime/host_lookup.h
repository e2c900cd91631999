#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "fib/address.h"

namespace headend::runtime {

// The addresses of a host name. The system may take long to find them, so a thread asks it, which
// nobody waits for. Its users poll is_done(), and only then read the rest.
class HostLookup {
 public:
  // All who ask for one name at one time share a lookup, so a fleet starts one thread. Call it from
  // the loop's thread only.
  static std::shared_ptr<const HostLookup> start(const std::string& host);

  bool is_done() const { return is_done_; }
  // IPv4 first, as most PCEs know their PCCs by that.
  const std::vector<fib::Address>& addresses() const { return addresses_; }
  // Why there are none.
  const std::string& error() const { return error_; }

 private:
  void run(const std::string& host);

  std::vector<fib::Address> addresses_;
  std::string error_;
  std::atomic<bool> is_done_ = false;
};

}  // namespace headend::runtime
