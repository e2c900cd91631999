#pragma once

// What a path is asked to do, as PCEP says it.

#include <optional>
#include <string>
#include <vector>

#include "agent/pcep/numbers.h"
#include "fib/address.h"

namespace headend::pcep {

// The most subobjects in one XRO or IRO. It keeps every report within PCEP's 65535 bytes.
inline constexpr size_t kMostRouteElements = 256;

// RFC 9933 section 4.4.
struct SrAlgorithm {
  uint8_t number = 0;
  bool strict = true;

  bool operator==(const SrAlgorithm&) const = default;
};

struct Lspa {
  uint32_t exclude_any = 0;
  uint32_t include_any = 0;
  uint32_t include_all = 0;
  uint8_t setup_priority = 7;
  uint8_t holding_priority = 7;
  uint8_t flags = 0;
  std::optional<SrAlgorithm> algorithm;

  bool wants_protection() const { return (flags & flag::kLspaProtection) != 0; }
  bool operator==(const Lspa&) const = default;
};

struct Metric {
  MetricType type = MetricType::igp;
  bool bound = false;
  bool computed = false;
  float value = 0;

  bool operator==(const Metric&) const = default;
};

// A subobject of an XRO (RFC 5521 section 2.1.1) or of an IRO (RFC 5440 section 7.12).
struct RouteElement {
  enum class Kind : uint8_t { prefix, unnumbered, srlg, other };
  // In an XRO, what of the named thing is excluded.
  enum class Attribute : uint8_t { interface, node, srlg };

  Kind kind = Kind::prefix;
  Attribute attribute = Attribute::interface;
  bool is_optional = false;  // in an XRO, the X bit; in an IRO, the L bit
  fib::Prefix prefix;        // for an unnumbered interface, its router ID
  uint32_t number = 0;       // an interface ID, an SRLG, or the type of another subobject

  std::string to_string() const;
  bool operator==(const RouteElement&) const = default;
};

// RFC 8800 section 5.2.
struct Disjointness {
  bool link = false;
  bool node = false;
  bool srlg = false;
  bool shortest_first = false;
  bool strict = false;

  // RFC 8800 section 5.1: only the P flag may differ within a group.
  bool agrees_with(Disjointness other) const {
    other.shortest_first = shortest_first;
    return other == *this;
  }
  bool operator==(const Disjointness&) const = default;
};

// RFC 8800 section 5.1.
struct GroupId {
  uint16_t number = 0;
  fib::Address source;
  std::optional<uint32_t> global_source;
  std::string extension;  // the bytes of an Extended Association ID

  bool operator==(const GroupId&) const = default;
  template <typename H>
  friend H AbslHashValue(H state, const GroupId& id) {
    return H::combine(std::move(state), id.number, id.source, id.global_source, id.extension);
  }
};

// A Disjoint Association.
struct DisjointGroup {
  GroupId id;
  std::optional<Disjointness> wanted;
  std::optional<Disjointness> achieved;  // only from a PCE
  std::optional<uint16_t> objective_function;
  bool remove = false;

  bool operator==(const DisjointGroup&) const = default;
};

// The attribute-list of RFC 5440 section 6.5, and the associations that constrain a path.
struct Constraints {
  std::optional<Lspa> lspa;
  std::optional<float> bandwidth;
  std::vector<Metric> metrics;
  std::vector<RouteElement> via;
  std::vector<RouteElement> excluded;
  std::vector<DisjointGroup> groups;

  std::optional<SrAlgorithm> algorithm() const { return lspa ? lspa->algorithm : std::nullopt; }
  bool empty() const {
    return !lspa && !bandwidth && metrics.empty() && via.empty() && excluded.empty() &&
           groups.empty();
  }
  bool operator==(const Constraints&) const = default;
};

}  // namespace headend::pcep
