#pragma once

// One row for each object's fixed fields: RFC 5440 section 7, unless another is named. Reading,
// writing and `decode` all use these rows. Code finds a row as kObject<ObjectClass::lsp>.

#include "agent/pcep/layout/headers.h"

namespace headend::pcep::layout {

enum class Contents : uint8_t { nothing, tlvs, subobjects };

struct ObjectRow {
  ObjectClass object_class;
  uint8_t type;
  Layout fields;
  Contents contents = Contents::tlvs;  // what follows the fields
};

inline constexpr wire::Field kOperational = number("operational", 3, name_operational);

// clang-format off

inline constexpr ObjectRow kObjects[] = {
    {ObjectClass::open, 1, {{
        number("version", 3), flags(5), number("keepalive", 8), number("dead timer", 8),
        number("session ID", 8)}}},
    {ObjectClass::rp, 1, {{
        flags(29), bit("reoptimization", 0x1), bit("bidirectional", 0x2),
        bit("loose", flag::kRpLoose >> 3), bit("vspt", 0x8), bit("supply-objective-function", 0x10),
        number("priority", 3), number("request ID", 32)}}},
    {ObjectClass::no_path, 1, {{
        number("nature of issue", 8, name_no_path_issue), flags(16),
        bit("unsatisfied-constraints", 0x8000), reserved(8)}}},
    {ObjectClass::end_points, 1, {{ipv4("source"), ipv4("destination")}}, Contents::nothing},
    {ObjectClass::end_points, 2, {{ipv6("source"), ipv6("destination")}}, Contents::nothing},
    {ObjectClass::bandwidth, 1, {{real("bytes per second")}}, Contents::nothing},
    {ObjectClass::bandwidth, 2, {{real("bytes per second")}}, Contents::nothing},
    {ObjectClass::metric, 1, {{
        reserved(16), flags(8), bit("bound", 0x1), bit("computed", 0x2),
        number("metric type", 8, name_metric_type), real("value")}}, Contents::nothing},
    {ObjectClass::ero, 1, kNothing, Contents::subobjects},
    {ObjectClass::rro, 1, kNothing, Contents::subobjects},
    {ObjectClass::iro, 1, kNothing, Contents::subobjects},
    // RFC 5521 section 2.1.1.
    {ObjectClass::xro, 1, {{reserved(16), flags(16), bit("fail", 0x1)}}, Contents::subobjects},
    {ObjectClass::lspa, 1, {{
        number("exclude any", 32), number("include any", 32), number("include all", 32),
        number("setup priority", 8), number("holding priority", 8), flags(8),
        bit("local-protection", flag::kLspaProtection), bit("enforce-protection", 0x2),
        reserved(8)}}},
    {ObjectClass::notification, 1, {{
        reserved(8), flags(8), number("notification type", 8), number("notification value", 8)}}},
    {ObjectClass::error, 1, {{
        reserved(8), flags(8), number("error type", 8), number("error value", 8)}}},
    {ObjectClass::close, 1, {{reserved(16), flags(8), number("reason", 8, name_close_reason)}}},
    // RFC 8231 section 7.3, RFC 8281, RFC 8623 and RFC 9604. The state splits the flags in two.
    {ObjectClass::lsp, 1, {{
        number("PLSP-ID", 20),
        flags(5, "upper flags"), bit("create", 0x1), bit("p2mp", 0x2), bit("fragment", 0x4),
        bit("ero-compression", 0x8), bit("pce-allocation", 0x10),
        kOperational,
        flags(4), bit("delegate", 0x1), bit("sync", 0x2), bit("remove", 0x4),
        bit("administrative", 0x8)}}},
    // RFC 8231 section 7.2, RFC 8281 and RFC 8741.
    {ObjectClass::srp, 1, {{
        flags(32), bit("remove", 0x1), bit("control-request", 0x2), number("SRP-ID", 32)}}},
    // Only Cisco's payload is known to be TLVs.
    {ObjectClass::vendor, 1, {{kEnterprise}}},
    // RFC 8697 section 6.1.
    {ObjectClass::association, 1, {{
        reserved(16), flags(16), bit("remove", 0x1), kAssociationType, number("association ID", 16),
        ipv4("source")}}},
    {ObjectClass::association, 2, {{
        reserved(16), flags(16), bit("remove", 0x1), kAssociationType, number("association ID", 16),
        ipv6("source")}}},
    // draft-ietf-pce-multipath.
    {ObjectClass::path_attrib, 1, {{
        flags(29), bit("reverse", 0x1), kOperational, number("path ID", 32)}}},
};
// clang-format on

constexpr const ObjectRow* find_object(ObjectClass object_class, uint8_t type) {
  for (const ObjectRow& row : kObjects) {
    if (row.object_class == object_class && row.type == type) return &row;
  }
  return nullptr;
}

template <ObjectClass object_class, uint8_t type = 1>
inline constexpr Layout kObject = find_object(object_class, type)->fields;

// Whether an association of this type has the TLVs of an SR Policy.
constexpr bool is_sr_policy(AssociationType type) {
  return type == AssociationType::sr_policy || type == AssociationType::juniper;
}

}  // namespace headend::pcep::layout
