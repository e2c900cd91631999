#pragma once

// Which policy holds which binding SID (RFC 9256 section 6). A value is held from the moment that
// any of a policy's paths names it, so that two policies never share one.

#include "agent/policy/model.h"
#include "fib/hash_table.h"
#include "fib/network.h"

namespace headend::policy {

// Why the node `self` cannot use this value whoever asks; empty if it can.
std::string why_not_bindable(const fib::Sid& sid, const fib::Network& network, fib::NodeId self);

class BindingTable {
 public:
  PolicyId holder(const fib::Sid& sid) const;
  // If another policy holds the value, this one waits for it.
  void hold(const fib::Sid& sid, PolicyId policy);
  // Returns the policy that gets the value now, if one was waiting.
  PolicyId release(const fib::Sid& sid, PolicyId policy);
  // Call it when the SID table changes, since a range that was full may have free values now.
  void forget_table() { exhausted_ = {}; }

  // A free value of our own choosing, outside the SRLB; none if there is none.
  fib::Sid choose(fib::Plane plane, const fib::Network& network, fib::NodeId self) const;

 private:
  struct Claim {
    PolicyId policy = kNoPolicy;
    uint32_t uses = 0;
  };

  HashMap<fib::Sid, absl::InlinedVector<Claim, 1>> claims_;  // the holder's first
  // What the last search learned, for each plane, so that filling a range is not quadratic.
  mutable std::array<uint32_t, 2> cursor_{};
  mutable std::array<bool, 2> exhausted_{};
};

}  // namespace headend::policy
