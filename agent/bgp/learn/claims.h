#pragma once

// Settles conflicts between routers as they come and go: two prefixes with one index, two routers
// with one router ID, and the like. Each router claims its values with a rank, and the least rank
// wins. Routers with equal ranks share the value, as anycast does. So the result does not depend on
// the order of events, and what has lost comes back once the winner has gone.

#include <absl/container/btree_set.h>

#include <set>

#include "agent/bgp/learn/nodes.h"
#include "agent/bgp/learn/routers.h"

namespace headend::bgp {

class Claims {
 public:
  using NameOf = absl::FunctionRef<std::string(RouterId)>;

  // Makes the node's values the router's claims, takes out of it those that lose, and adds a
  // problem for each that matters.
  void settle(RouterId router, LearnedNode& learned, NameOf name_of);
  void release(RouterId router) { replace(router, {}); }
  // The routers that may have won or lost something through others' changes since the last call.
  std::vector<RouterId> take_affected();

 private:
  using Value = std::array<uint8_t, 20>;  // compared as bytes
  struct Claim {
    Value subject;
    Value rank;

    std::strong_ordering operator<=>(const Claim&) const = default;
  };
  using Entry = std::pair<Claim, RouterId>;
  class Maker;

  void replace(RouterId router, std::vector<Claim> claims);
  void note_if_contested(absl::btree_set<Entry>::const_iterator entry);
  // Null if the claim stands.
  const Entry* winner_over(const Claim& claim) const;
  bool has_rival_locator(const Claim& claim) const;
  void settle_prefix_sids(const Maker& maker, LearnedNode& learned, NameOf name_of) const;

  absl::btree_set<Entry> entries_;
  std::vector<std::vector<Claim>> by_router_;  // each in ascending order
  std::set<Value> contested_;
};

}  // namespace headend::bgp
