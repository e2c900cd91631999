#pragma once

// SR Policies and their candidate paths (RFC 9256 section 2). A million of these must fit in
// memory, so they are flat: short lists are inline, and what few of them have is out of line.

#include <algorithm>
#include <memory>

#include "fib/forwarding/installed.h"
#include "fib/packed_segments.h"
#include "fib/rare.h"
#include "verify/reason.h"

namespace headend::policy {

using PolicyId = uint32_t;
using PathId = uint32_t;
inline constexpr PolicyId kNoPolicy = UINT32_MAX;
inline constexpr PathId kNoPath = UINT32_MAX;

// RFC 9256 sections 2.3, 2.7 and 2.12.
inline constexpr uint8_t kOriginPcep = 10;
inline constexpr uint8_t kOriginBgp = 20;
inline constexpr uint8_t kOriginConfig = 30;
inline constexpr uint32_t kDefaultPreference = 100;
inline constexpr uint8_t kDefaultPriority = 128;

struct PolicyKey {
  uint32_t color = 0;  // 0: it has none, and its one path is a policy of its own
  fib::Address endpoint;

  std::string to_string() const;
  bool operator==(const PolicyKey&) const = default;
  std::strong_ordering operator<=>(const PolicyKey&) const = default;
  template <typename H>
  friend H AbslHashValue(H state, const PolicyKey& key) {
    return H::combine(std::move(state), key.color, key.endpoint.number());
  }
};

// Ordered as the 160-bit number of RFC 9256 section 2.4.
struct Originator {
  uint32_t asn = 0;
  fib::Address::Wide address{};

  std::string to_string() const;
  bool operator==(const Originator&) const = default;
  std::strong_ordering operator<=>(const Originator&) const = default;
};

struct PathIdentity {
  Originator originator;
  uint32_t discriminator = 0;
  uint8_t origin = kOriginPcep;

  bool operator==(const PathIdentity&) const = default;
};

struct SegmentList {
  fib::PackedSegments segments;
  uint32_t weight = 1;
  uint32_t id = 0;
  Rare<verify::Reason> reason;  // kept by the store

  bool operator==(const SegmentList& other) const {
    return segments == other.segments && weight == other.weight && id == other.id;
  }
};

// RFC 9256 sections 2.1 and 2.6. Each may be empty.
struct Titles {
  std::string path;    // a candidate path's name within its policy
  std::string policy;  // as that path's author calls the policy

  bool operator==(const Titles&) const = default;
};

// A candidate path as its author wants it.
struct CandidatePath {
  std::string name;  // unique in the headend
  Rare<Titles> titles;
  absl::InlinedVector<SegmentList, 1> lists;
  Rare<std::vector<fib::Sid>> bindings;
  PathIdentity identity;
  uint32_t preference = kDefaultPreference;
  fib::Plane plane = fib::Plane::mpls;
  fib::ExplicitNull explicit_null = fib::ExplicitNull::unset;
  std::optional<uint8_t> priority;
  std::optional<bool> verify_always;
  std::optional<bool> include_endpoint_sid;
  bool administratively_up = true;
  bool drop_upon_invalid = false;
  bool explicit_path = false;
  bool transit_eligible = false;

  const std::string& title() const { return titles->path; }
  const std::string& policy_name() const { return titles->policy; }
  const std::string& shown_name() const { return title().empty() ? name : title(); }
  // Does nothing if the path has it already.
  void add_binding(const fib::Sid& sid);
  void remove_binding(const fib::Sid& sid);
  bool has_segments() const { return !lists.empty(); }
  bool operator==(const CandidatePath&) const = default;
};

enum class EndpointSid : uint8_t { include, exclude, always_include, always_exclude };
// Which of our binding SIDs may be a segment of another policy.
enum class Transit : uint8_t { any, eligible, none };

// The headend's own choices, where a policy or a path makes none.
struct LocalRules {
  uint8_t mpls_msd = 10;
  uint8_t srv6_msd = 10;
  bool verify_always = false;
  bool prefer_installed = false;  // RFC 9256 section 2.9
  EndpointSid endpoint_sid = EndpointSid::include;
  Transit transit = Transit::any;
  fib::ExplicitNull explicit_null = fib::ExplicitNull::unset;

  uint8_t msd(fib::Plane plane) const { return plane == fib::Plane::mpls ? mpls_msd : srv6_msd; }
  bool operator==(const LocalRules&) const = default;
};

// What the config says of one policy. It holds for the PCE's paths in that policy too.
struct PolicyRules {
  std::string name;
  std::vector<fib::Sid> bindings;
  bool drop_upon_invalid = false;
  std::optional<bool> verify_always;
  std::optional<EndpointSid> endpoint_sid;
  std::optional<Transit> transit;
  std::optional<fib::ExplicitNull> explicit_null;
  std::optional<uint8_t> priority;
  bool transit_eligible = false;

  bool operator==(const PolicyRules&) const = default;
};

enum class Validity : uint8_t { valid, no_path, administratively_down, unverified, unusable };

// A candidate path in the store.
struct Path : CandidatePath {
  enum class Edit : uint8_t { none, added, changed };

  PolicyId policy = kNoPolicy;
  PathId next = kNoPath;  // in its policy
  PathId previous = kNoPath;
  Validity validity = Validity::no_path;
  bool queued = false;
  bool outdated = false;  // the network has changed under it, and it waits for its turn
  bool was_valid = false;
  bool uses_bindings = false;  // a segment is one of our own binding SIDs
  Edit pending_edit = Edit::none;

  bool valid() const { return validity == Validity::valid; }
  // The list whose reason stands for the whole path; null if it has none.
  const SegmentList* worst_list() const;
  verify::Reason reason() const;
  // Whether a requested verification has failed on one of its lists, even if another is valid.
  bool has_unverified_list() const {
    return std::ranges::any_of(
        lists, [](const SegmentList& list) { return list.reason && list.reason->verification; });
  }
};

enum class State : uint8_t { down, up, drop };
std::string_view name_of(State state);
std::string origin_name(uint8_t origin);

struct Policy {
  PolicyKey key;
  PathId first = kNoPath;
  PathId active = kNoPath;        // in the drop state, the path that holds it
  PathId last_carrier = kNoPath;  // the path that carries its traffic, or last did
  uint32_t path_count = 0;
  uint64_t last_event = 0;
  std::shared_ptr<const PolicyRules> rules;
  [[no_unique_address]] fib::ForwardingEntry installed;  // the flags below fill its padding
  State state = State::down;
  bool queued = false;
  bool reinstall = false;  // the active path's SIDs may have changed
  bool has_bindings = false;
  bool wakes_users = false;  // paths that use its binding SIDs must be verified again
};

}  // namespace headend::policy
