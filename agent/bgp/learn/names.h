#pragma once

// Gives each learned router a name that no other has: its host name if that is free, else its ID.

#include "agent/bgp/learn/claims.h"

namespace headend::bgp {

class RouterNames {
 public:
  // Empty for a router without one.
  const std::string& of(RouterId router) const;
  // Gives the router `wanted` if it can, else `fallback`, with a number after it if need be.
  void assign(RouterId router, const std::string& wanted, const std::string& fallback);
  void release(RouterId router);
  // The routers whose wanted names have come free since the last call.
  std::vector<RouterId> take_affected() { return std::exchange(affected_, {}); }

 private:
  struct Entry {
    std::string name;
    std::string waits_for;
  };

  std::vector<Entry> entries_;  // by router
  HashSet<std::string> taken_;
  std::set<std::pair<std::string, RouterId>> waiting_;
  std::vector<RouterId> affected_;
};

}  // namespace headend::bgp
