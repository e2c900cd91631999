#pragma once

// From the segments that were asked for to the SIDs to install, or to the reason why not
// (RFC 9256 section 5.1). The list is walked: each SID is read where the one before it ends.

#include "fib/forwarding/installed.h"
#include "verify/lookup.h"
#include "verify/reason.h"

namespace headend::verify {

// The headend's own binding SIDs, as seen from the policy whose list is being resolved.
class OwnBindings {
 public:
  struct Target {
    fib::InstalledPolicy policy;  // it forwards, unless there is an obstacle
    Cause obstacle = Cause::none;
  };

  virtual ~OwnBindings() = default;
  // Whether one of the headend's policies holds the value, even one that is down.
  virtual bool holds(const fib::Sid& sid) const = 0;
  // The value must be held.
  virtual Target find(const fib::Sid& sid) const = 0;
  virtual const fib::ForwardingTable& installed() const = 0;
};

// The headend that a list starts from. It may be no node of the network.
struct Origin {
  const fib::Network& network;
  fib::NodeId node = fib::kNoNode;
  const OwnBindings* bindings = nullptr;
};

struct Rules {
  fib::Address endpoint;
  uint8_t msd = UINT8_MAX;
  bool verify_all = false;
  bool exclude_endpoint_sid = false;
  fib::ExplicitNull explicit_null = fib::ExplicitNull::unset;
  bool null_is_local = false;  // our own settings ask for it, and not the path's author
};

struct Resolution {
  Resolution() {}  // NOLINT(modernize-use-equals-default): spares zeroing the inline lists

  // Of several failures, the first failed verification; else the refusal; else the first.
  Reason reason;
  // What would make a PCE's request an error: too many SIDs, or a hop that nobody asked to verify
  // and that cannot be converted.
  Reason refusal;
  fib::InstalledList installed;  // complete only if there is no reason
  // The answer stands until one of these lookups has another answer, or one of these values is
  // bound or unbound, or the policy that holds it changes.
  absl::InlinedVector<Lookup, 8> lookups;
  absl::InlinedVector<fib::Sid, 2> possible_bindings;
  // The headend's binding SIDs that the list leads into, without those that lie behind them.
  absl::InlinedVector<fib::Sid, 2> bindings;
};

Resolution resolve(std::span<const fib::Segment> segments, const Origin& origin,
                   const Rules& rules);

// For judging another's path: the SIDs as they are given, valid or not. Only a list with a hop that
// has no SID is resolved, and can have a reason.
Resolution sids_as_given(std::span<const fib::Segment> segments, const Origin& origin);

struct HopNote {
  std::string meaning;  // such as "prefix SID of p2"; empty for a SID that is not known
  bool is_down = false;
};
std::vector<HopNote> describe_hops(std::span<const fib::Segment> segments, const Origin& origin);

}  // namespace headend::verify
