#include "agent/pcep/codepoints.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "agent/pcep/layout/subobjects.h"
#include "agent/pcep/layout/tlvs.h"

namespace headend::pcep {
namespace {

using C = Codepoints;
constexpr uint32_t kAnyBit = 0xffffffff;

constexpr uint32_t assigned_flags(const layout::Layout& fields) {
  uint32_t mask = 0;
  for (const auto& entry : fields.entries) mask |= entry.mask;
  return mask;
}

constexpr uint32_t last_assigned_tlv() {
  constexpr uint16_t kFirstExperimental = 65504;  // RFC 8356
  uint32_t last = 0;
  for (const layout::TlvRow& row : layout::kTlvs) {
    if (row.type < kFirstExperimental) last = std::max<uint32_t>(last, row.type);
  }
  return last;
}

constexpr uint32_t kAssignedStatefulFlags = assigned_flags(layout::kTlv<"STATEFUL-PCE-CAPABILITY">);
constexpr uint32_t kGmplsFlags =
    0xf0000000;  // assigned, but not in the row, as we do not read them
constexpr uint32_t kAssignedExtendedFlags =
    kGmplsFlags | assigned_flags(layout::kTlv<"LSP-EXTENDED-FLAG">);

constexpr CodepointField kFields[] = {
    {"sr-verify-flag", &C::sr_verify_flag, "SR-ERO flags", true, 0xfff,
     assigned_flags(layout::kSrHop)},
    {"sr-verify-capability", &C::sr_verify_capability, "SR-PCE-CAPABILITY flags", true, 0xff,
     assigned_flags(layout::kTlv<"SR-PCE-CAPABILITY">)},
    {"sr-verify-error", &C::sr_verify_error, "values of Error-Type 19", false, 255, 38},
    {"policy-attribute-tlv", &C::policy_attribute_tlv, "TLV types", false, 65535,
     last_assigned_tlv()},
    {"endpoint-sid-flag", &C::endpoint_sid_flag, "SRPOLICY-POL-ATTRIBUTE flags", true, kAnyBit, 0},
    {"endpoint-sid-capability", &C::endpoint_sid_capability, "SRv6-PCE-CAPABILITY flags", true,
     0xffff, assigned_flags(layout::kTlv<"SRv6-PCE-CAPABILITY">)},
    {"transit-capability", &C::transit_capability, "STATEFUL-PCE-CAPABILITY flags", true, kAnyBit,
     kAssignedStatefulFlags},
    {"explicit-capability", &C::explicit_capability, "STATEFUL-PCE-CAPABILITY flags", true, kAnyBit,
     kAssignedStatefulFlags},
    {"explicit-flag", &C::explicit_flag, "LSP-EXTENDED-FLAG flags", true, kAnyBit,
     kAssignedExtendedFlags},
    {"transit-flag", &C::transit_flag, "LSP-EXTENDED-FLAG flags", true, kAnyBit,
     kAssignedExtendedFlags},
    {"explicit-error", &C::explicit_error, "values of Error-Type 10", false, 255, 45},
    {"transit-error", &C::transit_error, "values of Error-Type 10", false, 255, 45},
};

}  // namespace

std::span<const CodepointField> codepoint_fields() { return kFields; }

std::optional<std::string> find_collision(const Codepoints& values, const CodepointField& field) {
  const uint32_t value = values.*field.member;
  const std::string shown = field.is_flag ? fmt::format("{:#x}", value) : std::to_string(value);
  if (value > field.max) return fmt::format("{} does not fit in the {}", shown, field.registry);
  if (field.is_flag && !std::has_single_bit(value)) {
    return fmt::format("{} is not a mask of exactly one bit", shown);
  }
  if (field.is_flag ? (value & field.assigned) != 0 : value <= field.assigned) {
    return fmt::format("{} collides with an assigned value among the {}", shown, field.registry);
  }
  if (field.member == &C::policy_attribute_tlv &&
      !layout::tlv_name(static_cast<TlvType>(value)).empty()) {
    return fmt::format("{} collides with a vendor's TLV", shown);
  }
  for (const CodepointField& other : kFields) {
    if (&other != &field && other.registry == field.registry && values.*other.member == value) {
      return fmt::format("{} collides with {}", shown, other.key);
    }
  }
  return std::nullopt;
}

}  // namespace headend::pcep
