#pragma once

// PCEP messages as typed values, the same for both directions.

#include <string>
#include <vector>

#include "agent/pcep/capabilities.h"
#include "agent/pcep/constraints.h"
#include "agent/pcep/errors.h"
#include "agent/pcep/numbers.h"
#include "fib/segment.h"

namespace headend::pcep {

struct Open {
  uint8_t version = kVersion;
  uint8_t keepalive = 30;
  uint8_t dead_timer = 120;
  uint8_t session_id = 0;
  Capabilities capabilities;
  uint8_t mpls_msd = 0;
  bool unlimited_msd = false;
  std::vector<std::pair<Srv6MsdType, uint8_t>> srv6_msds;
  uint16_t multipaths = 0;
  std::string speaker_id;
  std::vector<AssociationType> other_association_types;  // besides those that are capabilities
  bool lists_setup_types = true;                         // has PATH-SETUP-TYPE-CAPABILITY
  bool top_level_sr_capability = false;                  // the form before RFC 8664

  bool operator==(const Open&) const = default;
};

struct Srp {
  uint32_t id = 0;
  bool remove = false;
  bool control_request = false;
  std::optional<SetupType> setup_type;
};

struct Rp {
  uint32_t id = 0;
  uint32_t flags = 0;
  bool processing = true;  // the object's P flag
  std::optional<SetupType> setup_type;
};

struct EndPoints {
  fib::Address source;
  fib::Address destination;
  bool processing = true;  // the object's P flag, as received
};

struct LspIdentifiers {
  fib::Address sender;
  fib::Address endpoint;  // its family picks the TLV
  uint16_t lsp_id = 0;
  uint16_t tunnel_id = 0;
};

// RFC 9604 section 4, and Cisco's earlier TLV.
enum class BindingType : uint16_t { label, label_entry, srv6, srv6_with_structure, cisco = 256 };

struct Binding {
  BindingType type = BindingType::label;
  bool remove = false;
  fib::Sid sid;  // none: the PCC is asked to choose
  uint16_t entry_bits = 0;
  fib::Behavior behavior{};
  fib::SidStructure structure;

  fib::Plane plane() const {
    const bool srv6 = type == BindingType::srv6 || type == BindingType::srv6_with_structure;
    return srv6 ? fib::Plane::srv6 : fib::Plane::mpls;
  }
  bool operator==(const Binding&) const = default;
};

struct ExtendedFlags {
  bool explicit_path = false;
  bool transit_eligible = false;
};

struct Invalidation {
  bool dropping = false;
  bool enabled = false;
};

struct LspObject {
  uint32_t plsp_id = 0;
  bool delegate = false;
  bool sync = false;
  bool remove = false;
  bool administrative = false;
  bool create = false;
  bool pce_allocation = false;
  Operational operational = Operational::down;
  std::string name;  // empty: no TLV
  std::optional<LspIdentifiers> identifiers;
  std::optional<LspError> error;
  std::optional<uint32_t> color;
  std::optional<uint8_t> priority;
  std::optional<uint8_t> explicit_null;
  std::optional<Invalidation> invalidation;
  std::optional<ExtendedFlags> extended_flags;
  std::vector<Binding> bindings;
};

struct PolicyIdentifier {
  uint32_t color = 0;
  fib::Address endpoint;

  std::strong_ordering operator<=>(const PolicyIdentifier&) const = default;
};

// RFC 9862 section 4.5.2.
inline constexpr uint8_t kOriginPcep = 10;
inline constexpr uint8_t kOriginConfig = 30;

struct PathIdentifier {
  uint8_t origin = 0;
  uint32_t asn = 0;
  fib::Address::Wide originator{};
  uint32_t discriminator = 0;

  std::strong_ordering operator<=>(const PathIdentifier&) const = default;
};

struct Association {
  AssociationType type = AssociationType::sr_policy;
  uint16_t id = 1;
  bool remove = false;
  fib::Address source;
  std::optional<PolicyIdentifier> policy;
  std::optional<PathIdentifier> path;
  std::optional<uint32_t> preference;
  std::optional<bool> include_endpoint_sid;
  std::string policy_name;  // empty: no TLV
  std::string path_name;
};

struct PathAttributes {
  uint32_t id = 0;
  Operational operational = Operational::down;
  bool reverse = false;
  std::optional<uint32_t> weight;
  bool names_backups = false;  // it has a MULTIPATH-BACKUP TLV
};

// An ERO or an RRO, with the PATH-ATTRIB object before it.
struct Path {
  Path() {}  // NOLINT(modernize-use-equals-default): spares zeroing the inline segments

  std::optional<PathAttributes> attributes;
  fib::Segments segments;
  bool legacy_subobjects = false;  // SR hops are of type 5 (6 in an RRO)
  bool foreign_hops = false;       // it had hops that are not SR, and that `segments` leaves out
};

// Cisco's VENDOR-INFORMATION object.
struct VendorPolicy {
  std::optional<uint32_t> color;
  std::optional<uint32_t> preference;
};

// One request, reply or report: a message may hold several.
struct Item {
  Item() {}  // NOLINT(modernize-use-equals-default): spares zeroing the inline paths

  std::optional<Srp> srp;
  std::optional<Rp> rp;
  std::optional<LspObject> lsp;
  std::optional<EndPoints> end_points;
  absl::InlinedVector<Association, 1> associations;
  absl::InlinedVector<Path, 1> eros;
  absl::InlinedVector<Path, 1> rros;
  Constraints constraints;
  // The path's actual metrics. In a report they stand before the RRO (RFC 8231 section 6.1).
  std::vector<Metric> actual_metrics;
  std::optional<VendorPolicy> vendor;
  bool no_path = false;
  bool constraints_precede_rro = false;    // for encoding
  bool constraints_are_mandatory = false;  // for encoding a request: they get the P flag
  std::optional<Fault> fault;  // the first that decoding found; the rest may then be incomplete
};

struct Notification {
  uint8_t type = 0;
  uint8_t value = 0;
  std::optional<uint32_t> overloaded_seconds;
};

struct Message {
  MessageType type = MessageType::keepalive;
  std::optional<Open> open;  // also a PCErr's proposal
  std::vector<Item> items;   // in a PCErr or PCNtf, the requests that it is about
  std::vector<ErrorCode> errors;
  std::vector<Notification> notifications;
  std::optional<CloseReason> close_reason;
  std::optional<Fault> open_fault;
  absl::InlinedVector<const Departure*, 4> departures;
  // In a decoded message, where each item but the first begins, in bytes.
  absl::InlinedVector<size_t, 2> later_item_offsets;
};

inline SetupType setup_type_of(fib::Plane plane) {
  return plane == fib::Plane::mpls ? SetupType::sr_mpls : SetupType::srv6;
}

inline Capability capability_of(fib::Plane plane) {
  return plane == fib::Plane::mpls ? Capability::sr_mpls : Capability::srv6;
}

// RFC 9933 section 4.1.
inline Capability algorithm_capability_of(fib::Plane plane) {
  return plane == fib::Plane::mpls ? Capability::sr_mpls_algorithm : Capability::srv6_algorithm;
}

}  // namespace headend::pcep
