#pragma once

// From the segments that were asked for to the SIDs to install, or to the reason why not
// (RFC 9256 section 5.1). The list is walked: each SID is read where the one before it ends.

#include "fib/forwarding.h"
#include "fib/network.h"
#include "verify/reason.h"

namespace headend::verify {

// The headend's own binding SIDs, as seen from the policy whose list is being resolved.
class OwnBindings {
 public:
  struct Target {
    fib::Address endpoint;
    Cause obstacle = Cause::none;
  };

  virtual ~OwnBindings() = default;
  virtual std::optional<Target> find(const fib::Sid& sid) const = 0;
};

struct Vantage {
  const fib::Network& network;
  fib::NodeId self = fib::kNoNode;
  const OwnBindings* bindings = nullptr;
};

struct Rules {
  fib::Address endpoint;
  uint8_t msd = UINT8_MAX;
  bool verify_all = false;
  bool exclude_endpoint_sid = false;
  fib::ExplicitNull explicit_null = fib::ExplicitNull::unset;
};

struct Resolution {
  Resolution() {}  // NOLINT(modernize-use-equals-default): spares zeroing the inline lists

  Reason reason;
  fib::InstalledList installed;  // complete only if there is no reason
  // The answer stands until one of these SIDs changes, or one of those values is bound or unbound.
  absl::InlinedVector<fib::SidId, 8> checked_sids;
  absl::InlinedVector<fib::Sid, 2> possible_bindings;
};

Resolution resolve(std::span<const fib::Segment> segments, const Vantage& vantage,
                   const Rules& rules);

// What each segment is: "prefix SID of p2". Empty for one that is not known.
std::vector<std::string> describe_hops(std::span<const fib::Segment> segments,
                                       const Vantage& vantage);

}  // namespace headend::verify
