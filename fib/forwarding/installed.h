#pragma once

// What a headend has installed.

#include "fib/sid.h"

namespace headend::fib {

// Explicit NULL Label Policy, with IANA's numbers (RFC 9862 section 5.2.2).
enum class ExplicitNull : uint8_t { unset = 0, ipv4 = 1, ipv6 = 2, both = 3, neither = 4 };

enum class Action : uint8_t { none, forward, drop };

struct InstalledList {
  // As the headend reads them: the first label is in its own SRGB.
  [[no_unique_address]] SidList sids;     // the fields below fill its padding
  bool ends_with_added_null : 1 = false;  // the last label is there because of ExplicitNull
  bool endpoint_sid_excluded : 1 = false;
  bool endpoint_sid_was_compressed : 1 = false;  // it was cut from a container that remains
  uint8_t endpoint_sid_algorithm = 0;
  uint32_t weight = 1;

  bool operator==(const InstalledList&) const = default;
};

struct ForwardingEntry {
  absl::InlinedVector<InstalledList, 1> lists;
  Action action = Action::none;
  Plane plane = Plane::mpls;
  ExplicitNull explicit_null = ExplicitNull::unset;

  bool operator==(const ForwardingEntry&) const = default;
};

// An installed policy, as a lookup finds it.
struct InstalledPolicy {
  uint32_t id = 0;
  uint32_t color = 0;  // 0: it has none
  Address endpoint;
  const ForwardingEntry* entry = nullptr;
};

// The lookups that steering makes. They find only policies that forward or drop.
class ForwardingTable {
 public:
  virtual ~ForwardingTable() = default;
  virtual std::optional<InstalledPolicy> installed(uint32_t color,
                                                   const Address& endpoint) const = 0;
  // Of that family, the one with the lowest endpoint among those that forward, if any do.
  virtual std::optional<InstalledPolicy> installed_to_any(uint32_t color, Family family) const = 0;
  virtual std::optional<InstalledPolicy> bound_to(const Sid& binding_sid) const = 0;
  // One of the policy's lists as it was before its endpoint SID was excluded. None if that is
  // deeper than the MSD.
  virtual std::optional<SidList> with_endpoint_sid(const InstalledPolicy& policy,
                                                   size_t list) const = 0;
};

// A colored service route, as BGP would have given it (RFC 9256 section 8.4).
struct Route {
  Prefix prefix;
  Address next_hop;
  std::vector<uint32_t> colors;  // highest first
  uint8_t color_only = 0;        // type 0, 1 or 2 (RFC 9256 section 8.8.1)
  Sid service_sid;

  bool operator==(const Route&) const = default;
};

}  // namespace headend::fib
